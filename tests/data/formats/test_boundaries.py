import json
import shutil
import zipfile

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from shapely import box

from data.formats.boundaries import areas_from_layer, read_boundaries, tidy_layer
from data.problems import InputError, Report
from data.study.areas import check_areas
from data.study.reading import read_study
from data.study.writing import make_study, write_study
from tests.studies import made_up_parts

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "ignore::RuntimeWarning")
UTM = 32734


@pytest.fixture
def areas():
    """Rows: AAA, AAA_1, AAA_1_1, AAA_1_2."""
    areas = made_up_parts(provinces=1)[0]
    areas.loc[2, "area_name"] = "Bouaké"
    return areas


@pytest.fixture(scope="module")
def plain():
    areas, tables, settings = made_up_parts(provinces=1)
    areas.loc[2, "area_name"] = "Bouaké"
    return make_study(areas, tables, settings)


def study_with(areas, **tables):
    _, made_up, settings = made_up_parts(provinces=1)
    return make_study(areas, made_up | tables, settings)


def save(areas, path, **options):
    if path.suffix == ".parquet":
        areas.to_parquet(path)
    elif path.suffix == ".zip":
        leave_out = options.pop("leave_out", "")
        (parts := path.parent / "parts").mkdir()
        areas.to_file(parts / "Districts.shp", **options)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("__MACOSX/._Districts.shp", "")
            for part in parts.iterdir():
                if part.suffix != leave_out:
                    archive.write(part, f"my maps/{part.name}")
    else:
        areas.to_file(path, **options)
    return path


@pytest.mark.parametrize("crs", [4326, UTM])
@pytest.mark.parametrize("ending", ["geojson", "gpkg", "parquet", "zip"])
def test_every_format_and_crs_gives_the_same_areas(plain, areas, tmp_path, ending, crs):
    folder, expected = tmp_path / "study", plain.areas
    write_study(plain, folder)
    (folder / "areas.geojson").unlink()
    save(areas.to_crs(crs), folder / f"areas.{ending}")
    study = read_study(folder)
    assert not study.warnings
    assert study.areas.crs.to_epsg() == 4326
    pd.testing.assert_frame_equal(study.areas.iloc[:, :4], expected.iloc[:, :4])
    assert study.areas.bounds.to_numpy() == pytest.approx(expected.bounds.to_numpy())


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_that_states_no_encoding(areas, tmp_path, encoding):
    path = save(areas, tmp_path / "a.zip", encoding=encoding, leave_out=".cpg")
    assert read_boundaries(path)["area_name"][2] == "Bouaké"


@pytest.mark.parametrize("ending", ["gpkg", "parquet", "zip"])
def test_degrees_without_a_crs_are_assumed_and_said_to_be(areas, tmp_path, ending):
    report = Report()
    path = save(areas.set_crs(None, allow_override=True), tmp_path / f"a.{ending}")
    assert list(read_boundaries(path, report).total_bounds) == list(areas.total_bounds)
    assert "No coordinate system is stated" in str(report.warnings[0])


@pytest.mark.parametrize("ending", ["geojson", "zip"])
def test_metres_without_a_crs_are_refused(areas, tmp_path, ending):
    path = save(areas.to_crs(UTM).set_crs(None, allow_override=True), tmp_path / f"a.{ending}")
    with pytest.raises(InputError, match="not longitudes and latitudes"):
        read_boundaries(path)


@pytest.mark.parametrize("ending", ["geojson", "gpkg", "parquet", "zip"])
def test_a_truncated_file(areas, tmp_path, ending):
    path = save(areas, tmp_path / f"a.{ending}")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match="cut short"):
        read_boundaries(path)


def test_a_shapefile_without_its_attributes(areas, tmp_path):
    with pytest.raises(InputError, match=r"lacks its \.dbf"):
        read_boundaries(save(areas, tmp_path / "a.zip", leave_out=".dbf"))


