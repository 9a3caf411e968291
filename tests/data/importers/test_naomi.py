import shutil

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
    geojson,
    naomi_areas,
    naomi_folder,
    naomi_tables,
    spectrum_file,
    zipped,
)


def by_area(table, column, year):
    return table[table["year"] == year].set_index("area_id")[column].to_dict()


def clinic_counts(study):
    return study.by_group["art"].query("sex == 'both' and on_art >= 0")


def test_malawi_gives_the_inputs_of_the_malawi_study(public, tmp_path):
    import_example("malawi", tmp_path / "study", source=public)
    found, expected = read_study(tmp_path / "study"), read_study(public / "malawi-study")

    columns = ["area_level", "parent_area_id"]
    pd.testing.assert_frame_equal(found.areas[columns], expected.areas[columns])
    assert found.areas["area_name"].drop("MWI").equals(expected.areas["area_name"].drop("MWI"))
    assert found.settings.model.model_dump(
        exclude={"rates", "art"}
    ) == expected.settings.model.model_dump(exclude={"rates", "art"})
    assert (found.settings.first_year, found.settings.last_year) == (2000, 2023)
    # Half of the last digit in the study's files, and of ours.
    rounding = dict.fromkeys(["mean", "lower", "upper", "background_mortality"], 5.6e-6)
    rounding["sample_size"] = 0.056
    for kind in ("population", "prevalence", "art", "anc", "calibration"):
        ours, theirs = getattr(found, kind), getattr(expected, kind)
        theirs = theirs.dropna(axis=1, how="all")
        if kind == "art":  # that study has no groups, and art_current was adjusted from 2019 on
            counts = pd.concat([ours.dropna(subset="on_art"), clinic_counts(found)])
            ours, theirs = (
                rows.query("area_id == 'MWI' or year < 2019")
                .sort_values(["area_id", "year"])
                .reset_index(drop=True)
                for rows in (counts, theirs)
            )
        pd.testing.assert_frame_equal(ours[["area_id", "year"]], theirs[["area_id", "year"]])
        for column in theirs.select_dtypes("float"):
            tolerance = rounding.get(column, 0.56)
            np.testing.assert_allclose(ours[column], theirs[column], rtol=0, atol=tolerance)

    assert clinic_counts(found).query("year == 2023")["on_art"].sum() == 894_117
    assert found.anc["already_on_art"].notna().all()
    surveyed = found.art.dropna(subset="sample_size")
    assert (set(surveyed["source"]), len(surveyed)) == ({"DEMO2016PHIA"}, 27)
    zomba = found.areas.index[found.areas["area_name"] == "Zomba"][0]
    parts = pd.concat([found.by_group["prevalence"], found.restated["prevalence"]])
    parts = parts[(parts["area_id"] == zomba) & (parts["source"] == "DEMO2016PHIA")]
    assert set(zip(parts["sex"], parts["age_from"], parts["age_to"], strict=True)) == {
        (sex, *ages) for sex in ("female", "male") for ages in [(15, 24), (25, 49), (50, 64)]
    }
    people = found.by_group["population"].query("year == 2018")
    assert people.groupby("area_id").size().tolist() == [2 * 14] * 29
    loads = found.by_group["cascade"].query("year == 2017 and area_id != 'MWI'")
    assert 0.85 < loads["vl_suppressed"].sum() / loads["vl_tested"].sum() < 0.95
    assert list(found.cohorts) == ["MWI"]


def test_files_are_recognised_by_content_and_the_study_says_what_was_assumed(tmp_path):
    folder = naomi_folder(tmp_path / "in")
    (folder / "options.json").write_text("{}", encoding="utf-8")
    (folder / "phones.csv").write_text("name,phone\nClinic,1\n", encoding="utf-8")
    imported = import_naomi(folder, tmp_path / "out", leave_out_surveys=["PHIA2016"])
    study = read_study(tmp_path / "out")

    assert study.leaves == DISTRICTS
    assert study.areas.loc["D5", "parent_area_id"] == "P1"
    assert by_area(study.population, "population", 2010)["D1"] == 4 * 2100
    assert by_area(clinic_counts(study), "on_art", 2018)["D1"] == 501
    assert set(clinic_counts(study)["age_from"]) == {15}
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
    assert by_area(clinic_counts(study), "on_art", 2019) == {"Z0": 1001, "Z1": 1005, "Z2": 1009}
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
    local = clinic_counts(imported.study).set_index(["area_id", "year"])["on_art"]
    expected = {("D0", 2017): 300, ("D0", 2018): 320, ("P0", 2015): 900, ("P0", 2016): 1100}
    assert local.to_dict() == expected
    report = str(imported.report)
    assert "nearest quarter stands for the year's end in 2018" in report
    assert "D1 in 2018, where a figure" in report
    assert "on_art for MWI: the national estimates' figures are used" in report


