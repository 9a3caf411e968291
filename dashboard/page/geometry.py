"""Boundaries for the browser: one small file a level, named by its content."""

import gzip
import hashlib
import json
import math
import threading
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import shapely

from dashboard.presentation.backdrop import backdrop, homes
from data.study.schema import TOTAL_ID, Study

# A vertex costs about two bytes on the wire, and time whenever the map is repainted.
MAX_VERTICES = 400_000
# Grid steps across the study: about 30 m for a continent, and finer for a country.
MIN_GRID_STEPS = 250_000
MAX_LABELLED = 200
BACKDROP_SCALE = 500  # steps of about 200 m
FORMAT = b"1"  # part of the key, so that browsers drop files in an older encoding

Place = tuple[str, float, float, float]

_encoding = threading.Lock()


@lru_cache(maxsize=5)  # a server holds several studies
def geometry_key(study: Study) -> str:
    """Changes with a boundary, a name, the hierarchy or a setting; open pages then reload."""
    digest = hashlib.sha256(FORMAT + study.settings.model_dump_json().encode())
    digest.update(study.areas.drop(columns="geometry").to_csv().encode())
    digest.update(shapely.get_coordinates(study.areas.geometry.values).tobytes())
    return digest.hexdigest()[:16]


def level_file(study: Study, level: int) -> bytes:
    """Gzipped JSON: `ids`, and for each its rings as steps (dx, dy, dx, ...) of 1/`scale` degree.

    Outer rings and holes are not told apart: the map fills by the even-odd rule.
    """
    with _encoding:  # visitors who arrive together wait for one encoding
        return _level_file(study, level)


@lru_cache(maxsize=12)
def _level_file(study: Study, level: int) -> bytes:
    levels = study.areas["area_level"]
    undivided = (levels < level) & study.areas.index.isin(study.leaves)
    areas = study.areas[(levels == level) | undivided]
    west, south, east, north = study.areas.total_bounds
    extent = max(east - west, north - south)
    scale = 1000 * math.ceil(MIN_GRID_STEPS / extent / 1000)
    shapes = _thinned(np.asarray(areas.geometry.values), step=1 / scale)
    content: dict[str, object] = {
        "ids": list(areas.index),
        "scale": scale,
        "rings": _rings(shapes, scale),
    }
    return _packed(content)


@lru_cache(maxsize=5)
def backdrop_file(study: Study) -> bytes:
    """`homes`, then `countries`, `land` and `lakes` encoded as levels, and empty with no home."""
    content: dict[str, object] = {"homes": homes(study)}
    for name, whole in backdrop()._asdict().items():
        shapes = whole if homes(study) else whole[:0]
        ids = list(shapes.index if name == "countries" else range(len(shapes)))
        rings = _rings(np.asarray(shapes), BACKDROP_SCALE)
        content[name] = {"ids": ids, "scale": BACKDROP_SCALE, "rings": rings}
    return _packed(content)


def _packed(content: dict[str, object]) -> bytes:
    return gzip.compress(json.dumps(content, separators=(",", ":")).encode(), 4, mtime=0)


def bounds(study: Study, area_id: str) -> list[float]:
    """West, south, east and north."""
    areas = study.areas
    shapes = areas.geometry.values
    rows = (
        areas["area_level"].to_numpy() == 0
        if area_id == TOTAL_ID
        else [areas.index.get_loc(area_id)]
    )
    return shapes[rows].total_bounds.tolist()


def label_places(study: Study, area_ids: Sequence[str]) -> list[Place]:
    """Id, centre and radius of the largest circle in each area, largest first; none if many."""
    return _label_places(study, tuple(area_ids)) if len(area_ids) <= MAX_LABELLED else []


@lru_cache(maxsize=64)
def _label_places(study: Study, area_ids: tuple[str, ...]) -> list[Place]:
    shapes = np.asarray(study.areas.geometry.loc[list(area_ids)].values)
    tolerance = np.sqrt(shapely.area(shapes)) / 20
    radii = shapely.maximum_inscribed_circle(shapes, tolerance)
    centres = shapely.get_coordinates(shapely.get_point(radii, 0)).T
    places = zip(area_ids, centres[0], centres[1], shapely.length(radii), strict=True)
    return sorted(places, key=lambda place: -place[3])


def _thinned(shapes: np.ndarray, step: float) -> np.ndarray:
    """Simplified until small enough; neighbours together, so that no gap opens between them."""
    count = shapely.get_num_coordinates(shapes).sum()
    tolerance = 4 * step
    while count > MAX_VERTICES and tolerance < 10_000 * step:
        tolerance *= max(1.5, count / MAX_VERTICES)
        shapes = shapely.coverage_simplify(shapes, tolerance)
        count = shapely.get_num_coordinates(shapes).sum()
    return shapes


def _rings(shapes: np.ndarray, scale: float) -> list[list[list[int]]]:
    polygons, shape_of_polygon = shapely.get_parts(shapes, return_index=True)
    rings, polygon_of_ring = shapely.get_rings(polygons, return_index=True)
    points = np.rint(shapely.get_coordinates(rings) * scale).astype(np.int64)
    counts = shapely.get_num_coordinates(rings)
    starts = np.cumsum(counts) - counts
    steps = np.diff(points, axis=0, prepend=[[0, 0]])
    steps[starts] = points[starts]
    flat = steps.ravel().tolist()
    by_shape: list[list[list[int]]] = [[] for _ in shapes]
    for shape, start, count in zip(shape_of_polygon[polygon_of_ring], starts, counts, strict=True):
        by_shape[shape].append(flat[2 * start : 2 * (start + count - 1)])  # less the closing point
    return by_shape
