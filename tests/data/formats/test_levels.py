"""Boundaries that come a level at a time, zipped, or as TopoJSON."""

import json
import zipfile

import pytest
import shapely
from shapely import box

from data.formats.boundaries import read_boundaries
from data.problems import InputError, Report
from data.study.areas import check_areas
from data.study.writing import make_study, write_study
from tests.studies import made_up_parts

WEST, EAST = box(0, 0, 2, 1), box(2, 0, 4, 1)


def collection(*features):
    return json.dumps({
        "type": "FeatureCollection",
        "features": [
            {"type": "Feature", "properties": properties, "geometry": shape.__geo_interface__}
            for properties, shape in features
        ],
    })  # fmt: skip


def geoboundaries(level, **shapes):
    common = {"shapeGroup": "SWZ", "shapeType": f"ADM{level}"}
    return collection(*(({"shapeID": n, "shapeName": n} | common, s) for n, s in shapes.items()))


def read(tmp_path, files):
    with zipfile.ZipFile(path := tmp_path / "areas.zip", "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return checked(path)


def checked(path):
    report = Report()
    areas = check_areas(read_boundaries(path, report), path.name, report)
    report.raise_errors()
    return areas, [str(warning) for warning in report.warnings]


def test_geoboundaries_find_their_parents_by_overlap(tmp_path):
    districts = geoboundaries(2, a=box(0, 0, 1, 1), b=box(1, 0, 2.05, 1), c=box(1.5, 0, 3.2, 1))
    files = {
        "geoBoundaries-SWZ-ADM0.geojson": geoboundaries(0, Swaziland=WEST | EAST),
        "geoBoundaries-SWZ-ADM1.geojson": geoboundaries(1, W=WEST, E=EAST),
        "geoBoundaries-SWZ-ADM2.geojson": districts,
        "geoBoundaries-SWZ-ADM2_simplified.geojson": districts,
        "geoBoundaries-SWZ-ADM2-metaData.json": "{}",
    }
    areas, [warning] = read(tmp_path, files)
    parents = {"SWZ": "", "W": "SWZ", "E": "SWZ", "a": "W", "b": "W", "c": "E"}
    assert areas["parent_area_id"].to_dict() == parents
    assert "c is put in E, which holds only 71% of it" in warning


def test_a_shapefile_is_preferred_to_other_layers_in_its_zip(tmp_path):
    made_up_parts()[0].set_axis(["area_id", "n", "l", "p", "geometry"], axis=1).to_file(
        tmp_path / "d.shp"
    )
    with zipfile.ZipFile(path := tmp_path / "areas.zip", "w") as archive:
        archive.writestr("clinics.geojson", collection(({}, WEST)))
        for part in tmp_path.glob("d.*"):
            archive.write(part, part.name)
    assert len(read_boundaries(path)) == 7


def test_districts_alone_stand_below_their_country(tmp_path):
    areas, _ = read(tmp_path, {"a.geojson": geoboundaries(2, a=WEST, b=EAST)})
    assert areas["area_level"].to_dict() == {"SWZ": 0, "a": 1, "b": 1}


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ({"2.json": geoboundaries(2, a=EAST)}, "a lies in none of the provinces"),
        ({"2.json": geoboundaries(2, a=WEST), "3.json": geoboundaries(3, x=WEST)}, "two levels"),
    ],
)
def test_levels_that_make_no_hierarchy(tmp_path, more, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, {"1.json": geoboundaries(1, W=WEST)} | more)


def test_dhis2_s_third_level_brings_its_provinces_and_country(tmp_path):
    features = [
        (
            {
                "id": n,
                "name": n,
                "level": "3",
                "parentId": p,
                "parentName": f"Region {p}",
                "parentGraph": f"C/{p}",
            },
            shape,
        )
        for n, p, shape in (("a", "P", WEST), ("b", "Q", EAST))
    ]
    areas, _ = read(tmp_path, {"units.geojson": collection(*features)})
    assert areas["parent_area_id"].to_dict() == {"C": "", "P": "C", "Q": "C", "a": "P", "b": "Q"}
    assert areas.at["Q", "area_name"] == "Region Q"


def test_sierra_leone_from_dhis2(public):
    areas, warnings = checked(public / "dhis2" / "sierra-leone-districts.geojson")
    assert (list(areas["area_level"].value_counts()), warnings) == ([13, 1], [])
    assert list(areas.query("area_level == 0")["area_name"]) == ["Sierra Leone"]


@pytest.mark.parametrize(("parent", "country"), [("MWI", "Malawi"), (None, "COUNTRY")])
def test_a_missing_country_is_made(tmp_path, parent, country):
    own = {"area_id": "W", "area_name": "West", "area_level": 1, "parent_area_id": parent}
    areas, [warning] = read(tmp_path, {"areas.geojson": collection((own, WEST))})
    assert list(areas["area_name"]) == [country, "West"]
    assert "no country, so one is made" in warning


def test_topojson_with_shared_and_quantised_arcs(tmp_path):
    topology = {
        "type": "Topology",
        "transform": {"scale": [0.5, 0.25], "translate": [30, -14]},
        "arcs": [
            [[2, 0], [0, 4]],
            [[2, 4], [-2, 0], [0, -4], [2, 0]],
            [[2, 0], [4, 0], [0, 4], [-4, 0]],
        ],
        "objects": {
            "any": {
                "type": "GeometryCollection",
                "geometries": [
                    {"type": "Polygon", "arcs": [[0, 1]], "properties": {"n": 1}},
                    {"type": "MultiPolygon", "arcs": [[[2, -1]]], "properties": {"n": 2}},
                ],
            }
        },
    }
    (path := tmp_path / "areas.topojson").write_text(json.dumps(topology), "utf-8")
    west, east = read_boundaries(path).geometry
    assert west.equals(box(30, -14, 31, -13)) and east.equals(box(31, -14, 33, -13))


def test_written_rings_follow_the_right_hand_rule(tmp_path):
    areas, tables, settings = made_up_parts(provinces=1)
    holed = box(21, -9, 22, -8).difference(box(21.2, -8.8, 21.4, -8.6))
    areas.loc[2, "geometry"] = shapely.orient_polygons(holed, exterior_cw=True)
    write_study(make_study(areas, tables, settings), tmp_path)
    shapes = shapely.get_parts(shapely.from_geojson((tmp_path / "areas.geojson").read_bytes()))
    assert [shape.exterior.is_ccw for shape in shapes] == [True] * 4
    assert [hole.is_ccw for shape in shapes for hole in shape.interiors] == [False] * 3
