"""Small folders that were once misread or refused, each with its right result."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from data.importers.naomi.importer import import_naomi
from data.importers.spectrum.importer import import_spectrum
from data.problems import InputError
from tests.data.importers.made_up import DISTRICTS, spectrum_file

CASES = Path(__file__).parents[2] / "cases"


def case(name):
    return CASES / name / "input"


def copied(name, tmp_path):
    return shutil.copytree(case(name), tmp_path / "input")


def test_half_of_the_regional_files_are_refused_until_the_others_are_added(tmp_path):
    folder = copied("missing-region-file", tmp_path)
    with pytest.raises(InputError, match=r"5\d% of the 326,400 in population\.csv"):
        import_naomi(folder, tmp_path / "out")
    assert not (tmp_path / "out").exists()
    for region in (12, 13):
        (folder / f"r{region}.PJNZ").write_bytes(spectrum_file(region=region))
    targets = import_naomi(folder).study.calibration.set_index("year")
    assert targets.loc[2013, "deaths"] == pytest.approx(4 * 490)


def test_art_for_all_ages_is_kept_under_that_group():
    counts = import_naomi(case("art-all-ages")).study.by_group["art"].query("area_id != 'MWI'")
    assert sorted(set(counts["area_id"])) == DISTRICTS
    assert counts[["age_from", "age_to"]].drop_duplicates().to_numpy().tolist() == [[0, 80]]
    assert counts.query("area_id == 'D0'")["on_art"].tolist() == [500] * 3


def test_surveys_by_sex_are_pooled():
    given = pd.read_csv(case("survey-by-sex") / "survey.csv").query("area_id != 'MWI'")
    expected = given.groupby(["area_id", "survey_id"])["estimate"].mean()  # equal numbers of each
    found = import_naomi(case("survey-by-sex")).study.prevalence.query("source != 'Spectrum'")
    assert found["mean"].tolist() == pytest.approx(expected.tolist())
    assert set(found["sample_size"]) == {800}


def test_the_output_package_is_a_study():
    imported = import_naomi(case("naomi-output-zip"))
    local = imported.study.prevalence.query("source == 'Naomi'")
    assert local["area_id"].tolist() == DISTRICTS
    assert local.iloc[0][["year", "mean", "lower", "upper"]].tolist() == [2019, 0.1, 0.09, 0.11]
    assert imported.study.art["coverage"].dropna().tolist() == [0.7] * 8
    assert "of the 200,000 in naomi_outputs.zip/indicators.csv" in imported.report.doubts[0]


def test_a_spectrum_file_alone_points_to_a_command_that_works():
    with pytest.raises(InputError, match="use hivatlas import spectrum"):
        import_naomi(case("spectrum-only"))
    assert len(import_spectrum(case("spectrum-only") / "national.PJNZ").study.leaves) == 28


def test_a_negative_cell_for_infants_does_not_matter():
    art = import_naomi(case("spectrum-negative-child-art")).study.art.set_index("year")
    assert art.loc[2013, "on_art"] == 3 * 70 * 36


def test_a_district_without_people_is_named_with_its_own_rows(tmp_path):
    folder = copied("import-row-numbers", tmp_path)
    with pytest.raises(InputError) as raised:
        import_naomi(folder)
    (problem,) = raised.value.problems
    assert str(problem).startswith("population.csv, rows 50-65: District 3 (D3) has nobody")
    rows = pd.read_csv(folder / "population.csv")
    rows.loc[50 - 2 : 65 - 2, "population"] = 2300
    rows.to_csv(folder / "population.csv", index=False)
    assert import_naomi(folder).study.leaves == DISTRICTS


def test_one_provinces_file_with_its_areas_is_a_study():
    imported = import_naomi(case("province-spectrum-remedy"))
    assert imported.study.calibration.set_index("year").loc[2013, "deaths"] == 490
    assert "taken to be the whole of the areas" in str(imported.report)
