"""What a map shows, apart from how it is drawn. The page and the exported figure both use it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dashboard.scales import Scale, make_scale
from dashboard.view import Statistic, View
from dashboard.words import figures as words
from engine.indicators import Indicator, indicator
from engine.results import Results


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


def areas_at(results: Results, within: str, level: int) -> pd.DataFrame:
    """The areas of that level that tile `within`; an undivided larger area stands for itself."""
    return _tiles(results.areas.loc[results.below(within)], level)


def map_layer(results: Results, view: View) -> MapLayer:
    shown = indicator(view.indicator)
    statistic = "mean" if shown.format == "probability" else view.statistic
    family = results.areas.loc[results.below(view.within)]
    areas = _tiles(family, view.level)
    ids = areas.index.tolist()
    level = int(areas["area_level"].max())
    estimates = results.values(shown.id, ids, view.target)
    # Rates share one scale over all levels; counts grow with the area, so they cannot.
    scaled = ids if shown.format == "count" else family.index.tolist()
    # A country's own total needs no more than national coverage.
    national = ((areas["art_source"] == "national") & (areas["area_level"] > 0)).to_numpy()
    return MapLayer(
        indicator=shown,
        statistic=statistic,
        level=level,
        ids=ids,
        years=results.years,
        estimates=estimates,
        values=_statistic(estimates, statistic),
        scale=_scale(results.baseline, shown, scaled, statistic),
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
    return tuple(text.format(count=words.count_of(n, level)) for text, n in counts.items() if n)


def _tiles(family: pd.DataFrame, level: int) -> pd.DataFrame:
    levels = family["area_level"].to_numpy()
    level = max(level, levels.min(), 0)
    return family[(levels == level) | ((levels < level) & family["is_leaf"].to_numpy())]


def _statistic(estimates: np.ndarray, statistic: Statistic) -> np.ndarray:
    if statistic == "width":
        return estimates[..., 2] - estimates[..., 1]
    return estimates[..., ("mean", "lower", "upper").index(statistic)]


def _scale(baseline: Results, shown: Indicator, ids: list[str], statistic: Statistic) -> Scale:
    """Edits and projections do not move the scale, and the bounds share the mean's."""
    estimated = baseline.years <= baseline.study.settings.last_year
    estimates = baseline.values(shown.id, ids)
    values = _statistic(estimates, "width" if statistic == "width" else "mean")
    return make_scale(shown, values[:, estimated], statistic)


def _unit(shown: Indicator, statistic: Statistic) -> str:
    if statistic == "mean":
        return words.unit(shown)
    in_points = statistic == "width" and shown.format == "percent"
    unit = words.PERCENTAGE_POINTS if in_points else words.unit(shown)
    return f"{words.STATISTICS[statistic]}, {unit}"
