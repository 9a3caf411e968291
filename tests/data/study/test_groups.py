import pandas as pd
import pytest

from data.problems import InputError
from data.study.cohorts import default_parameters
from data.study.groups import Group
from data.study.reading import read_study
from data.study.schema import COLUMNS, TABLES
from data.study.writing import write_study
from tests.data.study.given import by_group, study_with

TARGETS = "area_id,year,sex,age,plhiv\n"
SURVEY = "area_id,year,sex,age,mean,sample_size\n"


@pytest.mark.parametrize(
    ("sex", "age", "group"),
    [
        ("", "", ("both", 15, 49)),
        ("F", "15+", ("female", 15, 80)),
        ("Women", "Y015_999", ("female", 15, 80)),
        ("MALES", "15 - 24", ("male", 15, 24)),
        ("Both sexes", "50plus", ("both", 50, 80)),
        ("Total", "All ages", ("both", 0, 80)),
        ("Féminin", "15 à 24 ans", ("female", 15, 24)),
        ("Hommes", "50 ans et plus", ("male", 50, 80)),
        ("Mulheres", "25 a 49 anos", ("female", 25, 49)),
        ("homens", "Adults (15–49)", ("male", 15, 49)),
        ("m", "≥15", ("male", 15, 80)),
        ("m", "<15 years", ("male", 0, 14)),
        ("f", "17", ("female", 17, 17)),
    ],
)
def test_groups_are_read_as_people_write_them(sex, age, group):
    assert Group.parse(sex, age) == group
    assert Group.parse(group[0], Group(*group).age) == group


@pytest.mark.parametrize("row", ["unknown,15-49", "f,young", "f,49-15", "f,2015-24", "1,15-49"])
def test_an_unreadable_group_names_its_row(row):
    with pytest.raises(InputError) as caught:
        study_with(calibration=f"{TARGETS}AAA,2017,,,9\nAAA,2018,{row},100")
    [problem] = caught.value.problems
    assert problem.row == 3
    assert problem.remedy.startswith("Write")


def test_a_total_beside_its_parts_counts_once():
    rows = ["both,15+,1000", "f,15+,600", "f,15-49,450", "f,50+,150", "m,15-49,280", "m,50+,120"]
    study = study_with(calibration=TARGETS + "\n".join(f"AAA,2018,{row}" for row in rows))
    assert sum(by_group(study, "calibration", "plhiv").values()) == 1000
    assert list(study.calibration["plhiv"]) == [730]
    assert list(study.restated["calibration"]["plhiv"]) == [1000, 600]


def test_what_parts_leave_of_a_total_is_a_group():
    study = study_with(calibration=f"{TARGETS}AAA,2018,both,15+,1000\nAAA,2018,f,15+,600")
    assert by_group(study, "calibration", "plhiv") == {
        ("female", 15, 80): 600,
        ("male", 15, 80): 400,
    }
    assert study.calibration.empty


def test_a_part_that_cannot_be_used_says_so_and_its_remedy_works():
    table = f"{TARGETS}AAA,2018,both,15+,26000\nAAA,2018,f,15-24,2000"
    [warning] = study_with(calibration=table).warnings
    assert (warning.row, "within that of row 2" in warning.cause) == (3, True)
    study = study_with(calibration=table + "\nAAA,2018,f,25+,14000")
    assert not study.warnings
    assert by_group(study, "calibration", "plhiv")["male", 15, 80] == 10_000


def test_a_survey_is_one_observation():
    rows = "AAA,2018,f,,0.12,500\nAAA,2018,,,0.1,900\nAAA,2018,,50+,0.2,90\nAAA,2010,m,,0.1,50"
    study = study_with(prevalence=SURVEY + rows)
    assert list(study.prevalence["mean"]) == [0.1]
    assert by_group(study, "prevalence", "mean") == {("both", 50, 80): 0.2, ("male", 15, 49): 0.1}


def test_overlapping_groups_name_both_rows():
    with pytest.raises(
        InputError, match=r"row 3: .* overlaps that of row 2, for Azania .AAA. in 2018"
    ):
        study_with(prevalence=f"{SURVEY}AAA,2018,f,15-24,0.1,50\nAAA,2018,f,20-29,0.1,50")


