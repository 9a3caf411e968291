"""Draws a map layer."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike

from dashboard.exports.legends import Key
from dashboard.exports.map_names import Names, is_dark
from dashboard.exports.page import Box, Page, Style
from dashboard.presentation import phrases
from dashboard.presentation.backdrop import backdrop, homes, neighbour_names
from dashboard.presentation.layer import MapLayer, areas_at
from dashboard.presentation.scales import NO_ESTIMATE_COLOUR
from dashboard.presentation.theme import INK, LAND, MARK_COLOURS, WATER
from engine.results.snapshot import Results

Projection = Callable[[np.ndarray], np.ndarray]

MOST_NAMES = 60  # a map of more areas names only those that are always labelled
_CALLOUT_SIZE = 8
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
    """The map, centred in the box, with its `chosen`, highest and lowest area labelled.

    With a `name_size`, the others are named where there is room.
    """
    geometry = results.study.areas.geometry
    shapes = geometry.loc[layer.ids].to_numpy()
    west, south, east, north = shapely.total_bounds(shapes)
    # Equirectangular, true to scale at the middle latitude.
    narrowing = math.cos(math.radians((south + north) / 2))
    zoom = 0.96 * min(box.width / ((east - west) * narrowing), box.height / (north - south))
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

    neighbours = _draw_ground(axes, results, within, project)
    shapes = project(shapes)
    paths, colours = _paths(shapes), layer.colours(year)
    thin = float(np.clip(np.sqrt(np.median(shapely.area(shapes))) / 70, 0.05, 0.5))
    border = _BORDER if layer.level == 0 else f"{_BORDER}80"
    fills = PathCollection(paths, facecolors=colours, edgecolors=border, linewidths=thin)
    fills.set(gid="areas", joinstyle="round")
    axes.add_collection(fills, autolim=False)
    dark = is_dark(colours)
    for group, ink in ((~dark, _HATCH["edgecolor"]), (dark, "#ffffff99")):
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
    if is_chosen := bool(chosen) and within in results.ancestors(chosen):
        outline = _paths(project(geometry.loc[[chosen]].to_numpy()))
        _outline(axes, outline, halo=True, facecolor="none", edgecolor=INK, linewidth=1.4)

    if layer.level == 0:
        for place in np.flatnonzero(shapely.area(shapes) < _SMALLEST_COUNTRY):
            spot = shapes[place].representative_point()
            axes.plot(spot.x, spot.y, "o", ms=6, mfc=colours[place], mec=_BORDER, mew=0.5)
    names, written = results.areas["area_name"], Names(page, box, name_size or _CALLOUT_SIZE)
    labels = {i: label.filled(name=names[i]) for i, label in layer.extremes(year).items()}
    marked = ({chosen: names[chosen]} if is_chosen else {}) | labels
    written.call_out(
        list(zip(project(geometry.loc[list(marked)].to_numpy()), marked.values(), strict=True)),
        shapes,
    )
    if name_size and len(shapes) <= MOST_NAMES:
        written.name_areas(shapes, ["" if i in marked else names[i] for i in layer.ids], colours)
    if name_size:
        written.name_neighbours(neighbours.to_numpy(), neighbours.index)


def _draw_ground(axes: Axes, results: Results, within: str, project: Projection) -> gpd.GeoSeries:
    """What lies around that area. Returns the neighbouring countries, by name."""
    study, tree = results.study, results.fitted.tree
    home = homes(study).get(tree.country[within])
    above = (area_id for area_id in (within, *tree.ancestors(within)) if tree.parent[area_id])
    others = [each for own in above for each in tree.children[tree.parent[own]] if each != own]

    def in_sight(shapes: ArrayLike) -> np.ndarray:
        # Cut beyond the frame, so that no border is drawn along the cut.
        (_, width), (_, height) = axes.get_xlim(), axes.get_ylim()
        return _clipped(project(np.asarray(shapes)), -2, -2, width + 2, height + 2)

    land = in_sight(study.areas.geometry.loc[others])
    lakes, neighbours = land[:0], gpd.GeoSeries()
    if home:
        countries, beyond, water = backdrop()
        placed, lakes = in_sight(countries), in_sight(water)
        land = np.concatenate([in_sight(beyond), placed, land])
        neighbours = gpd.GeoSeries(placed, countries.index).drop(home).rename(neighbour_names())
    for gid, shapes, colour, width in (("land", land, LAND, 0.8), ("lakes", lakes, WATER, 0)):
        if paths := _paths(shapes[~shapely.is_empty(shapes)]):
            fills = PathCollection(paths, facecolors=colour, edgecolors="w", linewidths=width)
            fills.set(gid=gid, joinstyle="round", zorder=0)
            axes.add_collection(fills, autolim=False)
    return neighbours


def _clipped(shapes: np.ndarray, *bounds: float) -> np.ndarray:
    cut = shapely.clip_by_rect(shapes, *bounds)
    return shapely.make_valid(cut, method="structure", keep_collapsed=False)


def _paths(shapes: np.ndarray) -> list[Path]:
    """One path for each shape, holes and islands included."""
    if not len(shapes):
        return []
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
