"""The estimates that a view asks for. The results bring its edits and its group with them."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from dashboard.views.view import View
from engine.results.snapshot import Results


def estimates_of(
    results: Results, view: View, area_ids: Iterable[str], indicator_id: str | None = None
) -> xr.DataArray:
    """By `area`, `year` and `statistic`, of the view's indicator unless another is named."""
    return results.estimates(indicator_id or view.indicator, area_ids, view.target)


def means_of(
    results: Results, view: View, area_ids: Iterable[str], indicator_id: str | None = None
) -> xr.DataArray:
    """By `area` and `year`."""
    return estimates_of(results, view, area_ids, indicator_id).sel(statistic="mean", drop=True)


def statistics(estimates: xr.DataArray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mean, the lower bound and the upper, each over the remaining axes."""
    by_name = dict(
        zip(
            estimates.indexes["statistic"],
            estimates.transpose("statistic", ...).to_numpy(),
            strict=True,
        )
    )
    return by_name["mean"], by_name["lower"], by_name["upper"]
