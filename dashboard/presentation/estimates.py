"""The estimates that a view asks for. The results bring its edits and its group with them."""

import weakref
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import xarray as xr

from dashboard.views.view import View
from engine.results.estimates import estimate_values
from engine.results.snapshot import Results

MANY = 1000  # areas
Estimates = xr.DataArray | np.ndarray  # without labels, the last axis is the statistic


def estimates_of(
    results: Results, view: View, area_ids: Iterable[str], indicator_id: str | None = None
) -> xr.DataArray:
    """By `area`, `year` and `statistic`, of the view's indicator unless another is named."""
    ids, indicator_id = list(area_ids), indicator_id or view.indicator
    position = results.fitted.tree.position
    if len(ids) < MANY or 2 * len(ids) < len(position):
        return results.estimates(indicator_id, ids, view.target)
    every = _of_every_area(weakref.ref(results), indicator_id, view.target)
    return every.isel(area=np.array([position[area_id] for area_id in ids]))


@lru_cache(maxsize=12)
def _of_every_area(known: weakref.ref[Results], indicator_id: str, target: float) -> xr.DataArray:
    """A continent's map, its other levels, tooltips, ranking and table all need these."""
    results = known()
    assert results is not None
    return results.estimates(indicator_id, results.fitted.tree.order, target)


def means_of(
    results: Results, view: View, area_ids: Iterable[str], indicator_id: str | None = None
) -> xr.DataArray:
    """By `area` and `year`."""
    return estimates_of(results, view, area_ids, indicator_id).sel(statistic="mean", drop=True)


def own_estimates(
    results: Results, view: View, area_id: str, indicator_id: str | None = None
) -> np.ndarray:
    """One area's, as [year, statistic]. Labels would cost a panel more than its numbers do."""
    return estimate_values(results, indicator_id or view.indicator, [area_id], view.target)[0]


def statistics(estimates: Estimates) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mean, the lower bound and the upper, each over the remaining axes."""
    axis = estimates.get_axis_num("statistic") if isinstance(estimates, xr.DataArray) else -1
    mean, lower, upper = np.moveaxis(np.asarray(estimates), axis, 0)
    return mean, lower, upper
