"""What the brief on an area and the brief on a scenario both draw."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from dashboard.exports.choropleth import draw_map, map_keys
from dashboard.exports.frame import A4
from dashboard.exports.legends import draw_highest, draw_keys, draw_scale
from dashboard.exports.page import LEADING, Box, Page, shorten, text_width, wrap
from dashboard.exports.plots import draw_time_chart
from dashboard.presentation import names
from dashboard.presentation.chart_data import TimeChart
from dashboard.presentation.layer import MapLayer
from dashboard.presentation.theme import MUTED
from dashboard.views.view import View
from engine.results.snapshot import Results

SIZE, HEAD_SIZE, GAP = 8.5, 11, 12  # points
WIDTH = A4.width - 2 * A4.margin


@dataclass(frozen=True)
class Topics:
    """Short paragraphs under a heading, each beside its label. Measured before the page is made."""

    title: str
    indent: float
    rows: Sequence[tuple[str, list[str]]]

    @classmethod
    def of(cls, title: str, topics: Sequence[tuple[str, str]]) -> "Topics":
        indent = max(text_width(label, SIZE, bold=True) for label, _ in topics) + SIZE
        rows = [(label, wrap(text, WIDTH - indent, SIZE)) for label, text in topics]
        return cls(title, indent, rows)

    @property
    def height(self) -> float:
        return (HEAD_SIZE + SIZE * sum(len(lines) for _, lines in self.rows)) * LEADING

    def draw(self, page: Page, box: Box) -> None:
        top = under_heading(page, box, self.title).top
        for label, lines in self.rows:
            page.lines(box.left, top, [label], SIZE, MUTED, bold=True)
            top = page.lines(box.left + self.indent, top, lines, SIZE)


def under_heading(page: Page, box: Box, text: str) -> Box:
    """Writes a heading of one line, and returns the rest of the box."""
    line = shorten(text, box.width, HEAD_SIZE, bold=True)
    return box.inset(top=page.lines(box.left, box.top, [line], HEAD_SIZE, bold=True) - box.top)


def draw_place(
    page: Page, box: Box, results: Results, view: View, layer: MapLayer, remark: str = ""
) -> None:
    """The map, and beside it the legend, a remark and the highest areas."""
    text, picture = box.columns(2, gap=20)
    draw_map(page, picture, results, layer, view.within, view.year, 6, chosen=view.area)
    top = page.paragraph(text, names.capitalised(layer.unit), SIZE, MUTED)
    top = draw_scale(page, replace(text, top=top + 4), layer.scale, 8)
    top = draw_keys(page, replace(text, top=top), map_keys([layer], view.year), 8)
    if remark:
        top = page.paragraph(replace(text, top=top + 3), remark, SIZE)
    table = text.inset(top=top + 4 - text.top)
    draw_highest(page, table, results, layer, view.year, SIZE, chosen=view.area)


def draw_trends(page: Page, box: Box, charts: Iterable[TimeChart]) -> None:
    for chart, panel in zip(charts, box.columns(2, gap=20), strict=True):
        plot = under_heading(page, panel, chart.title)
        top = page.paragraph(plot, names.capitalised(chart.unit), SIZE, MUTED)
        draw_time_chart(page, plot.inset(top=top - plot.top), chart, 7.5)