def test_provincial_spectrum_files_give_provinces_their_own_series(tmp_path):
    regions = zipped({f"{n}.PJNZ": spectrum_file(region=10 + n, scale=1 + n) for n in (0, 1)})
    study = import_naomi(naomi_folder(tmp_path, spectrum=regions)).study
    deaths = by_area(study.calibration, "deaths", 2013)
    assert deaths == pytest.approx({"P0": 490, "P1": 980, "MWI": 1470})
    assert set(study.prevalence.query("source == 'Spectrum'")["area_id"]) == {"P0", "P1"}


def test_regions_are_found_by_name_where_the_areas_have_no_codes(tmp_path):
    areas = [(area | {"spectrum_region_code": 0}, shape) for area, shape in naomi_areas()]
    files = {
        f"{n}.PJNZ": spectrum_file(region=1 + n, scale=0.25, name=f"Zone {n}") for n in range(4)
    }
    study = import_naomi(naomi_folder(tmp_path, areas, zipped(files))).study
    assert by_area(study.calibration, "deaths", 2013) == {"MWI": 490, "P0": 245, "P1": 245}


def test_a_district_in_two_features_and_two_districts_of_one_name(tmp_path):
    areas = naomi_areas()
    properties, shape = areas[-1]
    properties["area_name"] = "District 6"
    areas.append((properties, translate(shape, yoff=2)))
    study = import_naomi(naomi_folder(tmp_path, areas=areas)).study
    assert study.leaves == DISTRICTS
    assert len(study.areas.loc["D7", "geometry"].geoms) == 2
    assert any("share a name" in warning.cause for warning in study.warnings)


def test_adjusted_counts_stand_where_there_are_any(tmp_path):
    art = naomi_tables()["art"]
    art["art_current_adjusted"] = (art["art_current"] - 20).where(art["area_id"] == "D1")
    counts = clinic_counts(import_naomi(naomi_folder(tmp_path, art=art)).study)
    assert [by_area(counts, "on_art", 2018)[area] for area in ("D0", "D1")] == [500, 481]


def test_viral_loads_and_women_already_on_art(tmp_path):
    tables = naomi_tables()
    art = tables["art"].assign(vl_tested_12mos=100, vl_suppressed_12mos=90)
    art.loc[art["area_id"] == "D1", "vl_suppressed_12mos"] = 101
    anc = tables["anc"].assign(anc_already_art=[25, 81, *[None] * 6])
    imported = import_naomi(naomi_folder(tmp_path, art=art, anc=anc))
    suppressed = by_area(imported.study.by_group["cascade"], "vl_suppressed", 2018)
    assert suppressed == {district: 90 for district in DISTRICTS if district != "D1"}
    assert imported.study.anc["already_on_art"].dropna().tolist() == [25]
    assert len(imported.study.anc) == 8
    assert "viral load results for D1 in 2017-2019" in str(imported.report)
    assert "anc_already_art for D1 in 2018" in str(imported.report)


def test_sexes_are_pooled_by_their_people_and_not_by_their_samples(tmp_path):
    tables = naomi_tables()
    people, survey = tables["population"], tables["survey"]
    people["population"] *= people["sex"].map({"female": 1.5, "male": 0.5})
    by_sex = [survey.assign(sex="female", estimate=0.2), survey.assign(sex="male", estimate=0.1)]
    study = import_naomi(naomi_folder(tmp_path, population=people, survey=pd.concat(by_sex))).study
    row = study.prevalence.query("area_id == 'D0' and year == 2016").iloc[0]
    assert row["mean"] == pytest.approx(0.75 * 0.2 + 0.25 * 0.1)
    assert row["sample_size"] == pytest.approx(400 / (0.75**2 + 0.25**2))


@pytest.mark.parametrize(("sex", "age"), [("female", "Y015_049"), ("both", "Y015_064")])
def test_a_survey_of_another_group_is_kept_as_that_group(tmp_path, sex, age):
    survey = naomi_tables()["survey"].assign(sex=sex, age_group=age)
    study = import_naomi(naomi_folder(tmp_path, survey=survey)).study
    assert set(study.prevalence["source"]) == {"Spectrum"}
    groups = study.by_group["prevalence"]
    assert (len(groups), set(groups["sex"]), set(groups["age_to"])) == (16, {sex}, {int(age[-2:])})


