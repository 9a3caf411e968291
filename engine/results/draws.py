"""An area's counts draw by draw, with what edits and a scenario add to them."""

import numpy as np

from engine.groups.draws import group_counts
from engine.indicators.counts import COUNT_ROWS, Counts
from engine.results.layers import Layers
from engine.sampling.prior import DRAWS


def counts(layers: Layers, area_id: str) -> Counts:
    if layers.group.is_default:
        return _changed(layers, layers.fitted.counts(area_id), area_id)
    layers.fitted.check_fitted(area_id)
    leaves = (_as_one_area(layers, leaf) for leaf in layers.fitted.tree.leaves(area_id))
    return sum(leaves, next(leaves))


def change(layers: Layers, area_id: str) -> Counts:
    nobody = np.zeros(len(layers.years))
    if layers.outcome:
        total = change(layers.without_scenario, area_id).draws
        if layers.in_scenario(area_id) and layers.group.is_default:
            total[:, layers.future] += layers.outcome.change(area_id)
        elif layers.in_scenario(area_id):
            before, after = paired_counts(layers, area_id)
            total += after.draws - before.draws
        return Counts(total, nobody)
    total = np.zeros((COUNT_ROWS, len(layers.years), DRAWS), dtype=np.float32)
    for leaf in layers.edited_in(area_id):
        if layers.group.is_default:
            total += layers.edited[leaf].change
        else:
            total += _as_one_area(layers, leaf).draws - _as_one_area(layers.baseline, leaf).draws
    return Counts(total, nobody)


def paired_counts(layers: Layers, area_id: str) -> tuple[Counts, Counts]:
    if layers.outcome:
        return _as_one_area(layers.without_scenario, area_id), _as_one_area(layers, area_id)
    before = _as_one_area(layers.baseline, area_id)
    return before, _changed(layers, before, area_id)


def _as_one_area(layers: Layers, area_id: str) -> Counts:
    """For a group, the area's own ratios stand for its leaves'."""
    everyone = counts(layers.of_group(), area_id)
    if layers.group.is_default:
        return everyone
    country_id = layers.fitted.tree.country[area_id]
    noise = layers.fitted.noise(area_id).draw(layers.study.settings, area_id, country_id)
    return group_counts(everyone, layers.group_means(area_id), noise, layers.group)


def _changed(layers: Layers, before: Counts, area_id: str) -> Counts:
    if not layers.edited and not layers.outcome:
        return before
    return Counts(np.maximum(before.draws + change(layers, area_id).draws, 0), before.population)
