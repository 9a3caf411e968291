"""What a map shows, apart from how it is drawn. The page and the exported figure both use it."""

import weakref
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
import xarray as xr

from dashboard.presentation import names, phrases
from dashboard.presentation.estimates import estimates_of
from dashboard.presentation.scales import Scale, can_be_fitted, fitted_scale, make_scale
from dashboard.views.view import Statistic, View
from data.messages import Message, current, message
from data.messages.language import Language
from engine.indicators.definitions import Indicator, indicator
from engine.results.snapshot import Results


@dataclass(frozen=True, eq=False)
class MapLayer:
    """One indicator for the areas of one level, in every year. Values are in stored units."""

    indicator: Indicator
    statistic: Statistic  # "mean" for a probability, which has no interval
    level: int
    ids: list[str]
    areas: pd.DataFrame  # their rows of `results.areas`
    estimates: xr.DataArray  # by area, year and statistic
    values: xr.DataArray  # by area and year: the statistic that is coloured
    scale: Scale  # the one that the view asks for
    fixed_scale: Scale
    fitted_scales: dict[int, Scale]  # by year; none where classes cannot be fitted
    title: str  # names neither place nor year
    unit: str
    hatched: np.ndarray  # [area]: ART rests on national coverage
    edited: np.ndarray  # [area]
    notes: tuple[str, ...]  # true of every year

    def colours(self, year: int) -> list[str]:
        return self.scale.colours_of(self.values.sel(year=year))

    def extremes(self, year: int) -> dict[str, Message]:
        """The labels of the highest and the lowest area, by id."""
        at = self.values.indexes["year"].get_loc(year)
        ends = (ids[at] for ids in self.ends())
        labels = phrases.highest_area(), phrases.lowest_area()
        return {area_id: label for area_id, label in zip(ends, labels, strict=True) if area_id}

    def ends(self) -> tuple[list[str], list[str]]:
        """By year, the id of the highest area and that of the lowest.

        It is empty where areas tie, and where the area at that end has no rank.
        """
        values = self.values.transpose("area", "year").to_numpy()
        is_ranked = self.areas["own_data"].to_numpy(bool)

        def first(values: np.ndarray) -> list[str]:
            at_end = values == np.fmax.reduce(values)
            is_alone = (at_end.sum(axis=0) == 1) & (np.isfinite(values).sum(axis=0) > 1)
            rows = at_end.argmax(axis=0)
            named = zip(rows, is_alone & is_ranked[rows], strict=True)
            return [self.ids[row] if is_named else "" for row, is_named in named]

        return first(values), first(-values)


def areas_within(results: Results, area_id: str) -> pd.DataFrame:
    """The rows of that area and of all below it, which follow it in `results.areas`."""
    count = len(results.below(area_id))
    start = results.areas.index.get_loc(area_id)
    return results.areas.iloc[start : start + count]


def areas_at(results: Results, within: str, level: int) -> pd.DataFrame:
    """The areas of that level that tile `within`; an undivided larger area stands for itself."""
    return _areas_at(weakref.ref(results), within, level, current()).copy(deep=False)


@lru_cache(maxsize=64)
def _areas_at(known: weakref.ref[Results], within: str, level: int, _: Language) -> pd.DataFrame:
    """Every request about a map asks for these, and some ask several times."""
    results = known()
    assert results is not None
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
    fixed, fitted = _scales(results, shown, scaled, statistic)
    return MapLayer(
        indicator=shown,
        statistic=statistic,
        level=int(areas["area_level"].max()),
        ids=areas.index.tolist(),
        areas=areas,
        estimates=estimates,
        values=_statistic(estimates, statistic),
        scale=fitted.get(view.year, fixed) if view.classes == "year" else fixed,
        fixed_scale=fixed,
        fitted_scales=fitted,
        title=names.title(shown, results, view.target),
        unit=_unit(shown, results, statistic),
        hatched=national & (not shown.is_input),
        edited=(areas_within(results.without_scenario, view.within)["edited"] != "").to_numpy()[
            is_tile
        ],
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


def _scales(
    results: Results, shown: Indicator, estimates: xr.DataArray, statistic: Statistic
) -> tuple[Scale, dict[int, Scale]]:
    """One for all years, and one for each. The bounds share the mean's."""
    values = _statistic(estimates, "width" if statistic == "width" else "mean")
    by_year, years = values.transpose("year", "area").to_numpy().copy(), results.years
    # Projections do not move the fixed scale, but for an effect's.
    counted = (years > results.study.settings.last_year) == shown.is_effect
    fixed = make_scale(shown, by_year[counted].T, statistic)
    if not can_be_fitted(shown, statistic):
        return fixed, {}
    own = (fitted_scale(shown, row, statistic) or fixed for row in by_year)
    return fixed, dict(zip(years.tolist(), own, strict=True))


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