def test_files_that_are_not_needed_are_listed_and_left_whatever_they_are(tmp_path):
    folder = naomi_folder(tmp_path / "in")
    (folder / "old").mkdir()
    clutter = {
        "photos.zip": zipped({"a.jpg": "x"}),
        "cut.zip": b"PK\3\4",
        "budget.xlsx": b"PK\3\4 damaged",
        "empty.csv": b"",
        "census.csv": b"town,population\nZomba,100\n",
        "notes.txt": b'"population figures are from the census',
        "roads.geojson": geojson([({"road": "M1"}, naomi_areas()[0][1])]).encode(),
        "report.pdf": b"%PDF",
    }
    for name, content in clutter.items():
        (folder / name).write_bytes(content)
    imported = import_naomi(folder)
    assert imported.study.leaves == DISTRICTS
    (listing,) = (line for line in imported.report.left_out if "not needed" in line)
    assert all(name in listing for name in [*clutter, "old"])


def test_a_damaged_table_that_is_needed_is_not_passed_over(tmp_path):
    folder = naomi_folder(tmp_path)
    with (folder / "e.csv").open("a", encoding="utf-8") as table:
        table.write('"D0,CY2020Q4')
    with pytest.raises(InputError, match=r"e\.csv, row 50: A quotation mark"):
        import_naomi(folder)


def test_rows_of_units_and_totals_are_passed_over_with_a_word(tmp_path):
    art = naomi_tables()["art"]
    units, total = ({"art_current": "(people)"}, {"area_id": "Total", "art_current": 12_888})
    art = pd.concat([pd.DataFrame([units]), art, pd.DataFrame([total])])[art.columns]
    imported = import_naomi(naomi_folder(tmp_path, art=art))
    assert len(clinic_counts(imported.study)) == 24
    assert 'e.csv, row 51: "Total" is taken for' in str(imported.report)


def test_surveys_that_disagree_are_named_by_the_users_rows(tmp_path):
    survey = naomi_tables()["survey"].replace("CY2010Q3", "CY2015Q3").assign(n_eff_kish=4000)
    survey.loc[12, "estimate"] = 0.3
    study = import_naomi(naomi_folder(tmp_path, survey=survey.iloc[::-1])).study
    (warning,) = (str(warning) for warning in study.warnings if "surveys" in warning.cause)
    assert warning.startswith("d.csv, row 16, for District 3 (D3) in 2015: ")
    assert "30.0% in row 7." in warning


def test_a_zip_of_the_inputs(tmp_path):
    files = {f"inputs/{p.name}": p.read_bytes() for p in naomi_folder(tmp_path / "in").iterdir()}
    (tmp_path / "all.zip").write_bytes(zipped(files))
    assert len(import_naomi(tmp_path / "all.zip").study.anc) == 8


def test_the_studys_own_warnings_name_the_users_rows(tmp_path):
    study = import_naomi(naomi_folder(tmp_path, **changed("survey", 2, estimate=0.7))).study
    (warning,) = (warning for warning in study.warnings if "read as" in warning.cause)
    assert str(warning).startswith("d.csv, row 4, for District 2 (D2) in 2010: ")


def test_a_national_file_that_disagrees_with_the_population_is_to_be_checked(tmp_path):
    imported = import_naomi(naomi_folder(tmp_path, spectrum=spectrum_file(scale=3)))
    assert "348% of the 75,200 in c.csv" in imported.report.doubts[0]
    assert imported.study.settings.notes[0].startswith("To check: Spectrum has 261,450")


def test_a_province_cut_from_the_national_files_with_its_own_spectrum_file(tmp_path):
    areas = [area for area in naomi_areas() if area[0]["spectrum_region_code"] == 10]
    ids = [area["area_id"] for area, _ in areas]
    tables = {kind: rows[rows["area_id"].isin(ids)] for kind, rows in naomi_tables().items()}
    folder = naomi_folder(tmp_path, areas, spectrum_file(region=10, scale=0.5), **tables)
    study = import_naomi(folder).study
    assert (study.countries, study.leaves) == (["P0"], DISTRICTS[:4])
    assert by_area(study.calibration, "deaths", 2013) == {"P0": 245}
    (folder / "b.zip").write_bytes(spectrum_file())
    with pytest.raises(InputError, match="keep only the areas that the files cover"):
        import_naomi(folder)  # the nation's people would be crammed into the province


def test_two_of_malawis_three_regions_are_refused(public, tmp_path):
    for pattern in ("*areas*", "*population*"):
        shutil.copy(next((public / "naomi-malawi").glob(pattern)), tmp_path)
    regions = [p for p in (public / "spectrum-more").glob("*.pjnz") if "northern" not in p.name]
    with pytest.raises(InputError, match="No file is for Northern"):
        import_naomi(tmp_path, spectrum=regions)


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
        (lambda: {"anc": naomi_tables()["art"]}, {}, r"e\.csv, f\.csv: .*the file for ART"),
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
