"""A page to draw on, measured in points from its top left corner."""

import logging
import re
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from io import BytesIO
from typing import Any

import matplotlib.style
from font_source_sans_pro import font_files_ttf
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D

from dashboard.presentation import names
from dashboard.presentation.theme import FAINT, INK

Style = dict[str, Any]  # matplotlib's keyword arguments
LEADING = 1.28  # the height of a line, in font sizes
PNG_DPI = 200

_FONTS = ["Source Sans Pro", "DejaVu Sans"]  # the second fills in for rare letters
_STYLE = {
    "font.family": _FONTS,
    "text.parse_math": False,  # a name may hold dollar signs
    "text.hinting": "no_hinting",  # so that text is as wide in a PNG as it was measured
    "text.color": INK,
    "pdf.fonttype": 42,
    "svg.hashsalt": names.PRODUCT,
}
# Matplotlib's settings and font cache belong to the whole process.
_ONE_AT_A_TIME = threading.Lock()

for _face in ("SourceSansPro", "SourceSansProBold"):
    fontManager.addfont(font_files_ttf[_face])
logging.getLogger("fontTools").setLevel(logging.ERROR)
warnings.filterwarnings("ignore", "Glyph .* missing from font")


@contextmanager
def drawing() -> Iterator[None]:
    """All measuring, drawing and saving happens inside this."""
    with _ONE_AT_A_TIME, matplotlib.style.context(["default", _STYLE]):
        yield


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def inset(self, left: float = 0, top: float = 0, right: float = 0, bottom: float = 0) -> "Box":
        width, height = self.width - left - right, self.height - top - bottom
        return Box(self.left + left, self.top + top, width, height)

    def columns(self, number: int, gap: float) -> list["Box"]:
        width = (self.width - gap * (number - 1)) / number
        lefts = (self.left + place * (width + gap) for place in range(number))
        return [replace(self, left=left, width=width) for left in lefts]


@lru_cache(maxsize=4096)
def text_width(text: str, size: float, bold: bool = False) -> float:
    font = FontProperties(family=_FONTS, size=size, weight="bold" if bold else "normal")
    return text_to_path.get_text_width_height_descent(_printable(text), font, ismath=False)[0]


def shorten(text: str, width: float, size: float, bold: bool = False) -> str:
    """The text on one line, cut with an ellipsis if it is too wide."""
    if text_width(text, size, bold) <= width:
        return text
    return _fitting(text, width - size, size, bold).rstrip() + "…"


def wrap(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    """The text as lines, broken between words where that is possible."""
    # A no-break space stays one: French sets them inside numbers, and before % and colons.
    lines, rest = [], re.sub(r"[^\S\u00a0]+", " ", text).strip()
    while rest:
        line = _fitting(rest, width, size, bold)
        if line != rest and " " in rest[: len(line) + 1]:
            line = rest[: len(line) + 1].rpartition(" ")[0]
        lines.append(line)
        rest = rest[len(line) :].lstrip()
    return lines


def _fitting(text: str, width: float, size: float, bold: bool) -> str:
    """About the longest start of the text that fits."""
    text = text[: max(int(4 * width / size), 1)]
    while len(text) > 1 and (taken := text_width(text, size, bold)) > width:
        text = text[: max(min(int(len(text) * width / taken) + 1, len(text) - 1), 1)]
    return text


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


class Page:
    def __init__(self, width: float, height: float, title: str) -> None:
        self.width, self.height, self.title = width, height, _printable(title)
        self.figure = Figure(figsize=(width / 72, height / 72), dpi=72, facecolor="white")
        to_fractions = Affine2D().scale(1 / width, -1 / height).translate(0, 1)
        self._points = to_fractions + self.figure.transFigure

    def axes(self, box: Box) -> Axes:
        left, bottom = box.left / self.width, 1 - box.bottom / self.height
        return self.figure.add_axes(
            (left, bottom, box.width / self.width, box.height / self.height)
        )

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        colour: str = INK,
        bold: bool = False,
        align: str = "left",
        **style: Any,
    ) -> None:
        """One line, whose middle is at `y`."""
        style |= {"size": size, "color": colour, "weight": "bold" if bold else "normal"}
        baseline = y + 0.32 * size
        self.figure.text(x, baseline, _printable(text), ha=align, transform=self._points, **style)

    def lines(
        self,
        left: float,
        top: float,
        lines: Sequence[str],
        size: float,
        colour: str = INK,
        bold: bool = False,
    ) -> float:
        """Lines from `top` down. Returns where they end."""
        for number, line in enumerate(lines):
            self.text(left, top + (number + 0.5) * size * LEADING, line, size, colour, bold)
        return top + len(lines) * size * LEADING

    def paragraph(
        self, box: Box, text: str, size: float, colour: str = INK, bold: bool = False
    ) -> float:
        """Text wrapped to the box's width, from its top. Returns where it ends."""
        return self.lines(box.left, box.top, wrap(text, box.width, size, bold), size, colour, bold)

    def rectangle(self, box: Box, colour: str, **style: Any) -> None:
        style = {"linewidth": 0, "facecolor": colour, "transform": self._points, **style}
        self.figure.add_artist(Rectangle((box.left, box.top), box.width, box.height, **style))

    def line(self, xs: Sequence[float], ys: Sequence[float], **style: Any) -> None:
        self.figure.add_artist(Line2D(xs, ys, transform=self._points, **style))

    def rule(self, box: Box, y: float, colour: str = FAINT) -> None:
        self.line([box.left, box.right], [y, y], color=colour, linewidth=0.6)

    def save(self, ending: str) -> bytes:
        content = BytesIO()
        # Without a date, the same view gives the same file.
        undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(ending, {})
        metadata = {"Title": self.title, "Creator": names.PRODUCT, **undated}
        self.figure.savefig(content, format=ending, dpi=PNG_DPI, metadata=metadata)
        return content.getvalue()
