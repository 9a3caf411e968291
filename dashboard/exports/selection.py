"""Which numbers go into an exported table, and what must be said about them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pandas as pd
import pyarrow as pa

from dashboard.presentation.marks import edit_cautions, edit_descriptions, marks_for
from dashboard.words import figures as words
from dashboard.words import files as file_words
from data.problems import InputError, Problem
from engine.indicators.definitions import INDICATORS, indicator
from engine.results.snapshot import Results

# A continent has three million rows; memory holds only this many at a time.
PIECE_ROWS = 100_000


@dataclass(frozen=True)
class Selection:
    results: Results
    area_ids: list[str]  # those that have estimates
    indicators: list[str]
    years: list[int]
    target: float
    unfinished: int  # areas that were asked for and have none yet

    def frames(self) -> Iterator[pd.DataFrame]:
        """The export table in pieces of whole areas."""
        step = max(PIECE_ROWS // (len(self.indicators) * len(self.years)), 1)
        for start in range(0, len(self.area_ids), step):
            ids = self.area_ids[start : start + step]
            yield self.results.table(ids, self.indicators, self.years, self.target)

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
            "simulated": file_words.SIMULATED,
            "projected": file_words.PROJECTED,
            "edited": file_words.EDITED,
        }
        marks = marks_for(results, self.area_ids, max(self.years))
        rows = [(file_words.STUDY, settings.title), (file_words.SOURCE, settings.source)]
        rows += [(topics[mark.kind], mark.text) for mark in marks]
        rows += [(file_words.EDIT, text) for text in edit_descriptions(results, self.area_ids)]
        rows += [(file_words.NOTE, text) for text in edit_cautions(results, self.area_ids)]
        if self.unfinished:
            text = file_words.UNFINISHED_TEXT.format(count=self.unfinished)
            rows.append((file_words.UNFINISHED, text))
        rows += [file_words.METHOD, *((file_words.NOTE, note) for note in settings.notes)]
        rows += [(file_words.BORDERS, words.BORDERS), *file_words.COLUMNS.items()]
        for shown in map(indicator, self.indicators):
            label = words.label(shown, settings, self.target)
            rows.append((shown.id, f"{label}. {words.explanation(shown, settings, self.target)}"))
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
    chosen = list(dict.fromkeys(indicators or INDICATORS))
    chosen_years = sorted(set(years or results.years.tolist()))
    # The table checks its arguments; one row and one column of it try them all.
    results.table(ids, chosen[:1], chosen_years[:1], target)
    ready = results.areas.loc[ids].query("ready").index.tolist()
    if not ready:
        cause = "None of the chosen areas has estimates."
        raise InputError(Problem("", cause, "Choose other areas, or wait for the fit to finish."))
    if results.table(ready[:1], chosen, chosen_years, target).empty:
        baseline = results.study.settings.baseline_year
        cause = words.UNDEFINED_YET.format(baseline=baseline, year=chosen_years[-1])
        raise InputError(Problem("", cause, "Choose a later year."))
    return Selection(results, ready, chosen, chosen_years, target, len(ids) - len(ready))
