"""TopoJSON, in which neighbours share the arcs of their borders."""

from typing import Any

import numpy as np
import shapely

from data.formats.limits import MAX_POINTS, check_count
from data.messages import message
from data.problems import InputError, Problem


def features_of(topology: dict[str, Any], layer: str, name: str) -> list[dict[str, Any]]:
    """One of the topology's objects as GeoJSON's features, with shapes for their geometries."""
    whole = topology["objects"][layer]
    members = whole["geometries"] if whole["type"] == "GeometryCollection" else [whole]
    check_count(len(members), name)
    members = [member for member in members if isinstance(member, dict)]  # the rest are points
    arcs = [np.array([point[:2] for point in arc], float) for arc in topology["arcs"]]
    if transform := topology.get("transform"):  # whole numbers, each a step from the last
        arcs = [arc.cumsum(axis=0) * transform["scale"] + transform["translate"] for arc in arcs]
    polygons = [_polygons(member) for member in members]
    used = (at for parts in polygons for rings in parts for ring in rings for at in ring)
    if sum(len(arcs[max(at, ~at)]) for at in used) > MAX_POINTS:
        cause = message("The boundaries pass the limit of {limit:,} points.", limit=MAX_POINTS)
        raise InputError(Problem(name, cause, message("Simplify them in a GIS program.")))

    def points(ring: list[int]) -> np.ndarray:
        # A negative number is the complement of an arc that runs backwards.
        paths = [arcs[at] if at >= 0 else arcs[~at][::-1] for at in ring]
        return np.concatenate([paths[0][:1], *(path[1:] for path in paths)])

    return [
        member | {"geometry": polygon_of([[points(ring) for ring in rings] for rings in parts])}
        for member, parts in zip(members, polygons, strict=True)
    ]


def _polygons(member: dict[str, Any]) -> list[list[list[int]]]:
    if member.get("type") == "GeometryCollection":
        return [polygon for part in member["geometries"] for polygon in _polygons(part)]
    if member.get("type") == "Polygon":
        return [member["arcs"]]
    return member["arcs"] if member.get("type") == "MultiPolygon" else []


def polygon_of(parts: list[list[Any]]) -> shapely.Geometry:
    """A shape from the rings of each part. A ring of fewer than three points encloses nothing."""
    polygons = [
        shapely.Polygon(rings[0], [hole for hole in rings[1:] if len(hole) > 2])
        for rings in parts
        if rings and len(rings[0]) > 2
    ]
    return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)
