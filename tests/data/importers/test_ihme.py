"""All on made-up files: no copy of IHME's was at hand."""

import pandas as pd
import pytest
from shapely import box

from data.importers.ihme.importer import import_ihme
from data.importers.places.geography import bundled_geography
from data.problems import InputError
from data.study.reading import read_study
from tests.data.importers.made_up import geojson, ihme_files, ihme_rows, workbook


def test_own_tables_by_code(tmp_path):
    prevalence, boundaries, population, art = ihme_files(tmp_path)
    imported = import_ihme(prevalence, boundaries, tmp_path / "out", population=population, art=art)
    study = read_study(tmp_path / "out")
    assert study.leaves == ["ADM2_1", "ADM2_2"]
    first = study.prevalence.iloc[0]
    assert first[["mean", "lower", "upper"]].tolist() == [0.105, 0.09, 0.12]
    assert len(study.prevalence) == 2 * 18
    assert study.population["population"].tolist() == [50_000, 80_000, 60_000, 90_000]
    assert study.art["area_id"].tolist() == ["ADM0_1"]
    assert study.settings.last_year == 2017
    assert "not calibrated" in str(imported.report)


def test_the_workbook_gives_art_and_targets(tmp_path):
    prevalence, boundaries, population, _ = ihme_files(tmp_path)
    book = workbook(tmp_path / "book.xlsx")
    study = import_ihme(prevalence, boundaries, population=population, workbook=book).study
    assert set(study.art["coverage"]) == {0.6}
    assert study.calibration.iloc[0][["year", "plhiv"]].tolist() == [2000, 11_000]
    assert "UNAIDS 2019" in study.settings.source


def test_population_by_sex_is_added_up_for_the_workbooks_targets(tmp_path):
    prevalence, boundaries, population, _ = ihme_files(tmp_path)
    rows = [f"{n},{y},{sex},25000" for n in (1, 2) for y in (2000, 2017) for sex in "FM"]
    population.write_text("\n".join(["ADM2_CODE,year,sex,population", *rows]), encoding="utf-8")
    book = workbook(tmp_path / "book.xlsx")
    study = import_ihme(prevalence, boundaries, population=population, workbook=book).study
    assert study.calibration.iloc[0]["plhiv"] == pytest.approx(10_000)


def test_other_boundaries_are_matched_by_name_and_get_the_bundled_population(tmp_path):
    prevalence, boundaries, _, _ = ihme_files(tmp_path)
    gadm = {"GID_0": "MWI", "COUNTRY": "Malawi", "GID_1": "MWI.1", "NAME_1": "Central"}
    halves = [("DOWA", box(32, -13.5, 36, -9)), ("Lilongwi", box(32, -18, 36, -13.5))]
    features = [(gadm | {"GID_2": name[0], "NAME_2": name}, shape) for name, shape in halves]
    boundaries.write_text(geojson(features), encoding="utf-8")
    imported = import_ihme(prevalence, boundaries, workbook=workbook(tmp_path / "book.xlsx"))

    assert set(imported.study.prevalence["area_id"]) == {"D"}
    assert "Lilongwi" in imported.report.unmatched[0].suggestions[0]
    _, bundled = bundled_geography()
    people = imported.study.population.query("year == 2020").set_index("area_id")["population"]
    assert people["MWI"] == bundled.query("area_id == 'MWI' and year == 2020")["population"].item()
    assert people["D"] + people["L"] == pytest.approx(people["MWI"], rel=0.001)
    assert 0.2 < people["D"] / people["MWI"] < 0.35  # the north is the emptier part


def test_a_code_missing_from_the_boundaries_is_listed(tmp_path):
    rows = ihme_rows().replace({"ADM2_CODE": {2: 99}})
    prevalence, boundaries, population, art = ihme_files(tmp_path, rows)
    report = import_ihme(prevalence, boundaries, population=population, art=art).report
    assert "ADM2_99" in str(report.unmatched[0])
    assert "from other areas for Lilongwe" in str(report)


def test_percent_or_fraction_is_never_guessed(tmp_path):
    rows = ihme_rows().assign(age_group_name="15-49\xa0years", mean=0.5, lower=0.4, upper=0.6)
    prevalence, boundaries, population, art = ihme_files(tmp_path, rows)
    with pytest.raises(InputError, match="--unit percent or --unit fraction"):
        import_ihme(prevalence, boundaries, population=population, art=art)
    study = import_ihme(
        prevalence, boundaries, population=population, art=art, unit="percent"
    ).study
    assert set(study.prevalence["mean"]) == {0.005}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows.assign(lower=rows["upper"] + 1), "row 2: .*swapped"),
        (lambda rows: pd.concat([rows, rows[:1].assign(mean=11)]), "is also in row 2"),
        (lambda rows: rows.assign(sex="Females"), "no prevalence for both sexes"),
        (lambda rows: rows.drop(columns="sex").assign(gender="F"), "no prevalence for both sexes"),
        (lambda rows: rows.assign(age_group_name="Women 15/49"), "may or may not mean ages"),
        (lambda rows: rows.assign(ADM0_CODE=7), "None of its areas"),
        (lambda rows: rows.drop(columns="mean"), "no column mean"),
    ],
)
def test_faults_are_named(tmp_path, change, message):
    prevalence, boundaries, population, art = ihme_files(tmp_path, change(ihme_rows()))
    with pytest.raises(InputError, match=message):
        import_ihme(prevalence, boundaries, population=population, art=art)
