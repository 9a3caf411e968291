"""Figures that contradict each other get a warning, and their corrections get none."""

import numpy as np
import pandas as pd
import pytest

from data.formats.cells import Table
from data.study.surveys import check_surveys
from tests.data.study.given import TABLES, study_with

PEOPLE = TABLES["population"] + "\n"
ART = "area_id,year,on_art\nAAA_1_1,2018,4000\n"


@pytest.mark.parametrize(
    ("kind", "text", "wrong", "right", "row", "said"),
    [
        ("population", PEOPLE + "AAA,2018,{}", 90_000, 210_000, 4, "add up to 200,000"),
        ("population", PEOPLE + "AAA,2000,{}", 400_000, 125_000, 4, "add up to 123,"),
        ("population", PEOPLE + "AAA_1,2018,280000\nAAA,2018,{}", 400_000, 250_000, 5, "200,000"),
        ("art", ART + "AAA_1_2,2018,9000\nAAA,2018,{}", 26_000, 14_000, 4, "add up to 13,000"),
        ("art", ART + "AAA,2018,{}", 1400, 14_000, 3, "add up to 4,000"),
        ("calibration", "area_id,year,plhiv\nAAA,2018,{}", 30_000, 21_000, 2, "give 20,000"),
        ("calibration", "area_id,year,plhiv\nAAA,2017,{}", 2000, 20_000, 2, "give 20,000"),
        ("calibration", "area_id,year,deaths\nAAA,2018,{}", 20_000, 400, 2, "give 20,000"),
        (
            "calibration",
            "area_id,year,deaths\nAAA_1_1,2018,100\nAAA_1_2,2018,300\nAAA,2018,{}",
            *(900, 420, 4, "add up to 400"),
        ),
        (
            "prevalence",
            "area_id,year,mean\nAAA_1_1,2018,0.2\nAAA_1_2,2018,0.04\nAAA,2018,{}",
            *(0.008, 0.09, 4, "8.0% in the areas below"),
        ),
    ],
)
def test_totals_that_disagree(kind, text, wrong, right, row, said):
    [warning] = study_with(**{kind: text.format(wrong)}).warnings
    assert (warning.file, warning.row) == (f"{kind}.csv", row)
    assert said in warning.cause and "Azania (AAA)" in warning.cause
    assert not study_with(**{kind: text.format(right)}).warnings


def test_surveys_that_contradict_each_other_and_the_remedy():
    def warnings(year=2017, size=2000):
        return study_with(
            prevalence="area_id,year,mean,sample_size,source\n"
            f"AAA_1_1,{year},0.06,{size},DHS\nAAA_1_2,{year},0.12,{size},DHS\n"
            "AAA_1_1,2018,0.13,2000,PHIA\nAAA_1_2,2018,0.11,2000,PHIA"
        ).warnings

    [warning] = warnings()
    assert warning.row == 2
    assert "DHS 2017 and PHIA 2018" in warning.cause
    assert "Bouaké (AAA_1_1): 6.0% here, and 13.0% in row 4" in warning.cause
    assert not warnings(size=100)
    assert not warnings(year=2010)


def test_surveys_that_differ_by_chance_are_rarely_warned_of():
    random, countries, districts = np.random.default_rng(0), 100, 28
    areas = pd.DataFrame({"country_id": np.arange(countries).repeat(districts)}).rename(str)
    truth = random.uniform(0.03, 0.2, len(areas))
    # Of 450 tested, 300 count: a design effect of 1.5.
    rows = pd.concat(
        pd.DataFrame(
            {"area_id": areas.index, "year": year, "mean": random.binomial(300, truth) / 300}
        )
        for year in (2015, 2016)
    ).assign(sample_size=450, source="", lower=np.nan, upper=np.nan)
    table = Table("prevalence.csv", rows.reset_index(drop=True))
    check_surveys(table, areas)
    assert len(table.report.warnings) <= 4
