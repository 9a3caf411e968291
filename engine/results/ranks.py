"""How sure an area's rank among others is."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.groups import parts as p
from engine.groups.group import ShownGroup
from engine.groups.means import younger_total
from engine.groups.noise import DISTRICT_SD, KINDS
from engine.indicators.counts import Counts
from engine.indicators.indicator import Indicator
from engine.indicators.samples import Sample, draws_of
from engine.indicators.summaries import baseline_position
from engine.results.draws import counts as counts_of
from engine.results.layers import Layers


def rank_table(
    layers: Layers, area_ids: Sequence[str], shown: Indicator, year: int
) -> pd.DataFrame:
    fitted, settings = layers.fitted, layers.study.settings
    ids = [a for a in area_ids if fitted.tree.check(a) in fitted.summaries]
    [at], baseline = layers.checked_years([year]) - settings.first_year, baseline_position(settings)
    table = pd.DataFrame(np.nan, pd.Index(area_ids, name="area_id"), ["lower", "upper"])
    if not ids or shown.is_probability or shown.is_input or shown.is_effect:
        return table
    if layers.outcome:  # it keeps no draws of districts, and changes no estimated year
        past = year <= settings.last_year
        return rank_table(layers.without_scenario, area_ids, shown, year) if past else table
    years = [baseline, at] if at > baseline else [at]
    samples = [
        Sample.of(counts_of(layers.of_group(), a)) if layers.edited_in(a) else fitted.sample(a)
        for a in ids
    ]
    draws = draws_of(samples, years)
    means = np.array([layers.group_means(area_id) for area_id in ids])[..., years]
    table.loc[ids] = rank_ranges(draws, means, shown, layers.group)
    return table


def rank_ranges(
    draws: np.ndarray, means: np.ndarray, shown: Indicator, group: ShownGroup
) -> np.ndarray:
    """The 95% range [area, 2] of each rank, where 1 is the highest; NaN for an area with no value.

    `draws` [area, row, year, draw] and `means` [area, part, cell, year] hold the year, after the
    baseline year if that is earlier. What areas share, draw by draw, moves no rank.
    """
    areas, _, years, count = draws.shape
    people = means[:, p.POPULATION][:, group.cells].sum(axis=1)
    counts = draws.transpose(1, 2, 0, 3)
    if not group.is_default:
        ratios = means[..., group.cells, :].sum(axis=-2) / np.maximum(younger_total(means), 1e-25)
        parts = p.to_parts(counts) * ratios[:, : p.POPULATION].transpose(1, 2, 0)[..., None]
        sd = np.linalg.norm(DISTRICT_SD[group.cells]) / group.cells.sum()
        noise = np.random.default_rng(0).standard_normal((len(KINDS), areas, count))
        for moved, normal in zip(KINDS, noise, strict=True):
            parts[moved] *= np.exp(sd * normal)
        counts = np.where(np.isnan(counts), np.nan, p.to_counts(parts))
    flat = Counts(counts.reshape(len(counts), years, -1), np.repeat(people.T, count, axis=1))
    values = shown.formula(flat, 0)[-1].reshape(areas, count)
    ranks, order = np.empty(values.shape, dtype=int), np.argsort(-values, axis=0, kind="stable")
    np.put_along_axis(ranks, order, np.arange(1, areas + 1)[:, None], axis=0)
    ranges = np.quantile(ranks, [0.025, 0.975], axis=1, method="nearest").T
    return np.where(np.isnan(values).any(axis=1, keepdims=True), np.nan, ranges)
