import codecs
import json
from io import BytesIO

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pyarrow.parquet
import pytest

from dashboard.exports import excel, selection
from dashboard.exports.tables import TABLE_ENDINGS, table_bytes, write_table
from data.problems import InputError
from engine.results.snapshot import Results
from tests.dashboard.awkward_study import ACCENTS, FORMULA, MARKUP, MATHS, edited, results

CHOICE = {"indicators": ["incidence", "p_deaths_target"], "years": [2005, 2018, 2025]}
IDS = {"area_id": str, "parent_area_id": str}
READERS = {
    "csv": lambda path: pd.read_csv(path, dtype=IDS),
    "xlsx": lambda path: pd.read_excel(path, dtype=IDS),
    "parquet": pd.read_parquet,
    "gpkg": lambda path: gpd.read_file(path, layer=0).drop(columns="geometry"),
}


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    """So that even this study is written in several."""
    monkeypatch.setattr(selection, "PIECE_ROWS", 30)


@pytest.mark.parametrize("ending", READERS)
def test_the_file_holds_the_table(ending, tmp_path):
    path = tmp_path / f"résumé 1.{ending}"
    write_table(edited(), path, **CHOICE)
    read, expected = READERS[ending](path), edited().table(**CHOICE)
    assert read.columns.tolist() == expected.columns.tolist()
    for column in ("area_id", "area_level", "year", "indicator", "projected", "simulated"):
        assert read[column].tolist() == expected[column].tolist()
    for column in ("mean", "lower", "upper"):
        np.testing.assert_array_equal(read[column].astype("float32"), expected[column])
    assert {ACCENTS, MARKUP, MATHS} <= set(read["area_name"])
    assert read.loc[read["area_id"] == "-12", "edit"].str.contains("2017").all()
    assert list(tmp_path.iterdir()) == [path]


def test_csv_opens_in_excel_with_accents_and_without_formulas():
    content = table_bytes(results(), "csv", ["A", "-12"], ["incidence_arc"], [2018])
    assert content.startswith(codecs.BOM_UTF8 + b"area_id,area_name,")
    read = pd.read_csv(BytesIO(content), dtype=IDS).set_index("area_id")
    assert read["area_name"].to_dict() == {"A": ACCENTS, "-12": f"'{FORMULA}"}
    assert read["lower"].dtype == float
    assert (read["lower"] < 0).any()


def test_excel_cells_are_typed_and_about_says_what_they_rest_on():
    content = table_bytes(edited(), "xlsx", ["-12"], ["p_deaths_target"], [2025], target=0.5)
    workbook = openpyxl.load_workbook(BytesIO(content))
    header, row = workbook["Estimates"].rows
    cells = {
        name.value: (cell.value, cell.data_type) for name, cell in zip(header, row, strict=True)
    }
    assert cells["area_id"] == ("-12", "s")
    assert cells["area_name"] == (FORMULA, "s")
    assert cells["year"] == (2025, "n")
    assert cells["projected"] == (True, "b")
    assert cells["lower"][0] is None
    assert "50%" in cells["unit"][0]

    assert {cell.data_type for row in workbook["About"].rows for cell in row} == {"s"}
    about = dict(workbook["About"].values)
    assert "Made up for tests" in about["Source"]
    assert "not for decisions" in about["Simulated"]
    assert "after 2018" in about["Projected"]
    assert about["Edit"] == "What-if of =1+1 with ART of 2017: 1234 people, 2018: 1500 people."
    assert "50%" in about["p_deaths_target"]


def test_rows_beyond_excels_limit_continue_on_further_sheets(monkeypatch):
    monkeypatch.setattr(excel, "SHEET_ROWS", 22)
    sheets = pd.read_excel(BytesIO(table_bytes(results(), "xlsx", **CHOICE)), sheet_name=None)
    assert list(sheets) == ["Estimates", "Estimates 2", "Estimates 3", "About"]
    parts = list(sheets.values())[:-1]
    assert [len(part) for part in parts] == [22, 22, 16]
    means = pd.concat(parts)["mean"].astype("float32")
    np.testing.assert_array_equal(means, results().table(**CHOICE)["mean"])


