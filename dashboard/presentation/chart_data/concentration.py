"""How few districts hold half of the burden."""

from dataclasses import dataclass

import numpy as np

from dashboard.presentation.chart_data.targets import COUNT_BEHIND
from dashboard.presentation.layer import areas_within, fit_notes
from dashboard.views.view import View
from dashboard.words import figures as words
from engine.results.snapshot import Results


@dataclass(frozen=True, eq=False)
class Concentration:
    """Districts from the largest mean count to the smallest; empty while none has one."""

    title: str
    level: int
    ids: list[str]
    names: list[str]
    share: np.ndarray  # of the count, in this district and those before it
    population_share: np.ndarray  # likewise
    half: int  # the fewest districts that hold half of the count
    sentence: str
    x_label: str
    share_label: str
    population_label: str
    notes: tuple[str, ...]


def concentration(results: Results, view: View) -> Concentration:
    """Over the districts of `view.within`, for the count that `view.indicator` is about."""
    quantity = COUNT_BEHIND[view.indicator]
    what = words.QUANTITIES[quantity]
    leaves = areas_within(results, view.within).loc[lambda areas: areas["is_leaf"]]
    level = int(leaves["area_level"].max())
    ids = leaves.index.tolist()
    counts, people = (
        results.values(name, ids)[:, view.year - results.years[0], 0].astype(float)
        for name in (quantity, "population")
    )
    known = np.isfinite(counts).sum() if np.nansum(counts) > 0 else 0
    order = np.argsort(-counts, kind="stable")[:known]
    share, population_share = (np.cumsum(v[order]) / v[order].sum() for v in (counts, people))

    half, sentence = 0, f"{words.NO_ESTIMATE}."
    if known:
        half = int(np.searchsorted(share, 0.5)) + 1
        projected = view.year > results.study.settings.last_year
        sentence = words.concentration_sentence(
            what, view.year, half, len(order), level, population_share[half - 1], projected
        )
    return Concentration(
        title=words.CONCENTRATION_TITLE.format(what=what),
        level=level,
        ids=leaves.index[order].tolist(),
        names=leaves["area_name"].iloc[order].tolist(),
        share=share,
        population_share=population_share,
        half=half,
        sentence=sentence,
        x_label=words.CONCENTRATION_X.format(areas=words.level_name(level, True), what=what),
        share_label=words.CONCENTRATION_SHARE.format(what=what),
        population_label=words.CONCENTRATION_PEOPLE,
        notes=fit_notes(leaves),
    )
