"""Reading the UNAIDS workbook, and converting its figures to ages 15-49."""

import numpy as np
import pandas as pd
import pytest

from data.importers.report import ImportReport
from data.importers.unaids.national import art_table, prevalence_table, target_table
from data.importers.unaids.workbook import read_workbook
from data.problems import InputError
from tests.data.importers.made_up import ESTIMATES, workbook

PREVALENCE, _, DEATHS, PLHIV, INCIDENCE, INFECTIONS = ESTIMATES
CODES = {"MWI": "MWI"}


def read(tmp_path, changes=(), without=None):
    estimates = {key: value for key, value in ESTIMATES.items() if key != without}
    return read_workbook(workbook(tmp_path / "book.xlsx", estimates=estimates | dict(changes)))


def targets(book, report=None):
    population = pd.DataFrame({"area_id": "MWI", "year": [1990, 2020], "population": 8e6})
    return target_table(book, CODES, None, population, report or ImportReport()).set_index("year")


def test_conversion_follows_the_stated_rules(tmp_path):
    book = read(tmp_path)
    assert (book.countries, book.last_year, book.edition) == (
        {"MWI"},
        2018,
        "UNAIDS 2019 estimates",
    )
    prevalence = prevalence_table(book, CODES).iloc[-1]
    assert prevalence[["mean", "lower", "upper"]].tolist() == pytest.approx([0.1, 0.0895, 0.1105])
    assert art_table(book, CODES)["coverage"].tolist() == [0.6] * 9
    # 800,000 of a million adults with HIV are under 50; 0.5% of 7.2 million is 72% of 50,000.
    found = targets(book).loc[2018]
    assert found[["plhiv", "deaths", "deaths_lower"]].tolist() == [800_000, 16_000, 12_000]
    assert found[["new_infections", "new_infections_upper"]].tolist() == [36_000, 43_200]


def test_the_unit_of_incidence_comes_from_its_heading(tmp_path):
    per_1000 = {"Adults (15-49) incidence (per 1000 uninfected population)": (5, 4, 6)}
    assert targets(read(tmp_path, per_1000, INCIDENCE)).loc[2018, "new_infections"] == 36_000


def test_some_adults_are_always_over_50_and_a_missed_rate_is_reported(tmp_path):
    report = ImportReport()
    found = targets(read(tmp_path, {PLHIV: (500_000,) * 3, INCIDENCE: (2, 1, 3)}), report).loc[2018]
    assert found[["deaths", "new_infections"]].tolist() == [0.98 * 20_000, 0.98 * 50_000]
    assert "lower than UNAIDS's in: MWI 2000-2018" in str(report)


def test_a_step_in_rounded_prevalence_is_no_outbreak(tmp_path):
    step = {PREVALENCE: lambda _, year: (0.1,) * 3 if year < 2008 else (0.2,) * 3}
    table = prevalence_table(read(tmp_path, step), CODES).set_index("year")
    assert table["mean"].pct_change().max() < 0.1
    published = np.where(table.index < 2008, 0.001, 0.002)
    np.testing.assert_allclose(table["mean"], published, atol=0.000501, rtol=0)
    assert ((table["lower"] < table["mean"]) & (table["mean"] < table["upper"])).all()


def test_censored_cells_are_intervals_and_give_no_target(tmp_path):
    def deaths(_, year):
        return ("<500", "<200", "<500") if year > 2015 else (600, "<500", 900)

    book, report = read(tmp_path, {DEATHS: deaths, INFECTIONS: ("...",) * 3}), ImportReport()
    found = targets(book, report)
    assert found["deaths"].dropna().index.max() == 2015
    assert found.loc[2015, "deaths_lower"] == pytest.approx(0.8 * 400)
    assert found["new_infections"].tolist() == [36_000] * 19  # from the rate alone
    assert "MWI 2016-2018" in str(report)

    book = read(tmp_path, {PREVALENCE: ("<0.1",) * 3})
    rare = prevalence_table(book, CODES).iloc[0]
    assert rare[["mean", "lower", "upper"]].tolist() == [0.0005, 0.0001, 0.001]
    assert targets(book)["plhiv"].isna().all()


@pytest.mark.parametrize(
    ("changes", "without", "message"),
    [
        ({}, DEATHS, r'No sheet has a column like "AIDS-related deaths in adults \(15\+\)"'),
        ({"Adult (15-49) incidence": (5, 4, 6)}, INCIDENCE, "per 100 or per 1000"),
        ({PREVALENCE: (10, 11, 9)}, None, r"row 7: The low estimate .* swapped"),
        ({DEATHS: ("many", 1, 2)}, None, 'row 7: "many" is not a possible figure'),
    ],
)
def test_faults_are_named(tmp_path, changes, without, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, changes, without)
