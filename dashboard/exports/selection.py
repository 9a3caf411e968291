"""Which numbers go into an exported table, and what must be said about them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pandas as pd
import pyarrow as pa

from dashboard.presentation import names, phrases
from dashboard.presentation.marks import edit_cautions, edit_descriptions, marks_for
from data.messages import Message, message, plural
from data.problems import InputError, Problem
from engine.indicators.definitions import Indicator, indicator
from engine.results.snapshot import Results

# A continent has three million rows; memory holds only this many at a time.
PIECE_ROWS = 100_000


@dataclass(frozen=True)
class Selection:
    results: Results
    area_ids: list[str]  # those that have estimates
    indicators: list[str]
    years: list[int]
    target: float  # the reduction target
    unfinished: int  # areas that were asked for and have none yet

    def frames(self) -> Iterator[pd.DataFrame]:
        """The export table in pieces of whole areas."""
        step = max(PIECE_ROWS // (len(self.indicators) * len(self.years)), 1)
        for start in range(0, len(self.area_ids), step):
            ids = self.area_ids[start : start + step]
            if len(frame := self.results.table(ids, self.indicators, self.years, self.target)):
                yield frame

    def pieces(self) -> Iterator[pa.Table]:
        """The same pieces in Arrow's form, all of one schema, with text as dictionaries."""
        text = pa.dictionary(pa.int32(), pa.string())
        for frame in self.frames():
            piece = pa.Table.from_pandas(frame, preserve_index=False)
            yield piece.cast(
                pa.schema(
                    field.with_type(text) if pa.types.is_dictionary(field.type) else field
                    for field in piece.schema
                )
            )

    def about(self) -> list[tuple[str, str]]:
        """Topics and their text: source, marks, edits, method, columns and indicators."""
        results, settings = self.results, self.results.study.settings
        topics = {
            "simulated": message("Simulated"),
            "projected": message("Projected"),
            "edited": message("Edited"),
        }
        marks = marks_for(results, self.area_ids, max(self.years))
        rows: list[tuple[str, str]] = [
            (message("Study"), settings.title),
            (message("Source"), settings.source),
        ]
        rows.append(
            (
                message("Group"),
                " ".join([f"{names.people(results)}.", *results.group_basis(results.top_area)]),
            )
        )
        rows += [(topics[mark.kind], mark.text) for mark in marks]
        rows += [(message("Edit"), text) for text in edit_descriptions(results, self.area_ids)]
        rows += [(message("Note"), text) for text in edit_cautions(results, self.area_ids)]
        if self.unfinished:
            text = plural(
                "{count} of the areas asked for had no estimates yet and is left out.",
                "{count} of the areas asked for had no estimates yet and are left out.",
                self.unfinished,
            )
            rows.append((message("Unfinished"), text))
        rows += [
            (message("Method"), _method()),
            *((message("Note"), note) for note in settings.notes),
        ]
        rows += [(message("Borders"), phrases.borders()), *_columns().items()]
        for shown in map(indicator, self.indicators):
            label = names.title(shown, results, self.target)
            rows.append((shown.id, f"{label}. {names.explanation(shown, results, self.target)}"))
        return rows


def select(
    results: Results,
    area_ids: Iterable[str] | None,
    indicators: Iterable[str] | None,
    years: Iterable[int] | None,
    target: float,
) -> Selection:
    """A checked selection; None stands for all."""
    ids = list(dict.fromkeys(results.areas.index if area_ids is None else area_ids))
    chosen = list(dict.fromkeys(indicators or results.indicators))
    chosen_years = sorted(set(years or results.years.tolist()))
    # The table checks its arguments; one row and one column of it try them all.
    results.table(ids, chosen[:1], chosen_years[:1], target)
    ready = results.areas.loc[ids].query("ready").index.tolist()
    if not ready:
        cause = message("None of the chosen areas has estimates.")
        raise InputError(
            Problem("", cause, message("Choose other areas, or wait for the fit to finish."))
        )
    shown = list(map(indicator, chosen))
    estimates = (results.estimates(each, ready, target).sel(year=chosen_years) for each in chosen)
    if not any(each.notnull().any() for each in estimates):
        raise InputError(_why_empty(results, shown, chosen_years[-1]))
    return Selection(results, ready, chosen, chosen_years, target, len(ids) - len(ready))


def _method() -> Message:
    return message(
        "The Estimation and Projection Package (EPP) model is fitted to each district's HIV "
        "prevalence and treatment, for ages 15-49, after Local Burden of Disease HIV "
        "Collaborators, Lancet HIV 2021; 8: e363-75. Larger areas are sums, taken draw by draw."
    )


def _columns() -> dict[str, Message]:
    return {
        "area_level": message(
            "0 is a country, 1 a province, 2 a district, and -1 the total of all countries."
        ),
        "mean, lower, upper": message(
            "The mean of 1,000 draws and its 95% uncertainty interval. Proportions are fractions: "
            "0.25 is 25%. Probabilities have no interval; 0 and 1 mean that all draws agree, not "
            "that the outcome is certain."
        ),
        "projected": message("True for years that are projected, not estimated from data."),
        "simulated": message("True where the HIV inputs are simulated and not for decisions."),
        "prevalence_source": message("The finest level at which prevalence was observed."),
        "art_source": message(
            "Where the treatment figures come from: the district, its province, its neighbours, "
            "or national coverage."
        ),
        "sex, age": message("The group that the row is for."),
        "converged": message("False where a fit did not converge: read those figures with care."),
    }


def _why_empty(results: Results, shown: list[Indicator], year: int) -> Problem:
    if any(each.needs for each in shown):
        return Problem(
            "",
            phrases.no_cascade(year),
            message("Choose a later year, or add rows to cascade.csv."),
        )
    if any(each.since_baseline for each in shown):
        cause = phrases.undefined_yet(results.study.settings, year)
    else:
        cause = message("These indicators have no value for {year}.", year=year)
    return Problem("", cause, message("Choose a later year."))
