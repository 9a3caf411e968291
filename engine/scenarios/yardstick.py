"""The interruption that published models were compared on: half of patients, for six months."""

from functools import lru_cache

import numpy as np

from engine.results.rules import Lose
from engine.results.snapshot import Results
from engine.scenarios.futures import Futures

MOST_DISTRICTS = 12


def interruption_ratio(results: Results, area_id: str) -> float | None:
    """The year's deaths with it over those without, at ages 15-49, when it starts in January.

    A few districts stand for a large area, picked in proportion to their deaths.
    """
    if not results.areas.at[area_id, "ready"]:
        return None
    return _ratio(results.baseline.of_group(), area_id)


@lru_cache(maxsize=64)
def _ratio(baseline: Results, area_id: str) -> float | None:
    fitted, year = baseline.fitted, baseline.study.settings.last_year + 1
    leaves = [leaf for leaf in fitted.tree.leaves(area_id) if not fitted.leaves[leaf].failure]
    deaths = baseline.estimates("deaths", leaves).sel(year=year, statistic="mean").to_numpy()
    if not deaths.sum() > 0:
        return None
    if len(leaves) > MOST_DISTRICTS:
        marks = (np.arange(MOST_DISTRICTS) + 0.5) / MOST_DISTRICTS * deaths.sum()
        deaths = np.bincount(deaths.cumsum().searchsorted(marks), minlength=len(leaves))
    ratios = []
    for at in np.flatnonzero(deaths):
        futures = Futures(baseline, leaves[at])
        stopped, _ = futures.under([Lose(leaves[at], 0.5, year, 1, 6)])
        ratios.append(stopped.counts.deaths[1].mean() / futures.baseline.counts.deaths[1].mean())
    return float(np.average(ratios, weights=deaths[deaths > 0]))
