"""Matching a table's names to areas."""

import pandas as pd
import pytest

from data.importers.places.aliases import read_aliases
from data.importers.places.matching import name_key
from data.importers.report import ImportReport
from data.importers.subnational.file import read_subnational
from data.importers.subnational.placing import subnational_tables
from data.problems import InputError

AREAS = (
    pd.DataFrame(
        [
            ("ZMB", "Zambia", 0, ""),
            ("N", "Northern Region", 1, "ZMB"),
            ("S", "Ségou", 1, "ZMB"),
            ("L", "Lakeside", 1, "ZMB"),
            ("N1", "Boma", 2, "N"),
            ("N2", "Kasama", 2, "N"),
            ("S1", "Boma", 2, "S"),
            ("S2", "Ségou", 2, "S"),
            ("L1", "Mansa", 2, "L"),
            ("L2", "Samfya", 2, "L"),
        ],
        columns=["area_id", "area_name", "area_level", "parent_area_id"],
    )
    .set_index("area_id")
    .assign(country_id="ZMB")
)
NATIONAL = pd.DataFrame({"area_id": ["ZMB"], "mean": [0.02]})


@pytest.fixture
def join(tmp_path):
    def run(text, aliases="", countries=("ZMB",)):
        report, path = ImportReport(), tmp_path / "table.csv"
        path.write_text(text, encoding="utf-8")
        rows = read_subnational(path, list(countries), None, 2018, report)
        path.write_text("country,name,area,level\n" + aliases, encoding="utf-8")
        tables = subnational_tables(rows, path.name, AREAS, NATIONAL, read_aliases(path), report)
        return tables["prevalence"].set_index("area_id"), tables["art"].set_index("area_id"), report

    return run


@pytest.mark.parametrize("name", ["SEGOU", "Région de Ségou", " ségou province", "SÃ©gou"])
def test_case_accents_and_common_words_are_ignored(name):
    assert name_key(name) == name_key("Ségou")


def test_a_plain_table_of_provinces(join):
    prevalence, art, report = join(
        "Name;Prevalence (%);ART coverage\nNORTHERN;1,5;60%\nSegou;2,5;70%\nLakesde;3;80%\n"
    )
    assert prevalence["mean"].to_dict() == {"N": 0.015, "S": 0.025}
    assert art["coverage"].to_dict() == {"N": 0.6, "S": 0.7}
    (miss,) = report.unmatched
    assert (miss.name, miss.suggestions) == ("Lakesde", ("Lakeside (province, id L)",))
    assert "taken to be for 2018" in str(report)


def test_two_areas_of_one_name_are_never_guessed_between(join):
    prevalence, _, report = join("district,prevalence\nBoma,0.01\nKasama,0.02\nMansa,0.03\n")
    assert set(prevalence.index) == {"N2", "L1"}
    assert report.unmatched[0].suggestions == (
        "Boma (district in Northern Region, id N1)",
        "Boma (district in Ségou, id S1)",
    )
    prevalence, _, report = join("name,prevalence\nSegou,0.01\n")
    assert prevalence.empty
    assert report.unmatched[0].cause == "several areas have this name"


def test_a_province_column_or_an_alias_tells_them_apart(join):
    prevalence, _, _ = join("province,district,prevalence\nNorthern,Boma,0.01\nSegou,Boma,0.02\n")
    assert prevalence["mean"].to_dict() == {"N1": 0.01, "S1": 0.02}
    prevalence, _, _ = join("district,prevalence\nBoma,0.01\n", "Zambia,boma,S1\n")
    assert prevalence["mean"].to_dict() == {"S1": 0.01}


def naomi_output(*rows):
    header = "area_id,area_name,area_level,sex,age_group,calendar_quarter,indicator,mean\n"
    return header + "".join(
        f"ZMB_{level}_{name},{name},{level},{sex},Y015_049,{quarter},{indicator},{value}\n"
        for name, level, prevalence, people in rows
        for sex, quarter, factor in [
            ("both", "CY2018Q4", 1),
            ("both", "CY2022Q4", 2),
            ("male", "CY2018Q4", 3),
        ]
        for indicator, value in [("prevalence", factor * prevalence), ("population", people)]
    )


