import numpy as np
import pandas as pd
import pytest
from shapely.affinity import translate

from data.importers.examples import import_example
from data.importers.naomi.importer import import_naomi
from data.problems import InputError
from data.study.reading import read_study
from tests.data.importers.made_up import (
    DISTRICTS,
    naomi_areas,
    naomi_folder,
    naomi_tables,
    spectrum_file,
    zipped,
)


def by_area(table, column, year):
    return table[table["year"] == year].set_index("area_id")[column].to_dict()


def test_malawi_gives_the_inputs_of_the_malawi_study(public, tmp_path):
    import_example("malawi", tmp_path / "study", source=public)
    found, expected = read_study(tmp_path / "study"), read_study(public / "malawi-study")

    columns = ["area_level", "parent_area_id"]
    pd.testing.assert_frame_equal(found.areas[columns], expected.areas[columns])
    assert found.areas["area_name"].drop("MWI").equals(expected.areas["area_name"].drop("MWI"))
    assert found.settings.model == expected.settings.model
    assert (found.settings.first_year, found.settings.last_year) == (2000, 2023)
    # Half of the last digit in the study's files, and of ours.
    rounding = dict.fromkeys(["mean", "lower", "upper", "background_mortality"], 5.6e-6)
    rounding["sample_size"] = 0.056
    for kind in ("population", "prevalence", "art", "anc", "calibration"):
        ours, theirs = getattr(found, kind), getattr(expected, kind)
        pd.testing.assert_frame_equal(ours[["area_id", "year"]], theirs[["area_id", "year"]])
        for column in theirs.select_dtypes("float"):
            tolerance = rounding.get(column, 0.56)
            np.testing.assert_allclose(ours[column], theirs[column], rtol=0, atol=tolerance)


def test_files_are_recognised_by_content_and_the_study_says_what_was_assumed(tmp_path):
    folder = naomi_folder(tmp_path / "in")
    (folder / "options.json").write_text("{}", encoding="utf-8")
    (folder / "phones.csv").write_text("name,phone\nClinic,1\n", encoding="utf-8")
    imported = import_naomi(folder, tmp_path / "out", leave_out_surveys=["PHIA2016"])
    study = read_study(tmp_path / "out")

    assert study.leaves == DISTRICTS
    assert study.areas.loc["D5", "parent_area_id"] == "P1"
    assert by_area(study.population, "population", 2010)["D1"] == 4 * 2100
    assert by_area(study.art, "on_art", 2018)["D1"] == 501
    assert study.anc.iloc[0][["tested", "positive"]].tolist() == [1000, 80]
    assert set(study.prevalence["source"]) == {"Spectrum", "DHS2010"}
    assert "MWI" not in set(study.prevalence.query("source == 'DHS2010'")["area_id"])
    assert study.settings.last_year == 2019
    assert study.settings.model.art_transmission_reduction == 0.75
    for words in ("plus or minus 6%", "PHIA2016", "options.json, phones.csv", "level 2 (Zone"):
        assert words in str(imported.report)
        assert words in " ".join(study.settings.notes)


def test_a_coarser_district_level_adds_up_the_areas_below(tmp_path):
    art = naomi_tables()["art"].query("area_id != 'D7' or calendar_quarter != 'CY2019Q4'")
    imported = import_naomi(naomi_folder(tmp_path, art=art), district_level=2, last_year=2018)
    study = imported.study
    assert study.leaves == ["Z0", "Z1", "Z2", "Z3"]
    assert study.settings.last_year == 2018
    assert by_area(study.population, "population", 2010)["Z0"] == 4 * 4100
    assert by_area(study.prevalence, "mean", 2010)["Z0"] == pytest.approx(0.065)
    assert by_area(study.prevalence, "sample_size", 2010)["Z0"] == 800
    assert by_area(study.art, "on_art", 2019) == {"Z0": 1001, "Z1": 1005, "Z2": 1009}
    assert "rows for parts of Z3" in str(imported.report)


def test_totals_beside_their_parts_count_once(tmp_path):
    tables = naomi_tables()
    people = tables["population"]
    both = people[people["sex"] == "male"].assign(sex="both", population=lambda t: 2 * t.population)
    wide = both[both["age_group"] == "Y015_024"].assign(
        age_group="Y015_049", population=lambda t: 2 * t.population
    )
    province = tables["anc"].iloc[:1].assign(area_id="P0", anc_tested=3600)
    folder = naomi_folder(
        tmp_path,
        population=pd.concat([people, both, wide, people.iloc[:3]]),
        anc=pd.concat([tables["anc"], province]),
    )
    study = import_naomi(folder).study
    assert by_area(study.population, "population", 2010)["D1"] == 4 * 2100
    assert list(study.anc["area_id"]) == DISTRICTS