def test_excel_text_may_hold_what_xml_cannot():
    assert "a_x0007_&amp;_x005F_x0041_" in excel._text_xml("a\a&_x0041_")


def test_geopackage_rows_have_their_boundaries(tmp_path):
    write_table(results(), tmp_path / "all.gpkg", **CHOICE)
    read = gpd.read_file(tmp_path / "all.gpkg", layer="estimates").set_index("area_id")
    assert read.crs.to_epsg() == 4326
    assert read.geometry["007"].geom_equals(results().study.areas.geometry["007"]).all()
    assert read.geometry["TOTAL"].isna().all()
    filtered = "indicator = 'incidence' AND year = 2018"
    assert len(gpd.read_file(tmp_path / "all.gpkg", layer="estimates", where=filtered)) == 12
    about = gpd.read_file(tmp_path / "all.gpkg", layer="about")
    assert about["text"].str.contains("not for decisions").any()


def test_geojson_has_one_feature_an_area():
    content = table_bytes(edited(), "geojson", **CHOICE)
    collection = json.loads(content, parse_constant=pytest.fail)
    assert "not for decisions" in dict(collection["about"])["Simulated"]
    read = gpd.read_file(BytesIO(content)).set_index("area_id")
    assert read.index.tolist() == edited().areas.index.tolist()
    area = read.loc["-12"]
    assert (area["area_name"], area["simulated"], area["projected_after"]) == (FORMULA, True, 2018)
    numbers = area[["incidence_2018", "incidence_2018_lower", "incidence_2018_upper"]]
    expected = edited().estimates("incidence", ["-12"]).sel(year=2018).squeeze("area").to_numpy()
    np.testing.assert_array_equal(numbers.to_numpy("float32"), expected)
    assert area.geometry.equals(results().study.areas.geometry["-12"])


def test_parquet_carries_its_source():
    schema = pyarrow.parquet.read_schema(BytesIO(table_bytes(results(), "parquet", ["A"])))
    assert "Made up for tests" in dict(json.loads(schema.metadata[b"about"]))["Source"]


@pytest.mark.parametrize(
    ("ending", "choice", "message"),
    [
        ("xls", {}, "one of: .csv, .xlsx"),
        ("csv", {"area_ids": ["Atlantis"]}, "no area with the id 'Atlantis'"),
        ("csv", {"area_ids": []}, "None of the chosen areas"),
        ("csv", {"indicators": ["luck"]}, "no indicator 'luck'"),
        ("csv", {"years": [1999]}, "from 2000 to 2030"),
        ("csv", {"target": 0.77}, "multiple of 0.05"),
        ("gpkg", {"indicators": ["deaths_reduction"], "years": [2005]}, "measured from 2010"),
    ],
)
def test_a_bad_choice_names_its_remedy(ending, choice, message):
    with pytest.raises(InputError, match=message):
        table_bytes(results(), ending, **choice)


@pytest.mark.parametrize("ending", TABLE_ENDINGS)
def test_an_interrupted_export_keeps_the_old_file(ending, tmp_path, monkeypatch):
    fitted, table = results(), Results.table

    def interrupt_at_the_last_piece(self, area_ids, *choices):
        if fitted.areas.index[-1] in area_ids and "A" not in area_ids:
            raise KeyboardInterrupt
        return table(self, area_ids, *choices)

    monkeypatch.setattr(Results, "table", interrupt_at_the_last_piece)
    path = tmp_path / f"old.{ending}"
    path.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt):
        write_table(fitted, path, **CHOICE)
    assert [(file, file.read_bytes()) for file in tmp_path.iterdir()] == [(path, b"old")]
