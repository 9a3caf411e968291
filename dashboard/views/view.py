"""What a visitor is looking at. The URL, the page and every export derive from it."""

from dataclasses import dataclass
from typing import Literal

from engine.edits import ArtEdit
from engine.indicators.definitions import REDUCTION_TARGET

Statistic = Literal["mean", "lower", "upper", "width"]
Tab = Literal["area", "targets", "table", "edit", "about"]
AreaChart = Literal["trend", "fit", "art"]

MAX_COMPARED = 5


@dataclass(frozen=True)
class View:
    indicator: str
    level: int  # of the areas that are coloured
    year: int
    within: str  # the map and table show this area and what lies below it
    area: str  # the area whose panel is open
    compare: tuple[str, ...] = ()  # overlaid on its trend; at most MAX_COMPARED
    statistic: Statistic = "mean"
    target: float = REDUCTION_TARGET  # the reduction that p_*_target refers to
    edits: tuple[ArtEdit, ...] = ()
    tab: Tab = "area"  # what stands beside the map
    chart: AreaChart = "trend"  # the chart in the area's panel