ZONES = [("Northern", 1, 0.01, 100), ("Coast", 1, 0.03, 300), ("Highlands", 1, 0.04, 100)]


def test_a_zone_is_not_taken_for_the_province_of_its_name(join):
    prevalence, _, report = join(naomi_output(*ZONES))
    assert prevalence.empty
    assert [miss.name for miss in report.unmatched] == ["Northern", "Coast", "Highlands"]

    provinces = [("Northern", 2, 0.02, 1), ("Segou", 2, 0.03, 1), ("Lakeside", 2, 0.04, 1)]
    prevalence, _, _ = join(naomi_output(*ZONES, *provinces))
    assert prevalence["mean"].to_dict() == {"N": 0.02, "S": 0.03, "L": 0.04}


def test_aliases_make_groups_that_share_a_weight_and_pools_weighted_by_population(join):
    aliases = "ZMB,Northern,N\nZMB,Coast,N\nZMB,Highlands,Segou,1\nZMB,Highlands,Lakeside\n"
    prevalence, _, report = join(naomi_output(*ZONES), aliases)
    assert prevalence["mean"].to_dict() == {"L": 0.04, "N": 0.025, "S": 0.04}
    assert prevalence["sample_size"].to_dict() == {"L": 500, "N": 2000, "S": 500}
    assert "group of areas" in str(report)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("name,prevalence\nNorthern,2.5\n", {}, "row 2: prevalence is .*may be in percent"),
        ("name,prevalence\nNorthern,0.5\nLakeside,0.4\n", {}, "percent and fractions may be mixed"),
        ("name,prevalence\nBoma,0.01\nBoma,0.02\n", {}, "row 3: .*two areas of one name"),
        ("name,prevalence,lower,upper\nBoma,0.02,0.03,0.01\n", {}, "row 2: .*swapped"),
        ("name,prevalence\nBoma,0\n", {}, "row 2: mean is 0"),
        ("name,rate\nBoma,0.01\n", {}, "no column prevalence"),
        ("name,prevalence,sex\nBoma,0.01,female\n", {}, "no prevalence for both sexes"),
        ("name,prevalence\nBoma,0.01\n", {"countries": ["ZMB", "MWI"]}, "no column country"),
        ("name,prevalence\nBoma,0.01\n", {"aliases": "ZMB,Boma,Boma\n"}, "row 2: Several areas"),
        ("name,prevalence\nBoma,0.01\n", {"aliases": "ZMB,Boma,Mansaa\n"}, "No area .* id L1"),
    ],
)
def test_faults_are_named(join, text, options, message):
    with pytest.raises(InputError, match=message):
        join(text, **options)


def test_a_table_of_other_countries_leaves_the_national_figures(join):
    for text in (
        "country,name,prevalence\nMWI,Zomba,x\n",
        naomi_output(*ZONES).replace("ZMB", "MWI"),
    ):
        prevalence, art, report = join(text)
        assert prevalence.empty
        assert art.empty
        assert "Only national figures inform the districts of ZMB" in str(report)


def test_modelled_coverage_keeps_its_bounds(join):
    _, art, _ = join(
        "area_name,area_level,year,indicator,mean,lower,upper\n"
        "Northern,1,2018,prevalence,0.02,0.01,0.03\nNorthern,1,2018,art_coverage,0.7,0.6,0.8\n"
        "Lakeside,1,2018,prevalence,0.02,0.01,0.03\nLakeside,1,2018,art_coverage,0.5,,\n"
    )
    assert art[["coverage", "lower", "upper"]].fillna(0).T.to_dict("list") == {
        "N": [0.7, 0.6, 0.8],
        "L": [0.5, 0, 0],
    }
