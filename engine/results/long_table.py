"""Estimates as one row for each area, year and indicator."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from data.messages import in_words, joined, message, speaking
from data.messages.language import ENGLISH
from data.study.settings import Settings
from engine.groups.group import ShownGroup
from engine.indicators.definitions import REDUCTION_TARGET, Indicator, indicator
from engine.indicators.summaries import STATISTICS
from engine.results import notes
from engine.results.estimates import estimate_values, labels
from engine.results.layers import Layers
from engine.results.pauses import pause


def long_table(
    layers: Layers, ids: list[str], chosen: list[str], years: Sequence[int] | None, target: float
) -> pd.DataFrame:
    """Programs read this table, so its text is the same in every language."""
    with speaking(ENGLISH):
        units = [_unit(indicator(each), target, layers.group) for each in chosen]
    wanted = layers.checked_years(years)
    axes = {"area": labels(ids), "year": wanted, "indicator": labels(chosen)}
    axes["statistic"] = labels(STATISTICS)
    values = np.empty([*map(len, axes.values())], np.float32)
    for at, each in enumerate(chosen):
        values[:, :, at] = estimate_values(layers, each, ids, target)[:, wanted - layers.years[0]]
    with speaking(ENGLISH):
        areas = layers.areas.loc[ids]
        if layers.edits or layers.outcome:
            areas = areas.assign(edit=_edit_descriptions(layers, ids))
    estimates = xr.DataArray(values, axes, [*axes])
    return _rows(estimates, areas, units, layers.study.settings, layers.group)


def _rows(
    estimates: xr.DataArray,
    areas: pd.DataFrame,
    units: Sequence[str],
    settings: Settings,
    group: ShownGroup,
) -> pd.DataFrame:
    """Rows without a value are left out: changes up to the baseline, and areas not fitted.

    `areas` and `units` follow the axes `area` and `indicator`. Edits' columns come from `areas`.
    """
    estimates = estimates.transpose("area", "year", "indicator", "statistic")
    defined = estimates.sel(statistic="mean").notnull().to_numpy()
    of_area, of_year, of_indicator = (index.astype(np.int32) for index in np.nonzero(defined))
    years = estimates["year"].to_numpy()

    def text(labels: Any, rows: np.ndarray) -> pd.Categorical:
        pause()
        codes, categories = pd.factorize(pd.Index(labels, dtype=str))
        return pd.Categorical.from_codes(codes[rows], categories)

    columns = {
        "area_id": text(areas.index, of_area),
        "area_name": text(areas["area_name"], of_area),
        "area_level": areas["area_level"].to_numpy(np.int8)[of_area],
        "parent_area_id": text(areas["parent_area_id"], of_area),
        "year": years.astype(np.int16)[of_year],
        "indicator": text(estimates["indicator"].to_numpy(), of_indicator),
        **{name: estimates.sel(statistic=name).to_numpy()[defined] for name in STATISTICS},
        "unit": text(units, of_indicator),
        "projected": (years > settings.last_year)[of_year],
        "simulated": np.full(len(of_area), settings.simulated),
        "prevalence_source": text(areas["prevalence_source"], of_area),
        "art_source": text(areas["art_source"], of_area),
        "converged": areas["converged"].to_numpy(bool)[of_area],
    }
    if "edit" in areas:
        columns |= {name: text(areas[name], of_area) for name in ("edited", "edit")}
    everywhere = np.zeros(len(of_area), dtype=np.int8)
    columns |= {"sex": text([group.sex], everywhere), "age": text([group.age], everywhere)}
    return pd.DataFrame(columns)


def _unit(shown: Indicator, target: float, group: ShownGroup) -> str:
    """Another target than the usual one must not pass for it once the file has left the program."""
    if shown.follows_target and target != REDUCTION_TARGET:
        return in_words(message("probability of a fall of {target:.0%} or more", target=target))
    return in_words(shown.unit.filled(people=group.people, ages=group.ages))


def _edit_descriptions(layers: Layers, area_ids: list[str]) -> list[str]:
    described: dict[str, list[str]] = {}
    for leaf, district in layers.edited.items():
        sentence = notes.describe(district.edit, layers.fitted.tree.name[leaf])
        sentence = joined([sentence, district.interruption or ""], ". ")
        for area_id in (leaf, *layers.ancestors(leaf)):
            described.setdefault(area_id, []).append(sentence)
    for area_id in filter(layers.in_scenario, area_ids):
        rules = joined(layers.scenario_descriptions([area_id]))
        described.setdefault(area_id, []).append(message("Scenario: {rules}", rules=rules))
    return ["; ".join(described.get(area_id, ())) for area_id in area_ids]
