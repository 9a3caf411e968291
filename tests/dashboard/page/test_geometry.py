import gzip
import json
from dataclasses import replace
from functools import reduce

import numpy as np
import shapely

from dashboard.page import geometry
from tests.dashboard.awkward_study import results


def decoded(study, level):
    """Each area's shape as the browser fills it: by the even-odd rule."""
    content = json.loads(gzip.decompress(geometry.level_file(study, level)))

    def shape(rings):
        points = (np.reshape(steps, (-1, 2)).cumsum(axis=0) / content["scale"] for steps in rings)
        polygons = [shapely.make_valid(shapely.Polygon(ring)) for ring in points]
        return reduce(shapely.symmetric_difference, polygons)

    return dict(zip(content["ids"], map(shape, content["rings"]), strict=True))


def with_shapes(study, **shapes):
    areas = study.areas.copy()
    for area_id, shape in shapes.items():
        areas.loc[area_id, "geometry"] = shape
    return replace(study, areas=areas)


def test_holes_islands_and_undivided_provinces_survive():
    lake, island = shapely.box(2.2, 1, 2.6, 2), shapely.box(2.3, 1.2, 2.4, 1.4)
    study = with_shapes(results().study, A21=shapely.box(2, 0, 3, 3) - lake | island)
    shapes = decoded(study, 2)
    assert set(shapes) == set(study.leaves)
    assert all(shape.equals(study.areas.geometry[i]) for i, shape in shapes.items())


def test_thinning_opens_no_gap_between_neighbours(monkeypatch):
    north = np.linspace(0, 3, 3000)
    wiggles = np.random.default_rng(1).normal(0, 0.002, north.size).cumsum()
    border = np.column_stack([3 + wiggles, north]).tolist()
    study = with_shapes(
        results().study,
        A21=shapely.Polygon([*border, (2, 3), (2, 0)]),
        A22=shapely.Polygon([*border, (3.9, 3), (3.9, 0)]),
    )
    monkeypatch.setattr(geometry, "MAX_VERTICES", 500)
    shapes = decoded(study, 2)
    west, east = shapes["A21"], shapes["A22"]
    assert 50 < shapely.get_num_coordinates(west) < 250
    assert (west & east).area == 0
    assert (west | east).equals(shapely.box(2, 0, 3.9, 3))


def test_the_key_follows_the_content():
    study = results().study
    assert geometry.geometry_key(replace(study)) == geometry.geometry_key(study)
    moved = with_shapes(study, A21=shapely.box(2, 0, 3, 2.9))
    assert geometry.geometry_key(moved) != geometry.geometry_key(study)
