"""What a map shows, apart from how it is drawn. The page and the exported figure both use it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from dashboard.presentation import names, phrases
from dashboard.presentation.estimates import estimates_of
from dashboard.presentation.scales import Scale, make_scale
from dashboard.views.view import Statistic, View
from data.messages import message
from engine.indicators.definitions import Indicator, indicator
from engine.results.snapshot import Results


@dataclass(frozen=True, eq=False)
class MapLayer:
    """One indicator for the areas of one level, in every year. Values are in stored units."""

    indicator: Indicator
    statistic: Statistic  # "mean" for a probability, which has no interval
    level: int
    ids: list[str]
    estimates: xr.DataArray  # by area, year and statistic
    values: xr.DataArray  # by area and year: the statistic that is coloured
    scale: Scale
    title: str  # names neither place nor year
    unit: str
    hatched: np.ndarray  # [area]: ART rests on national coverage
    edited: np.ndarray  # [area]
    notes: tuple[str, ...]  # true of every year

    def colours(self, year: int) -> list[str]:
        return self.scale.colours_of(self.values.sel(year=year))


def areas_within(results: Results, area_id: str) -> pd.DataFrame:
    """The rows of that area and of all below it, which follow it in `results.areas`."""
    count = len(results.below(area_id))
    start = results.areas.index.get_loc(area_id)
    return results.areas.iloc[start : start + count]


def areas_at(results: Results, within: str, level: int) -> pd.DataFrame:
    """The areas of that level that tile `within`; an undivided larger area stands for itself."""
    family = areas_within(results, within)
    return family[_is_tile(family, level)]


def map_layer(results: Results, view: View) -> MapLayer:
    shown = indicator(view.indicator)
    statistic = "mean" if shown.is_probability else view.statistic
    family = areas_within(results, view.within)
    is_tile, ids = _is_tile(family, view.level), family.index.tolist()
    areas = family[is_tile]
    estimates = estimates_of(results, view, ids)
    # Edits do not move the scale. Rates share it over all levels; counts grow with the area.
    is_changed = (results.edits or results.scenario) and not shown.is_effect
    scaled = estimates_of(results.baseline, view, ids) if is_changed else estimates
    scaled = scaled.isel(area=is_tile) if shown.format == "count" else scaled
    estimates = estimates.isel(area=is_tile)
    # A country's own total needs no more than national coverage.
    national = ((areas["art_source"] == "national") & (areas["area_level"] > 0)).to_numpy()
    return MapLayer(
        indicator=shown,
        statistic=statistic,
        level=int(areas["area_level"].max()),
        ids=areas.index.tolist(),
        estimates=estimates,
        values=_statistic(estimates, statistic),
        scale=_scale(results, shown, scaled, statistic),
        title=names.title(shown, results, view.target),
        unit=_unit(shown, results, statistic),
        hatched=national & (not shown.is_input),
        edited=(results.without_scenario.areas.loc[areas.index, "edited"] != "").to_numpy(),
        notes=(*fit_notes(areas), *borrowed_trend_notes(areas, shown)),
    )


def fit_notes(areas: pd.DataFrame) -> tuple[str, ...]:
    """Sentences on those of these areas that are unfinished or did not converge."""
    level = int(areas["area_level"].max())
    ready, converged = areas["ready"].to_numpy(bool), areas["converged"].to_numpy(bool)
    notes = []
    if unfinished := (~ready).sum():
        some = names.count_of(unfinished, level)
        notes.append(message("{areas} left out: the fit has not finished there.", areas=some))
    if unconverged := (ready & ~converged).sum():
        notes.append(phrases.unconverged(names.count_of(unconverged, level)))
    return tuple(notes)


def borrows_trend(areas: pd.DataFrame, shown: Indicator) -> pd.Series:
    """The areas whose change since the baseline year mostly repeats their country's."""
    return ~areas["own_series"] & (areas["area_level"] > 0) & areas["ready"] & shown.since_baseline


def borrowed_trend_notes(areas: pd.DataFrame, shown: Indicator) -> tuple[str, ...]:
    if not (count := borrows_trend(areas, shown).sum()):
        return ()
    some = names.count_of(count, int(areas["area_level"].max()))
    return (
        message(
            "In {areas}, progress follows the country's: there are too few years of local data.",
            areas=some,
        ),
    )


def _is_tile(family: pd.DataFrame, level: int) -> np.ndarray:
    levels = family["area_level"].to_numpy()
    level = max(level, levels.min(), 0)
    return (levels == level) | ((levels < level) & family["is_leaf"].to_numpy())


def _statistic(estimates: xr.DataArray, statistic: Statistic) -> xr.DataArray:
    if statistic == "width":
        return _statistic(estimates, "upper") - _statistic(estimates, "lower")
    return estimates.sel(statistic=statistic, drop=True)


def _scale(
    results: Results, shown: Indicator, estimates: xr.DataArray, statistic: Statistic
) -> Scale:
    """Projections do not move the scale, but for an effect's. The bounds share the mean's."""
    last_year = results.study.settings.last_year
    estimated = slice(last_year + 1, None) if shown.is_effect else slice(None, last_year)
    values = _statistic(estimates, "width" if statistic == "width" else "mean")
    return make_scale(shown, values.sel(year=estimated).transpose("area", "year"), statistic)


def _unit(shown: Indicator, results: Results, statistic: Statistic) -> str:
    unit = names.unit(shown, results)
    match statistic:
        case "lower":
            return message("Lower bound of the 95% uncertainty interval, {unit}", unit=unit)
        case "upper":
            return message("Upper bound of the 95% uncertainty interval, {unit}", unit=unit)
        case "width":
            unit = (
                message("percentage points, {ages}", ages=results.group.ages)
                if shown.format == "percent"
                else unit
            )
            return message("Width of the 95% uncertainty interval, {unit}", unit=unit)
    return unit
