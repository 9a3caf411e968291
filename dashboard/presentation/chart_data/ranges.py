"""Each part of an area, with the lowest and the highest of its districts."""

from dataclasses import dataclass

import numpy as np

from dashboard.presentation import names
from dashboard.presentation.chart_data.goals import goal_label, why_empty
from dashboard.presentation.estimates import estimates_of, statistics
from dashboard.presentation.layer import areas_within, fit_notes
from dashboard.presentation.theme import AREA_COLOURS
from dashboard.views.view import View
from data.messages import Message, message
from engine.indicators.definitions import Indicator, indicator
from engine.results.snapshot import Results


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
    goal: float | None
    goal_label: str
    notes: tuple[str, ...]  # with no rows, the reason

    @property
    def end_colours(self) -> tuple[str, str]:
        """Of the lowest and the highest district."""
        best, worst = AREA_COLOURS[:2]
        return (worst, best) if self.indicator.direction == "higher_is_better" else (best, worst)


def range_chart(results: Results, view: View) -> RangeChart:
    """A row for each area directly below `view.within`: countries, provinces or districts."""
    # A probability is plotted as the quantity that its condition is on.
    shown = indicator(indicator(view.indicator).measures or view.indicator)
    family = areas_within(results, view.within)
    ids, area_names = family.index.tolist(), family["area_name"].tolist()
    means, lower, upper = statistics(estimates_of(results, view, ids, shown.id).sel(year=view.year))
    is_fitted = family["is_leaf"].to_numpy() & np.isfinite(means)

    def estimate(place: int) -> Estimate:
        values = (float(each[place]) for each in (means, lower, upper))
        return Estimate(ids[place], area_names[place], *values)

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
    lowest, highest = _end_labels(shown, finest)
    # The goal of a change is the reduction target that the visitor chose.
    goal = view.target if shown.goal is not None and shown.since_baseline else shown.goal
    notes: list[str] = (
        [
            message(
                "Districts are ranked by their mean; where intervals overlap, the order is "
                "uncertain."
            )
        ]
        if any(row.lowest for row in rows)
        else []
    )
    notes += fit_notes(family.iloc[children])
    return RangeChart(
        indicator=shown,
        title=names.title(shown, results),
        unit=names.unit(shown, results),
        level=int(family["area_level"].iloc[children[0]]),
        rows=tuple(rows),
        lowest_label=lowest,
        highest_label=highest,
        between_label=names.by_level(
            finest,
            message("Other countries"),
            message("Other provinces"),
            message("Other districts"),
        ),
        goal=goal,
        goal_label="" if goal is None else goal_label(shown, goal),
        notes=tuple(notes if rows else [why_empty(results, view)]),
    )


def _end_labels(shown: Indicator, level: int) -> tuple[Message, Message]:
    """Of the lowest area and the highest."""
    if shown.direction == "neutral":
        lowest = message("Lowest country"), message("Lowest province"), message("Lowest district")
        highest = (
            message("Highest country"),
            message("Highest province"),
            message("Highest district"),
        )
    else:
        best = message("Best country"), message("Best province"), message("Best district")
        worst = message("Worst country"), message("Worst province"), message("Worst district")
        lowest, highest = (best, worst) if shown.direction == "lower_is_better" else (worst, best)
    return names.by_level(level, *lowest), names.by_level(level, *highest)
