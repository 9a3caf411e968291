"""What a map shows, apart from how it is drawn. The page and the exported figure both use it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dashboard.presentation.scales import Scale, make_scale
from dashboard.views.view import Statistic, View
from dashboard.words import figures as words
from engine.indicators.definitions import Indicator, indicator
from engine.results.snapshot import Results


@dataclass(frozen=True, eq=False)
class MapLayer:
    """One indicator for the areas of one level, in every year. Values are in stored units."""

    indicator: Indicator
    statistic: Statistic  # "mean" for a probability, which has no interval
    level: int
    ids: list[str]
    years: np.ndarray
    estimates: np.ndarray  # [area, year, (mean, lower, upper)]
    values: np.ndarray  # [area, year]: the statistic that is coloured
    scale: Scale
    title: str  # names neither place nor year
    unit: str
    hatched: np.ndarray  # [area]: ART rests on national coverage
    edited: np.ndarray  # [area]
    notes: tuple[str, ...]  # true of every year

    def colours(self, year: int) -> list[str]:
        return self.scale.colours_of(self.values[:, year - self.years[0]])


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
    statistic = "mean" if shown.format == "probability" else view.statistic
    family = areas_within(results, view.within)
    is_tile, ids = _is_tile(family, view.level), family.index.tolist()
    areas = family[is_tile]
    estimates = results.values(shown.id, ids, view.target)
    # Edits do not move the scale. Rates share it over all levels; counts grow with the area.
    scaled = results.baseline.values(shown.id, ids, view.target) if results.edits else estimates
    scaled = scaled[is_tile] if shown.format == "count" else scaled
    estimates = estimates[is_tile]
    # A country's own total needs no more than national coverage.
    national = ((areas["art_source"] == "national") & (areas["area_level"] > 0)).to_numpy()
    return MapLayer(
        indicator=shown,
        statistic=statistic,
        level=int(areas["area_level"].max()),
        ids=areas.index.tolist(),
        years=results.years,
        estimates=estimates,
        values=_statistic(estimates, statistic),
        scale=_scale(results, shown, scaled, statistic),
        title=words.label(shown, results.study.settings, view.target),
        unit=_unit(shown, statistic),
        hatched=national & (shown.id != "population"),
        edited=(areas["edited"] != "").to_numpy(),
        notes=fit_notes(areas),
    )


def fit_notes(areas: pd.DataFrame) -> tuple[str, ...]:
    """Sentences on those of these areas that are unfinished or did not converge."""
    level = int(areas["area_level"].max())
    ready, converged = areas["ready"].to_numpy(bool), areas["converged"].to_numpy(bool)
    counts = {words.UNFINISHED: (~ready).sum(), words.UNCONVERGED: (ready & ~converged).sum()}
    return tuple(text.format(areas=words.count_of(n, level)) for text, n in counts.items() if n)


def _is_tile(family: pd.DataFrame, level: int) -> np.ndarray:
    levels = family["area_level"].to_numpy()
    level = max(level, levels.min(), 0)
    return (levels == level) | ((levels < level) & family["is_leaf"].to_numpy())


def _statistic(estimates: np.ndarray, statistic: Statistic) -> np.ndarray:
    if statistic == "width":
        return estimates[..., 2] - estimates[..., 1]
    return estimates[..., ("mean", "lower", "upper").index(statistic)]


def _scale(
    results: Results, shown: Indicator, estimates: np.ndarray, statistic: Statistic
) -> Scale:
    """Projections do not move the scale, and the bounds share the mean's."""
    estimated = results.years <= results.study.settings.last_year
    values = _statistic(estimates, "width" if statistic == "width" else "mean")
    return make_scale(shown, values[:, estimated], statistic)


def _unit(shown: Indicator, statistic: Statistic) -> str:
    if statistic == "mean":
        return words.unit(shown)
    in_points = statistic == "width" and shown.format == "percent"
    unit = words.PERCENTAGE_POINTS if in_points else words.unit(shown)
    return f"{words.STATISTICS[statistic]}, {unit}"