def test_a_file_is_not_read_as_another_format(areas, tmp_path):
    shutil.copy(save(areas, tmp_path / "a.geojson"), tmp_path / "a.gpkg")
    with pytest.raises(InputError, match=r"not a \.gpkg file"):
        read_boundaries(tmp_path / "a.gpkg")


def test_among_layers_only_a_clear_choice_is_made(areas, tmp_path):
    path = tmp_path / "a.gpkg"
    for layer in ("roads", "clinics"):
        save(areas[2:3], path, layer=layer)
    with pytest.raises(InputError, match="several layers: roads, clinics"):
        read_boundaries(path)
    assert len(read_boundaries(save(areas, path, layer="ADM_ADM_2"))) == 4


@pytest.mark.parametrize(
    ("rings", "area"),
    [
        ([[[0, 0], [2, 2], [2, 0], [0, 2], [0, 0]]], 2),  # a bow tie
        ([[[0, 0], [1, 0], [1, 1], [0, 1]]], 1),  # not closed
        ([[[0, 0, 9], [1, 0, 9], [1, 1, 9], [0, 1, 9], [0, 0, 9]]], 1),  # with heights
        ([[[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]], [[0.5, 0.5]]], 1),  # a point for a hole
    ],
)
def test_invalid_rings_are_mended(tmp_path, rings, area):
    feature = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": rings}}
    path = tmp_path / "a.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}), "utf-16")
    [shape] = read_boundaries(path).geometry
    assert (shape.is_valid, shape.has_z, shape.area) == (True, False, area)


def test_parents_without_geometry_are_dissolved(plain):
    shapes = plain.areas.geometry
    assert shapes["AAA"].equals(box(21, -9, 22, -7))
    assert shapes["AAA_1"].equals(shapes["AAA"])


def test_a_district_in_several_features_is_joined(areas):
    island = areas.loc[[2]].set_geometry([box(30, 0, 31, 1)], crs=4326)
    study = study_with(pd.concat([areas, island]))
    assert study.areas.geometry["AAA_1_1"].area == 2
    assert "joined into one area: AAA_1_1" in str(study.warnings[0])


@pytest.mark.parametrize(
    ("row", "column", "value", "message"),
    [
        (3, "area_id", "AAA_1_1", "feature 4: An earlier feature has the id AAA_1_1"),
        (3, "area_id", "TOTAL", "feature 4: The id TOTAL is reserved"),
        (3, "area_id", None, "feature 4: area_id is empty"),
        (3, "area_level", 3, 'feature 4: The area_level of Azania District 1.2 (AAA_1_2) is "3"'),
        (3, "parent_area_id", "", "feature 4: Azania District 1.2 (AAA_1_2) has no parent"),
        (3, "parent_area_id", "AAA_9", '"AAA_9", is not among the areas'),
        (3, "parent_area_id", "AAA", "level 2, but its parent AAA is at level 0"),
        (
            3,
            "parent_area_id",
            "AAA_1_2",
            "feature 4: The parents of Azania District 1.2 (AAA_1_2) form a cycle",
        ),
        (0, "parent_area_id", "AAA_1_1", "feature 1: The parents of Azania (AAA) form a cycle"),
        (3, "geometry", None, "feature 4: Azania District 1.2 (AAA_1_2) has no polygon"),
        (
            3,
            "geometry",
            shapely.Point(21, -8),
            "feature 4: Azania District 1.2 (AAA_1_2) has no polygon",
        ),
    ],
)
def test_a_faulty_feature_is_named(areas, row, column, value, message):
    areas.loc[row, column] = value
    report = Report()
    check_areas(tidy_layer(areas, "areas", report), "areas", report)
    assert message in str(report.errors[0])


