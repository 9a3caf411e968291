"""The colours and lines of every chart, on the page and in exports. Maps' are in scales.py."""

from typing import Literal, NamedTuple

INK = "#1c2430"
MUTED = "#59626e"
FAINT = "#dfe3e8"  # grid lines and rules
WASH = "#f3f5f7"  # behind projections, and every other row

# Okabe and Ito's colour-blind-safe set, darkened where a label needs the contrast.
AREA_COLOURS = ("#0b5fa5", "#c8500a", "#00805e", "#b04f8a", "#946a00", "#2b93c9")
CONTEXT_COLOUR = "#6b7480"
SPREAD_COLOUR = "#9aa4b0"  # from an area's lowest district to its highest
GOAL_COLOUR = INK
SEX_COLOURS = {"female": AREA_COLOURS[1], "male": AREA_COLOURS[2]}

# Text and background.
MARK_COLOURS = {
    "simulated": ("#7a3e00", "#ffedcc"),
    "projected": ("#27415e", "#e4ecf5"),
    "edited": ("#5b2183", "#f1e5fa"),
}

# Around the mapped areas.
LAND, WATER = "#f1f0ec", "#dce7ee"

Role = Literal["area", "compared", "parent", "before", "goal", "input", "observed"]


class Line(NamedTuple):
    width: float  # as a share of the chart's font size
    dashes: tuple[float, ...] = ()  # ink and gaps, in line widths
    band: float = 0  # the opacity of its interval


LINES: dict[Role, Line] = {
    "area": Line(0.2, band=0.18),
    "compared": Line(0.16, band=0.1),
    "parent": Line(0.11),
    "before": Line(0.13, (5, 1.5, 1, 1.5), band=0.14),
    "goal": Line(0.13, (1, 1.6)),
    "input": Line(0.1, band=0.12),
}
PROJECTED_DASHES = (2.6, 1.4)
