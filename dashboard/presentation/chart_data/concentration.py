"""How few districts hold half of the burden."""

from dataclasses import dataclass

import numpy as np

from dashboard.presentation import names
from dashboard.presentation.estimates import means_of
from dashboard.presentation.layer import areas_within, fit_notes
from dashboard.presentation.theme import AREA_COLOURS, CONTEXT_COLOUR, Role
from dashboard.views.view import View
from data.messages import Message, current, message
from engine.indicators.definitions import indicator
from engine.results.snapshot import Results


@dataclass(frozen=True, eq=False)
class Concentration:
    """Districts from the largest mean count to the smallest; empty while none has one."""

    title: str
    level: int
    ids: list[str]
    share: np.ndarray  # of the count, in this district and those before it
    population_share: np.ndarray  # likewise
    half: int  # the fewest districts that hold half of the count
    sentence: str
    x_label: str
    share_label: str
    population_label: str
    notes: tuple[str, ...]

    @property
    def lines(self) -> tuple[tuple[str, np.ndarray, str, Role], ...]:
        """The label, shares, colour and role of each curve."""
        return (
            (self.share_label, self.share, AREA_COLOURS[0], "area"),
            (self.population_label, self.population_share, CONTEXT_COLOUR, "parent"),
        )


def concentration(results: Results, view: View) -> Concentration:
    """Over the districts of `view.within`, for the count that `view.indicator` is about."""
    quantity = indicator(view.indicator).behind
    what = names.noun(indicator(quantity))
    if not results.group.is_default:
        what = message("{what} among {people}", what=what, people=results.group.people)
    leaves = areas_within(results, view.within).loc[lambda areas: areas["is_leaf"]]
    level = int(leaves["area_level"].max())
    ids = leaves.index.tolist()
    counts, people = (
        means_of(results, view, ids, name).sel(year=view.year).to_numpy().astype(float)
        for name in (quantity, "population")
    )
    known = np.isfinite(counts).sum() if np.nansum(counts) > 0 else 0
    order = np.argsort(-counts, kind="stable")[:known]
    share, population_share = (np.cumsum(v[order]) / v[order].sum() for v in (counts, people))

    half, sentence = 0, message("No estimate.")
    if known:
        half = int(np.searchsorted(share, 0.5)) + 1
        home = population_share[half - 1]
        sentence = _sentence(
            view.year > results.study.settings.last_year,
            year=view.year,
            what=what,
            people=results.group.people,
            half=half,
            areas=names.count_of(len(order), level),
            share=message("under 1%") if home < 0.01 else current().number(home, ".0%"),
        )
    return Concentration(
        title=message("Concentration of {what}", what=what),
        level=level,
        ids=leaves.index[order].tolist(),
        share=share,
        population_share=population_share,
        half=half,
        sentence=sentence,
        x_label=message(
            "Number of {areas}, from the most {what} to the fewest",
            areas=names.level_name(level, True),
            what=what,
        ),
        share_label=message("Share of {what}", what=what),
        population_label=message("Share of {people}", people=results.group.people),
        notes=fit_notes(leaves),
    )


def _sentence(projected: bool, **values: object) -> Message:
    if projected:
        return message(
            "In {year}, half of all {what} are projected to be in {half:,} of {areas}, home to "
            "{share} of {people}.",
            **values,
        )
    return message(
        "In {year}, half of all {what} were in {half:,} of {areas}, home to {share} of {people}.",
        **values,
    )