def test_a_total_that_its_parts_contradict():
    rows = "AAA,2018,,,30000\nAAA,2018,f,,30000\nAAA,2018,m,,20000"
    warnings = study_with(calibration=TARGETS + rows).warnings
    assert [w.row for w in warnings if "groups add up to 50,000" in w.cause] == [2]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("sex,age", "F,15-24"),
        ("Gender,Age group", "Women,Y015_024"),
        ("Sexe,Tranche d'âge", "Femmes,15-24 ans"),
        ("who,band", "female,15 to 24"),
        ("Indicator", "HIV prevalence among young women (15-24)"),
        ("Subgroup", "Women 15-24"),
        ("sex,age_from,age_to", "female,15,24"),
    ],
)
def test_a_group_is_never_taken_for_everyone(headings, cells):
    table = f"area_id,year,mean,{headings}\nAAA,2018,0.05,{cells}"
    study = study_with(prevalence=table)
    assert study.prevalence.empty
    assert by_group(study, "prevalence", "mean") == {("female", 15, 24): 0.05}
    old = study_with({"format": 1}, prevalence=table)
    assert list(old.prevalence["mean"]) == [0.05]
    assert [w.row for w in old.warnings if "format = 2" in w.remedy] == [2]


def test_format_2_is_read_as_it_was_written(tmp_path):
    study = study_with(
        cohorts={"AAA": default_parameters()},
        calibration=f"{TARGETS}AAA,2018,both,15+,1000\nAAA,2018,f,15+,600\nAAA,2018,,,800",
        prevalence=f"{SURVEY}AAA,2018,f,,0.12,500\nAAA,2018,,,0.1,900",
        art="area_id,year,sex,age,on_art,coverage,sample_size,source\n"
        "AAA,2018,f,15+,500,,,\nAAA_1_1,2016,,,,0.7,80,PHIA",
        anc="area_id,year,sex,tested,positive,already_on_art\nAAA,2018,F,100,10,6",
        cascade="area_id,year,aware,vl_tested,vl_suppressed\nAAA,2018,0.9,100,91",
    )
    assert list(study.anc["already_on_art"]) == [6]
    assert by_group(study, "cascade", "vl_suppressed") == {("both", 15, 49): 91}
    write_study(study, tmp_path / "study")
    again = read_study(tmp_path / "study")
    assert (again.cohorts, again.settings) == (study.cohorts, study.settings)
    for kind in COLUMNS:
        pd.testing.assert_frame_equal(getattr(again, kind), getattr(study, kind))
    for kind in TABLES:
        pd.testing.assert_frame_equal(again.by_group[kind], study.by_group[kind])
        pd.testing.assert_frame_equal(again.restated[kind], study.restated[kind])


OWN = {"progression": [0.2] * 6}


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, ("national", "residents")),
        ({"format": 1}, ("constant", "as_reported")),
        ({"format": 1, "model": {"rates": "national"}}, ("national", "as_reported")),
        ({"model": {"rates": "constant", "art": "as_reported"}}, ("constant", "as_reported")),
        ({"model": OWN}, ("constant", "residents")),
        ({"model": OWN | {"rates": "national"}}, ("national", "residents")),
        ({"model": {"countries": {"AAA": OWN}}}, ("constant", "residents")),
        ({"model": {"rates": "national", "countries": {"AAA": OWN}}}, ("national", "residents")),
    ],
)
def test_the_format_chooses_the_model(settings, expected, tmp_path):
    write_study(study_with(settings), tmp_path / "study")
    model = read_study(tmp_path / "study").settings.model.for_country("AAA")
    assert (model.rates, model.art) == expected


def test_a_title_that_names_a_group():
    study = study_with(prevalence="HIV among women aged 15-24\narea_id,year,mean\nAAA,2018,0.05")
    assert "speaks of a sex or age" in study.warnings[0].cause


def test_columns_that_only_sound_like_groups():
    table = "area_id,year,mean,median_age,sex_ratio,months,freq\nAAA,2018,0.1,27,0.9,1-3,M"
    study = study_with(prevalence=table)
    assert (list(study.prevalence["mean"]), study.warnings) == ([0.1], ())


def test_groups_with_years_as_columns():
    study = study_with(art="area_id,Sexe,Âge,2017,2018\nAAA,Femmes,15+,800,900\nAAA,H,15+,500,600")
    assert by_group(study, "art", "on_art") == {("female", 15, 80): 900, ("male", 15, 80): 600}


def test_a_population_of_other_ages_is_refused_with_a_remedy_that_works():
    table = "area_id,year,age,population\nAAA_1_1,2018,15+,60000\nAAA_1_2,2018,15-49,70000"
    with pytest.raises(InputError, match=r"groups of Bouaké .* do not add up"):
        study_with(population=table)
    study = study_with(population=table + "\nAAA_1_1,2018,15-49,50000")
    assert list(study.population["population"]) == [50_000, 70_000]


def test_antenatal_clients_of_any_age_are_added_up():
    rows = "AAA,2018,<15,2,0\nAAA,2018,15-24,400,20\nAAA,2018,25+,600,70"
    study = study_with(anc="area_id,year,age,tested,positive\n" + rows)
    assert study.anc[["tested", "positive"]].to_numpy().tolist() == [[1000, 90]]