def test_art_by_province_zone_and_district_in_different_years(tmp_path):
    rows = [("P0", "CY2015Q4", 900), ("Z0", "CY2016Q4", 500), ("Z1", "CY2016Q4", 600)]
    rows += [("D0", "CY2017Q2", 280), ("D0", "CY2017Q4", 300), ("MWI", "CY2017Q4", 9)]
    rows += [("D0", "CY2018Q3", 320), ("D0", "CY2018Q4", None), ("D1", "CY2018Q4", None)]
    art = pd.DataFrame(rows, columns=["area_id", "calendar_quarter", "art_current"])
    imported = import_naomi(naomi_folder(tmp_path, art=art.assign(age_group="Y015_999")))
    local = imported.study.art.query("area_id != 'MWI'").set_index(["area_id", "year"])["on_art"]
    expected = {("D0", 2017): 300, ("D0", 2018): 320, ("P0", 2015): 900, ("P0", 2016): 1100}
    assert local.to_dict() == expected
    report = str(imported.report)
    assert "nearest quarter stands for the year's end in 2018" in report
    assert "D1 in 2018, where a figure" in report
    assert "ART rows for MWI: Spectrum's are used" in report


def test_provincial_spectrum_files_give_provinces_their_own_series(tmp_path):
    regions = zipped({f"{n}.PJNZ": spectrum_file(region=10 + n, scale=1 + n) for n in (0, 1)})
    study = import_naomi(naomi_folder(tmp_path, spectrum=regions)).study
    deaths = by_area(study.calibration, "deaths", 2013)
    assert deaths == pytest.approx({"P0": 490, "P1": 980, "MWI": 1470})
    assert set(study.prevalence.query("source == 'Spectrum'")["area_id"]) == {"P0", "P1"}


def test_a_district_in_two_features_and_two_districts_of_one_name(tmp_path):
    areas = naomi_areas()
    properties, shape = areas[-1]
    properties["area_name"] = "District 6"
    areas.append((properties, translate(shape, yoff=2)))
    study = import_naomi(naomi_folder(tmp_path, areas=areas)).study
    assert study.leaves == DISTRICTS
    assert len(study.areas.loc["D7", "geometry"].geoms) == 2
    assert any("share a name" in warning.cause for warning in study.warnings)


def changed(kind, row, **cells):
    table = naomi_tables()[kind].astype(object)
    table.loc[row, list(cells)] = list(cells.values())
    return {kind: table}


def with_cycle():
    areas = naomi_areas()
    areas[1][0]["parent_area_id"] = "D0"
    return {"areas": areas}


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        (lambda: changed("art", 3, area_id="D99"), {}, r'e\.csv, row 5: The area_id "D99"'),
        (lambda: changed("art", 0, age_group="Y015_999"), {}, "row 3: An earlier row is for D0"),
        (lambda: changed("art", 1, art_current=-999), {}, "row 3: .* negative"),
        (lambda: changed("art", 1, calendar_quarter="Dec 17"), {}, "row 3: .*CY2018Q4"),
        (lambda: changed("population", 0, age_group="kids"), {}, "row 2: .*no age group"),
        (lambda: changed("survey", 0, estimate=6.5), {}, "row 2: .*may be in percent"),
        (lambda: changed("anc", 0, anc_tested=5), {}, "row 2: .*swapped"),
        (lambda: {"population": None}, {}, "There is no population file"),
        (lambda: {"anc": naomi_tables()["art"]}, {}, r"e\.csv, f\.csv: .*the ART file"),
        (with_cycle, {}, "P0 is at level 1, but its parent .* cycle"),
        (lambda: {"spectrum": spectrum_file()[:999]}, {}, r"b\.zip: .*cut short"),
        (lambda: {"spectrum": spectrum_file(country=894)}, {}, "for Zambia, but .* Malawi"),
        (lambda: {"spectrum": spectrum_file(region=10)}, {}, "11, which no file has"),
        (dict, {"leave_out_surveys": ["DHS2011"]}, "no survey DHS2011.*DHS2010, PHIA2016"),
        (dict, {"province_level": 3}, r"cannot have provinces at level 3.*Zone, 4 areas"),
        (dict, {"last_year": 2040}, "no estimates that end in 2040"),
    ],
)
def test_faults_are_named_and_nothing_is_written(tmp_path, files, options, message):
    with pytest.raises(InputError, match=message):
        import_naomi(naomi_folder(tmp_path / "in", **files()), tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()
