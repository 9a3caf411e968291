"""Each part of an area, with the lowest and the highest of its districts."""

from dataclasses import dataclass

import numpy as np

from dashboard.presentation.chart_data.series import AREA_COLOURS
from dashboard.presentation.chart_data.targets import why_empty
from dashboard.presentation.layer import areas_within, fit_notes
from dashboard.views.view import View
from dashboard.words import figures as words
from engine.indicators.definitions import IPR_TARGET, Indicator, indicator
from engine.results.snapshot import Results

# A probability is plotted as the quantity that it is about.
_QUANTITY = {
    "p_infections_target": "infections_reduction",
    "p_infections_increase": "infections_reduction",
    "p_deaths_target": "deaths_reduction",
    "p_deaths_increase": "deaths_reduction",
    "p_ipr_target": "ipr",
}


@dataclass(frozen=True)
class Estimate:
    area_id: str
    name: str
    mean: float
    lower: float
    upper: float


@dataclass(frozen=True)
class RangeRow:
    """`lowest` and `highest` are None for an area that is not divided."""

    area: Estimate
    lowest: Estimate | None
    highest: Estimate | None
    between: tuple[float, ...]  # the means of its other districts


@dataclass(frozen=True)
class RangeChart:
    indicator: Indicator
    title: str
    unit: str
    level: int  # of the rows
    rows: tuple[RangeRow, ...]  # the highest mean first
    lowest_label: str  # such as "Worst district"
    highest_label: str
    between_label: str
    target: float | None
    target_label: str
    notes: tuple[str, ...]  # with no rows, the reason

    @property
    def end_colours(self) -> tuple[str, str]:
        """Of the lowest and the highest district."""
        best, worst = AREA_COLOURS[:2]
        return (worst, best) if self.indicator.direction == "higher_is_better" else (best, worst)


def range_chart(results: Results, view: View) -> RangeChart:
    """A row for each area directly below `view.within`: countries, provinces or districts."""
    shown = indicator(_QUANTITY.get(view.indicator, view.indicator))
    family = areas_within(results, view.within)
    ids, names = family.index.tolist(), family["area_name"].tolist()
    values = results.values(shown.id, ids)[:, view.year - results.years[0]]
    means = values[:, 0]
    is_fitted = family["is_leaf"].to_numpy() & np.isfinite(means)

    def estimate(place: int) -> Estimate:
        return Estimate(ids[place], names[place], *values[place].tolist())

    # In tree order, the areas below a child run from it to the next child.
    children = np.flatnonzero(family["parent_area_id"] == view.within).tolist() or [0]
    rows = []
    for start, end in zip(children, [*children[1:], len(ids)], strict=True):
        if np.isfinite(means[start]):
            leaves = start + np.flatnonzero(is_fitted[start:end])
            ranked = leaves[np.argsort(means[leaves])]
            low, high = map(estimate, ranked[[0, -1]]) if len(ranked) > 1 else (None, None)
            rows.append(RangeRow(estimate(start), low, high, tuple(means[ranked[1:-1]].tolist())))
    rows.sort(key=lambda row: -row.area.mean)

    finest = int(family["area_level"].max())
    lowest, highest = (
        end.format(words.level_name(finest)) for end in words.RANGE_ENDS[shown.direction]
    )
    target, target_label = _target(shown, view.target)
    notes = [words.RANGE_NOTE] if any(row.lowest for row in rows) else []
    notes += fit_notes(family.iloc[children])
    return RangeChart(
        indicator=shown,
        title=words.label(shown, results.study.settings),
        unit=words.unit(shown),
        level=int(family["area_level"].iloc[children[0]]),
        rows=tuple(rows),
        lowest_label=lowest,
        highest_label=highest,
        between_label=words.OTHER_AREAS.format(areas=words.level_name(finest, plural=True)),
        target=target,
        target_label=target_label,
        notes=tuple(notes if rows else [why_empty(results, view)]),
    )


def _target(shown: Indicator, reduction: float) -> tuple[float | None, str]:
    if shown.id == "ipr":
        return IPR_TARGET, words.IPR_LINE
    if shown.id in _QUANTITY.values():
        return reduction, words.REDUCTION_LINE.format(target=reduction)
    return None, ""