def test_two_districts_of_one_name_stop_only_a_table_keyed_by_name(areas):
    areas.loc[3, "area_name"] = "BOUAKÉ"
    assert "share a name: BOUAKÉ (AAA_1_2), Bouaké (AAA_1_1)" in str(study_with(areas).warnings[0])
    art = pd.DataFrame({"area_name": ["Bouake"], "year": 2018, "on_art": 500})
    with pytest.raises(InputError, match='area is named "Bouake": AAA_1_1, AAA_1_2'):
        study_with(areas, art=art)


def test_ids_survive_a_spreadsheet():
    areas = gpd.GeoDataFrame(
        {
            "area_id": ["NA", "01", "12"],
            "area_name": ["Namibia", "Erongo", "Oshana"],
            "area_level": [0, 1, 1],
            "parent_area_id": ["NA", "NA", "na"],
        },
        geometry=[None, box(0, 0, 1, 1), box(1, 0, 2, 1)],
        crs=4326,
    )
    rows = pd.DataFrame({"area_id": [1.0, 12.0], "year": 2018})
    tables = {"population": 5e4, "prevalence": 0.1, "art": 900}
    tables = {kind: rows.assign(population=v, mean=v, on_art=v) for kind, v in tables.items()}
    study = make_study(areas, tables, {})
    assert list(study.art["area_id"]) == study.leaves == ["01", "12"]
    assert list(study.areas["country_id"]) == ["NA"] * 3


def test_a_district_without_rows_is_pointed_out():
    areas, tables, settings = made_up_parts()
    tables["art"] = tables["art"].query("area_id != 'AAA_2_1'")
    [warning] = make_study(areas, tables, settings).warnings
    assert "art.csv: There are no rows for Azania District 2.1 (AAA_2_1)" in str(warning)


@pytest.mark.parametrize(
    ("headings", "ids"),
    [
        (
            "ADM0_CODE ADM0_NAME ADM1_CODE ADM1_NAME ADM2_CODE ADM2_NAME",
            "ADM0_7 ADM1_1 ADM1_2 ADM2_3",
        ),
        ("GID_0 COUNTRY GID_1 NAME_1 GID_2 NAME_2", "7 1 2 3"),
        ("ADM0_PCODE ADM0_FR ADM1_PCODE ADM1_FR ADM2_PCODE ADM2_FR", "7 1 2 3"),
    ],
)
def test_one_layer_files_name_their_hierarchy(tmp_path, headings, ids):
    rows = [(7, "Azania", 1, "Nord", 3, "Bouaké"), (7, "Azania", 2, "Île", None, None)]
    shapes = [box(0, 0, 1, 1), box(2, 0, 3, 1)]
    layer = gpd.GeoDataFrame(rows, columns=headings.split(), geometry=shapes, crs=4326)
    areas = areas_from_layer(read_boundaries(save(layer, tmp_path / "a.zip")), "a.zip")
    country, north, island, district = ids.split()
    assert areas.to_numpy().tolist() == [
        [country, "Azania", 0, "", None],
        [north, "Nord", 1, country, None],
        [island, "Île", 1, country, areas.geometry[2]],
        [district, "Bouaké", 2, north, areas.geometry[3]],
    ]
    assert areas.geometry[2].equals(shapes[1]) and areas.geometry[3].equals(shapes[0])

    tables = {"population": 5e4, "prevalence": 0.1, "art": 900}
    keys = pd.DataFrame({"area_id": [island, district], "year": 2018})
    tables = {kind: keys.assign(population=v, mean=v, on_art=v) for kind, v in tables.items()}
    assert make_study(layer, tables, {}).leaves == [island, district]


def test_a_code_under_two_parents_is_refused():
    columns = {"gid_0": "A", "gid_1": ["A.1", "A.2"], "gid_2": "D"}
    layer = gpd.GeoDataFrame(columns, geometry=[box(0, 0, 1, 1)] * 2, crs=4326)
    with pytest.raises(InputError, match="more than one parent: D"):
        areas_from_layer(layer, "a.zip")
