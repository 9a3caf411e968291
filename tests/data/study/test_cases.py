"""Small studies that were once refused or misread. All their figures are made up."""

import shutil
from pathlib import Path

import pytest

from data.problems import InputError
from data.study.reading import read_study
from tests.process.processes import run

CASES = Path(__file__).with_name("cases")


def test_a_country_against_its_districts():
    [warning] = read_study(CASES / "country-population-unchecked").warnings
    assert (warning.file, warning.row) == ("population.csv", 2)
    assert "30,000 people in 2018, but the areas below it add up to 300,000" in warning.cause


def test_young_women_are_not_everyone():
    study = read_study(CASES / "study-sex-age-ignored")
    assert study.prevalence.empty
    groups = study.by_group["prevalence"][["sex", "age_from", "age_to"]]
    assert groups.to_numpy().tolist() == [["female", 15, 24]] * 3
    assert "only by sex or age" in study.warnings[0].cause


@pytest.mark.parametrize(
    ("case", "country", "name", "leaves"),
    [
        ("dhis2-boundaries", "uidCountry0", "Azania", 3),
        ("geoboundaries", "SWZ", "Eswatini", 3),
        ("topojson", "AAA", "Azania", 1),
    ],
)
def test_boundaries(case, country, name, leaves):
    study = read_study(CASES / case)
    assert (study.countries, len(study.leaves), study.warnings) == ([country], leaves, ())
    assert study.areas.at[country, "area_name"] == name
    assert study.areas.geometry[country].area == leaves


def test_periods_and_the_remedy_for_a_financial_year(tmp_path):
    folder = shutil.copytree(CASES / "dhis2-periods", tmp_path / "study")
    with pytest.raises(InputError) as caught:
        read_study(folder)
    [problem] = caught.value.problems
    assert problem.row == 7
    assert "ambiguous" in problem.cause and "Name D3" in problem.cause
    art = folder / "art.csv"
    art.write_text(art.read_text("utf-8").replace("FY17", "2017"), "utf-8")
    study = read_study(folder)
    assert study.art[["year", "on_art"]].to_numpy().tolist() == [[2017, 6000], [2018, 7000]] * 3
    assert not study.warnings


def test_bounds_beside_each_year():
    rows = read_study(CASES / "aidsinfo-wide").prevalence[["year", "mean", "lower", "upper"]]
    assert rows.to_numpy().tolist() == [[2017, 0.101, 0.09, 0.11], [2018, 0.1, 0.09, 0.11]]


def test_a_row_of_tags():
    study = read_study(CASES / "hxl-row")
    assert list(study.population["population"]) == [100_000] * 3
    assert [warning.row for warning in study.warnings] == [2]


def test_check_says_how_format_1_moves_on(tmp_path):
    folder = shutil.copytree(CASES / "topojson", tmp_path / "study")
    for version, lines in ((1, 1), (2, 0)):
        (folder / "study.toml").write_text(f"format = {version}", "utf-8")
        assert run("check", folder).count("Set format = 2") == lines
