"""Draws a map layer."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba_array
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from dashboard.exports.legends import Key
from dashboard.exports.page import Box, Page, Style, text_width, wrap
from dashboard.presentation import phrases
from dashboard.presentation.layer import MapLayer, areas_at
from dashboard.presentation.scales import NO_ESTIMATE_COLOUR
from dashboard.presentation.theme import INK, MARK_COLOURS
from engine.results.snapshot import Results

MOST_NAMES = 60  # a map of more areas names none
_BORDER = "#39414d"
_HATCH: Style = {
    "facecolor": "none",
    "hatch": "/////",
    "edgecolor": "#39414d99",
    "hatch_linewidth": 0.4,
}
_EDITED: Style = {"facecolor": "none", "edgecolor": MARK_COLOURS["edited"][0], "linewidth": 1.8}
_SMALLEST_COUNTRY = 30  # square points; a smaller one is drawn as a dot as well


def map_keys(layers: Sequence[MapLayer], year: int) -> list[Key]:
    """A key for each special marking that these maps use."""
    keys = []
    if any(NO_ESTIMATE_COLOUR in layer.colours(year) for layer in layers):
        keys.append(Key(phrases.no_estimate(), {"facecolor": NO_ESTIMATE_COLOUR}))
    if any(layer.hatched.any() for layer in layers):
        keys.append(Key(phrases.hatched(), _HATCH | {"linewidth": 0.4}))
    if any(layer.edited.any() for layer in layers):
        keys.append(Key(phrases.edited_area(), _EDITED))
    return keys


def draw_map(
    page: Page,
    box: Box,
    results: Results,
    layer: MapLayer,
    within: str,
    year: int,
    name_size: float = 0,
    chosen: str = "",
) -> None:
    """The map, centred in the box. With a `name_size`, areas are named where there is room."""
    geometry = results.study.areas.geometry
    shapes = geometry.loc[layer.ids].to_numpy()
    west, south, east, north = shapely.total_bounds(shapes)
    # Equirectangular, true to scale at the middle latitude.
    narrowing = math.cos(math.radians((south + north) / 2))
    zoom = 0.98 * min(box.width / ((east - west) * narrowing), box.height / (north - south))
    axes = page.axes(box)
    axes.set_axis_off()
    axes.set(xlim=(0, box.width), ylim=(0, box.height))

    def project(shapes: np.ndarray) -> np.ndarray:
        middle = np.array([west + east, south + north]) / 2
        centre = np.array([box.width, box.height]) / 2
        scale = np.array([narrowing * zoom, zoom])
        placed = shapely.transform(shapes, lambda points: (points - middle) * scale + centre)
        # Detail of under a tenth of a point cannot be seen, and would swell an SVG or a PDF.
        return shapely.simplify(placed, 0.1)

    shapes = project(shapes)
    paths, colours = _paths(shapes), layer.colours(year)
    thin = float(np.clip(np.sqrt(np.median(shapely.area(shapes))) / 70, 0.05, 0.5))
    border = _BORDER if layer.level == 0 else f"{_BORDER}80"
    fills = PathCollection(paths, facecolors=colours, edgecolors=border, linewidths=thin)
    fills.set(gid="areas", joinstyle="round")
    axes.add_collection(fills, autolim=False)
    is_dark = _is_dark(colours)
    for group, ink in ((~is_dark, _HATCH["edgecolor"]), (is_dark, "#ffffff99")):
        hatch: Style = {**_HATCH, "edgecolor": ink, "linewidth": 0}
        _outline(axes, [paths[i] for i in np.flatnonzero(layer.hatched & group)], **hatch)

    for level in reversed(range(max(results.areas.at[within, "area_level"], 0), layer.level)):
        larger = _paths(project(geometry.loc[areas_at(results, within, level).index].to_numpy()))
        colour, extra = (_BORDER, 0.35) if level == 0 else (f"{_BORDER}c0", 0.05)
        width = min(2 * thin + extra, 1.1)
        if level == 0 and len(larger) > 1:  # a pale casing shows the border between dark areas
            _outline(axes, larger, facecolor="none", edgecolor="#ffffffb0", linewidth=width + 0.7)
        _outline(axes, larger, facecolor="none", edgecolor=colour, linewidth=width)
    _outline(axes, [paths[i] for i in np.flatnonzero(layer.edited)], halo=True, **_EDITED)
    if chosen in layer.ids:
        outline = [paths[layer.ids.index(chosen)]]
        _outline(axes, outline, halo=True, facecolor="none", edgecolor=INK, linewidth=1.4)

    if layer.level == 0:
        for place in np.flatnonzero(shapely.area(shapes) < _SMALLEST_COUNTRY):
            spot = shapes[place].representative_point()
            axes.plot(spot.x, spot.y, "o", ms=6, mfc=colours[place], mec=_BORDER, mew=0.5)
    if name_size and len(shapes) <= MOST_NAMES:
        names = results.areas.loc[layer.ids, "area_name"].tolist()
        _name_areas(page, box, shapes, names, colours, name_size)


def _is_dark(colours: Sequence[str]) -> np.ndarray:
    return to_rgba_array(colours)[:, :3] @ (0.3, 0.59, 0.11) < 0.5


def _paths(shapes: np.ndarray) -> list[Path]:
    """One path for each shape, holes and islands included."""
    parts, shape_of_part = shapely.get_parts(shapely.orient_polygons(shapes), return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    points, ring_of_point = shapely.get_coordinates(rings, return_index=True)
    codes = np.full(len(points), Path.LINETO)
    starts = np.flatnonzero(np.diff(ring_of_point, prepend=-1))
    codes[starts], codes[starts - 1] = Path.MOVETO, Path.CLOSEPOLY
    cuts = np.searchsorted(shape_of_part[part_of_ring[ring_of_point]], np.arange(1, len(shapes)))
    return list(map(Path, np.split(points, cuts), np.split(codes, cuts)))


def _outline(axes: Axes, paths: list[Path], halo: bool = False, **style: Any) -> None:
    if paths:
        if halo:
            style["path_effects"] = [withStroke(linewidth=style["linewidth"] + 1.6, foreground="w")]
        axes.add_artist(PathPatch(Path.make_compound_path(*paths), joinstyle="round", **style))


def _name_areas(
    page: Page, box: Box, shapes: np.ndarray, names: list[str], colours: list[str], size: float
) -> None:
    """The largest areas first; a name that would touch another, or dwarf its area, is left out."""
    taken: list[shapely.Polygon] = []
    for place in np.argsort(-shapely.area(shapes)):
        shape, colour = shapes[place], colours[place]
        x, y = shapely.maximum_inscribed_circle(shape, 0.5).coords[0]
        lines = wrap(names[place], 9 * size, size)
        half, rise = max(text_width(line, size) for line in ["", *lines]) / 2 + 1, len(lines) * size
        room = shapely.box(x - half, y - 0.55 * rise, x + half, y + 0.55 * rise)
        fits = len(lines) <= 3 and half <= x <= box.width - half
        is_on_area = shapely.intersection(room, shape).area > 0.6 * room.area
        if fits and is_on_area and not shapely.intersects(room, taken).any():
            taken.append(room)
            ink = "white" if _is_dark([colour])[0] else INK
            halo = [withStroke(linewidth=size / 6, foreground=colour)]
            for number, line in enumerate(lines):
                middle = box.bottom - y + 1.1 * size * (number - (len(lines) - 1) / 2)
                page.text(box.left + x, middle, line, size, ink, align="center", path_effects=halo)
