"""An indicator's means and intervals, for any group, from the summaries of ages 15-49."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd
import xarray as xr

from data.messages import message
from data.problems import InputError, Problem
from engine.groups.noise import drift
from engine.groups.summaries import group_estimates, probability
from engine.indicators.definitions import INDICATORS, REDUCTION_STEPS, Indicator, indicator
from engine.indicators.effects import CHANCES, GOAL_FALL, TOTALS
from engine.indicators.formulas import Condition
from engine.indicators.summaries import STATISTICS, baseline_position, select
from engine.results.effects import total_estimates
from engine.results.layers import Layers
from engine.results.pauses import pause


def load_libraries() -> None:
    """For a program to call before it starts threads. xarray imports dask, if that is installed,
    on its first use, and SciPy in another thread would trip over the half-made module."""
    _axes(("",), 0, 0).copy(deep=False)


def estimates(
    layers: Layers, indicator_id: str, area_ids: Iterable[str], target: float
) -> xr.DataArray:
    ids = tuple(area_ids)
    values = estimate_values(layers, indicator_id, ids, target)
    found = _axes(ids, *layers.years[[0, -1]].tolist()).copy(deep=False, data=values)
    found.name = indicator_id
    return found


def estimate_values(
    layers: Layers, indicator_id: str, ids: Sequence[str], target: float
) -> np.ndarray:
    """[area, year, statistic]"""
    pause()
    shown, target = indicator(indicator_id), _reduction_step(target)
    known = layers.fitted.summaries
    ready = [at for at, area_id in enumerate(ids) if area_id in known]
    if len(ready) < len(ids):
        for area_id in ids:
            layers.fitted.tree.check(area_id)
    values = np.full((len(ids), len(layers.years), len(STATISTICS)), np.nan, np.float32)
    if ready and shown.is_effect:
        values[ready] = _effects(layers, [ids[at] for at in ready], shown)
    elif ready:
        found = _summaries(layers, [ids[at] for at in ready], shown, target)
        values[ready] = found[..., : len(STATISTICS)]
    return values


def labels(names: Sequence[str]) -> pd.Index:
    return pd.Index(names, dtype=object)


@lru_cache(maxsize=128)
def _axes(ids: tuple[str, ...], first_year: int, last_year: int) -> xr.DataArray:
    """Labelling takes longer than finding the numbers, and a panel asks about few areas often."""
    years = np.arange(first_year, last_year + 1)
    axes = {"area": labels(ids), "year": years, "statistic": labels(STATISTICS)}
    return xr.DataArray(np.broadcast_to(np.float32(0), [*map(len, axes.values())]), axes, [*axes])


def _summaries(layers: Layers, ids: list[str], shown: Indicator, target: float) -> np.ndarray:
    fitted, settings = layers.fitted, layers.study.settings
    values = select(layers.summaries(ids), shown, target)
    if layers.group.is_default:
        return values
    if isinstance(condition := shown.formula, Condition):
        measure = INDICATORS[shown.measures]
        condition = replace(condition, threshold=target) if shown.follows_target else condition
        values[..., 0] = probability(measure, _summaries(layers, ids, measure, target), condition)
        return values
    means = np.array([layers.group_means(area_id) for area_id in ids])
    sd = np.array([fitted.noise(area_id).sd for area_id in ids], dtype=np.float32)
    baseline = baseline_position(settings)
    return group_estimates(values, means, sd, drift(settings), shown, layers.group, baseline)


def _effects(layers: Layers, ids: list[str], shown: Indicator) -> np.ndarray:
    values = np.zeros((len(ids), len(layers.years), len(STATISTICS)), np.float32)
    future = layers.future
    if shown.id in CHANCES:
        after, before = (
            estimate_values(each, CHANCES[shown.id], ids, GOAL_FALL)
            for each in (layers, layers.without_scenario)
        )
        values[:, future] = (after - before)[:, future]
    elif shown.id not in TOTALS:
        values[:, future] = np.array([layers.places.get(a, 0) for a in ids])[:, None, None]
    elif layers.outcome:
        under, by_group = layers.without_scenario, not layers.group.is_default
        for at, area_id in enumerate(ids):
            if area_id in layers.outcome.totals:
                values[at, future] = total_estimates(
                    TOTALS[shown.id],
                    layers.group,
                    layers.outcome.totals[area_id],
                    under.group_means(area_id)[..., future],
                    layers.outcome.group_change(area_id) if by_group else None,
                    layers.fitted.noise(area_id).sd if by_group else np.zeros(0),
                )
    return values


def _reduction_step(target: float) -> float:
    if round(target, 6) not in REDUCTION_STEPS:
        cause = message("There are no results for a reduction of {target}.", target=target)
        remedy = message("Choose a multiple of 0.05 from 0.05 to 0.95.")
        raise InputError(Problem("", cause, remedy))
    return round(target, 6)
