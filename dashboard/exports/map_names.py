"""Names on a drawn map. Shapes are in points from the bottom left corner of its box.

assets/widgets/map/place_names.js does the same on the page.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from matplotlib.colors import to_rgba_array
from matplotlib.patheffects import withStroke

from dashboard.exports.page import Box, Page, shorten, text_width, wrap
from dashboard.presentation.theme import INK, MUTED, SPREAD_COLOUR

_REACHES = (1, 2.2, 4, 6.5, 10)  # of a callout's line, in font sizes
_TURNS = (0, 4, 1, 3, 7, 5, 2, 6)  # eighths of a circle: to the sides first
_PLATE = {"boxstyle": "round,pad=0.25", "fc": "white", "ec": SPREAD_COLOUR, "lw": 0.4}


def is_dark(colours: Sequence[str]) -> np.ndarray:
    return to_rgba_array(colours)[:, :3] @ (0.3, 0.59, 0.11) < 0.5


@dataclass
class Names:
    """Each name keeps clear of those before it."""

    page: Page
    box: Box
    size: float
    taken: list[shapely.Geometry] = field(default_factory=list)

    def call_out(self, marked: Sequence[tuple[shapely.Geometry, str]], areas: np.ndarray) -> None:
        """Labels that are never left out. Each stands where it hides least, on a line."""
        spots = [_centre(shape) for shape, _ in marked]
        self.taken += [shapely.Point(spot).buffer(self.size / 3) for spot in spots]
        mapped = shapely.STRtree(areas)
        for own, ((x, y), (_, text)) in enumerate(zip(spots, marked, strict=True)):
            text = shorten(text, 0.6 * self.box.width, self.size, bold=True)
            costs = {}
            for reach, room in self._around(x, y, text_width(text, self.size, bold=True)):
                hidden = shapely.clip_by_rect(areas[mapped.query(room)], *room.bounds)
                line = shapely.shortest_line(shapely.Point(x, y), room)
                crossed = shapely.intersects(line, self.taken[:own] + self.taken[own + 1 :]).sum()
                cost = reach / 4 + 3 * shapely.area(hidden).sum() / room.area + 3 * crossed
                costs[room, line] = cost + 100 * shapely.intersects(room, self.taken).sum()
            room, line = min(costs, key=costs.__getitem__)
            self.taken += [room, line]
            xs, ys = zip(*(self._on_page(*point) for point in line.coords), strict=True)
            dot = {"marker": "o", "markevery": [0], "ms": self.size / 2.4, "mec": "w", "mew": 0.6}
            halo = [withStroke(linewidth=1.5, foreground="#ffffffb0")]
            self.page.line(xs, ys, color=INK, linewidth=0.6, path_effects=halo, **dot)
            middle = self._on_page(*room.centroid.coords[0])
            self.page.text(*middle, text, self.size, bold=True, align="center", bbox=_PLATE)

    def _around(self, x: float, y: float, width: float) -> Iterator[tuple[float, shapely.Polygon]]:
        half, rise = width / 2 + 0.3 * self.size, 0.8 * self.size
        for reach in _REACHES:
            for turn in _TURNS:
                east, north = math.cos(turn * math.pi / 4), math.sin(turn * math.pi / 4)
                across = x + east * reach * self.size + round(east) * half
                up = y + north * reach * self.size + round(north) * rise
                across = np.clip(across, half, self.box.width - half)
                up = np.clip(up, rise, self.box.height - rise)
                yield reach, shapely.box(across - half, up - rise, across + half, up + rise)

    def name_areas(self, shapes: np.ndarray, names: Sequence[str], colours: Sequence[str]) -> None:
        """The largest first; a name that would dwarf its area is left out."""
        for at in np.argsort(-shapely.area(shapes)):
            ink = "white" if is_dark([colours[at]])[0] else INK
            halo = [withStroke(linewidth=self.size / 6, foreground=colours[at])]
            self._inside(shapes[at], names[at], 0.6, colour=ink, path_effects=halo)

    def name_neighbours(self, shapes: np.ndarray, names: Sequence[str]) -> None:
        for shape, name in zip(shapes, names, strict=True):
            self._inside(shape, name.upper(), 0.99, colour=MUTED)

    def _inside(self, shape: shapely.Geometry, name: str, least: float, **style: Any) -> None:
        """If that share of the name lies on the shape, and it touches no other."""
        if not name or shape.is_empty:
            return
        size, (x, y) = self.size, _centre(shape)
        lines = wrap(name, 9 * size, size)
        half, rise = max(text_width(line, size) for line in ["", *lines]) / 2 + 1, len(lines) * size
        room = shapely.box(x - half, y - 0.55 * rise, x + half, y + 0.55 * rise)
        fits = len(lines) <= 3 and half <= x <= self.box.width - half
        is_on_area = shapely.intersection(room, shape).area > least * room.area
        if fits and is_on_area and not shapely.intersects(room, self.taken).any():
            self.taken.append(room)
            for number, line in enumerate(lines):
                place = self._on_page(x, y - 1.1 * size * (number - (len(lines) - 1) / 2))
                self.page.text(*place, line, size, align="center", **style)

    def _on_page(self, x: float, y: float) -> tuple[float, float]:
        return self.box.left + x, self.box.bottom - y


def _centre(shape: shapely.Geometry) -> tuple[float, float]:
    tolerance = min(0.5, math.sqrt(shape.area) / 10)
    return shapely.maximum_inscribed_circle(shape, tolerance).coords[0]
