"""`import unaids`: the 2025 edition, its groups, and the DHS Program's tables."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from data.importers.places.geography import bundled_geography
from data.importers.report import ImportReport
from data.importers.subnational.file import read_subnational
from data.importers.unaids.importer import import_unaids
from data.importers.unaids.workbook import read_workbook
from data.messages import in_words
from data.problems import InputError
from data.study.reading import read_study
from tests.data.importers.made_up import ESTIMATES, workbook
from tests.pseudo_language import bypassed, in_pseudo_language

CASES = Path(__file__).parents[2] / "cases"
CONTROL = CASES / "dhs-exports" / "control.xlsx"
YEARS = np.arange(1995, 2025)
ADULTS = pd.Series(1e6 * 1.015 ** (YEARS - 1995), YEARS)  # with HIV, before rounding
GROUPS = ["(Adults, ages 15+)", "(Women, ages 15+)", "(Men, ages 15+)"]


def write(path, rows):
    with path.open("w", newline="") as stream:
        csv.writer(stream).writerows(rows)


def sheets(folder, scale=0.8):
    """The 2025 edition as CSV, for a Malawi with `scale` times the bundled population."""
    people = bundled_geography(["MWI"])[1].query("area_id == 'MWI'").set_index("year")
    people = scale * people["population"][YEARS]
    everyone, infected = people / 0.47, 0.005 * people * 0.9 / 0.95
    women = 0.6 * ADULTS
    estimates = {
        "Adults (15-49) prevalence (%)": [10] * 30,
        "Young women (15-24) prevalence (%)": [4] * 30,
        "Young men (15-24) prevalence (%)": [2] * 30,
        "AIDS-related deaths among adults (15+)": ["20 000"] * 30,
        "Estimated women (15+) living with HIV": [f"{n:.0f}" for n in women.round(-4)],
        "Estimated adults (15+) living with HIV": [f"{n / 1e6:.1f} m" for n in ADULTS],
        "Estimated adults and children living with HIV": [f"{n / 1e6:.1f} m" for n in ADULTS],
        "Adults (15-49) incidence (per 1000 uninfected population)": [5] * 30,
        "All ages incidence (per 1000)": (1000 * infected / (everyone - ADULTS)).round(2),
        "Adults (15+) newly infected with HIV": infected.round(-3),
        "Adults and children newly infected with HIV": infected.round(-3),
    }
    rows = [
        ["Source: UNAIDS 2025 estimates"],
        ["", "", "", *(cell for heading in estimates for cell in (heading, "", ""))],
        ["", "", "", *["Estimate", "Low", "High"] * len(estimates)],
    ]
    for year, *cells in zip(YEARS, *estimates.values(), strict=True):
        rows.append([year, "MWI", "Malawi", *(c for cell in cells for c in (cell, "...", "..."))])
    folder.mkdir()
    write(folder / "a.csv", rows)

    who = "people living with HIV"
    shares = {
        f"Percentage of {who} who know their status and who are on antiretroviral treatment": (
            (84, 90, 74)
        ),
        f"Percentage of {who} who are on antiretroviral treatment": (80, 89, 66),
        f"Percentage of {who} who know their HIV status\n(first 95)": (95, ">98", 89),
        f"Percentage of {who} on antiretroviral treatment with suppressed viral load": (93, 95, 90),
    }
    count = f"Number of {who} on antiretroviral treatment"
    rows = [
        ["", "", "", *(cell for heading in shares for cell in [heading, *[""] * 8]), count],
        ["", "", "", *[cell for group in GROUPS for cell in (group, "", "")] * 4, *GROUPS],
        ["", "", "", *["Estimate", "Low", "High"] * 12, "High", "Estimate", "Low"],
    ]
    for year in YEARS[15:]:
        cells = [c for triple in shares.values() for share in triple for c in (share, 50, ">98")]
        counts = [round(ADULTS[year] * share) for share in (0.8, 0.534, 0.266)]
        rows.append([f"{year}.0", "MWI", "Malawi", *cells, *counts])
    write(folder / "b.csv", rows)
    return folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return sheets(tmp_path_factory.mktemp("unaids") / "sheets")


@pytest.fixture(scope="module")
def study(folder):
    import_unaids(folder, folder.parent / "study", countries=["MWI"])
    return read_study(folder.parent / "study")


def test_millions():
    book = read_workbook(CASES / "unaids-millions" / "millions.xlsx")
    assert book.figures.loc[("MWI", 2024), ["adult_plhiv", "adult_plhiv_upper"]].tolist() == [
        1_000_000,
        1_100_000,
    ]


@pytest.mark.parametrize(
    "cell", ["1000 000", "1,0 m", "1.000.000", "1 million", "1\u00a0000\u00a0000"]
)
def test_a_million_however_it_is_written(tmp_path, cell):
    changed = {"Estimated adults (15+) living with HIV": (cell, "900.000", "1,100,000")}
    book = read_workbook(workbook(tmp_path / "book.xlsx", estimates=ESTIMATES | changed))
    found = book.figures.loc[("MWI", 2018)].filter(like="adult_plhiv")
    assert found.tolist() == [1_000_000, 900_000, 1_100_000]


def test_a_heading_over_three_rows():
    path = CASES / "unaids-stacked-art-header" / "stacked.xlsx"
    assert set(import_unaids(path, countries=["MWI"]).study.art["coverage"]) == {0.72}


def test_coverage_is_not_the_second_95_and_counts_go_by_sex(study):
    assert study.settings.format == 2
    np.testing.assert_allclose(study.art["coverage"], 0.8, atol=0.005)  # the rounding
    assert study.art[["lower", "upper"]].iloc[-1].tolist() == [0.495, 1]
    rows = study.by_group["art"].query("year == 2024").set_index("sex")
    assert rows["on_art"].to_dict() == {
        "female": round(0.534 * ADULTS[2024]),
        "male": round(0.266 * ADULTS[2024]),
    }
    assert set(zip(rows["age_from"], rows["age_to"], strict=True)) == {(15, 80)}
    cascade = study.by_group["cascade"].query("year == 2024").set_index("sex")
    assert cascade[["aware", "suppressed"]].T.to_dict("list") == {
        "female": [0.99, 0.95],
        "male": [0.89, 0.9],
    }


def test_rounded_millions_put_no_steps_into_a_trend(study):
    adults = study.by_group["calibration"].groupby("year")["plhiv"].sum()
    # Published, the series stands still for years and then leaps by up to 10%.
    assert adults.pct_change().dropna().between(0.01, 0.02).all()
    np.testing.assert_allclose(adults.loc[2010:], ADULTS.loc[2010:], rtol=0.004)


def test_the_population_is_the_one_that_the_workbook_implies(study):
    people = study.population.query("area_id == 'MWI'").set_index("year")["population"]
    targets = study.calibration.set_index("year")
    incidence = targets["new_infections"] / (people[targets.index] - targets["plhiv"])
    np.testing.assert_allclose(incidence, 0.005, rtol=0.05)
    districts = study.population.query("area_id != 'MWI'")["population"].sum()
    assert districts == pytest.approx(people[2020], rel=1e-4)

    parts = study.by_group["population"].query("year == 2020")
    assert parts.query("age_to < 50")["population"].sum() == pytest.approx(people[2020], rel=1e-4)
    young = "sex == 'female' and age_to < 25 and year == 2020"
    [plhiv] = study.by_group["calibration"].query(young)["plhiv"]
    assert plhiv / parts.query(young)["population"].sum() == pytest.approx(0.04, rel=1e-4)


def test_a_bad_cell_matters_only_in_a_country_that_is_imported(tmp_path):
    def deaths(code, _):
        return ("many" if code == "ZMB" else 9000, 8000, 9900)

    estimates = ESTIMATES | {"AIDS-related deaths in adults (15+)": deaths}
    path = workbook(tmp_path / "book.xlsx", {"MWI": "Malawi", "ZMB": "Zambia"}, estimates)
    assert import_unaids(path, countries=["MWI"]).study.countries == ["MWI"]
    with pytest.raises(InputError, match='row 8: "many" is not a possible figure for ZMB'):
        import_unaids(path, tmp_path / "study")
    assert not (tmp_path / "study").exists()


@pytest.mark.parametrize(
    ("slip", "said"),
    [("2010.0,MWI.", 'row 4: The code of Malawi is "MWI."'), ("n/a,MWI", 'row 4: year is "n/a"')],
)
def test_a_slip_in_a_year_or_a_code_drops_no_row_in_silence(folder, tmp_path, slip, said):
    sheet = shutil.copytree(folder, tmp_path / "sheets") / "b.csv"
    sheet.write_text(sheet.read_text().replace("2010.0,MWI", slip))
    with pytest.raises(InputError, match=said):
        read_workbook(sheet.parent, ["MWI"])


def test_a_missing_sheet_or_a_second_edition_is_named(folder, tmp_path):
    with pytest.raises(InputError, match=r"receiving ART.*folder that holds its sheets"):
        read_workbook(folder / "a.csv")
    workbook(shutil.copytree(folder, tmp_path / "mixed") / "old.xlsx")
    with pytest.raises(InputError, match=r"a\.csv and old\.xlsx.* are of different editions"):
        read_workbook(tmp_path / "mixed")


@pytest.mark.parametrize(("name", "sample"), [("dhsapi.csv", 3000), ("statcompiler.csv", 0)])
def test_dhs_exports_give_provinces_dated_by_their_survey(name, sample):
    study = import_unaids(CONTROL, subnational=CONTROL.with_name(name), countries=["MWI"]).study
    rows = study.prevalence.query("area_id != 'MWI'")
    names = rows["area_id"].map(study.areas["area_name"]).str.split().str[0]
    assert dict(zip(names, rows["mean"], strict=True)) == {
        "Northern": 0.05,
        "Central": 0.055,
        "Southern": 0.13,
    }
    assert set(rows["year"]) == {2015}
    assert set(rows["sample_size"].fillna(0)) == {sample}


def test_dhs_rows_for_other_people_are_left_and_small_figures_stay_percent(tmp_path):
    path, report = tmp_path / "dhs.csv", ImportReport()
    everyone = "HIV prevalence among general population"
    path.write_text(
        "CountryName,SurveyYear,SurveyId,Indicator,CharacteristicCategory,CharacteristicLabel,Value\n"
        f"Niger,2012,NI2012DHS,{everyone},Region,Agadez,0.5\n"
        f"Niger,2012,NI2012DHS,{everyone},Region,..Arlit,0\n"
        f"Niger,2012,NI2012DHS,{everyone},Residence,Urban,0.8\n"
        "Niger,2012,NI2012DHS,HIV prevalence among women,Region,Agadez,0.9\n"
        f"Mali,2012,ML2012DHS,{everyone},Region,Kayes,unknown\n"
    )
    rows = read_subnational(path, ["NER"], None, 2024, report)
    assert rows[["name", "level", "mean"]].to_numpy().tolist() == [
        ["Agadez", 1, 0.005],
        ["Arlit", 2, 0],
    ]
    assert all(words in str(report) for words in ("among women", "Urban", "MLI"))


@pytest.mark.parametrize("heading", ["gender", "Sexe", "who"])
def test_a_table_for_women_is_never_taken_for_everyone(tmp_path, heading):
    (tmp_path / "women.csv").write_text(f"province,{heading},prevalence\nNorthern,Women,0.1\n")
    with pytest.raises(InputError, match="no prevalence for both sexes"):
        read_subnational(tmp_path / "women.csv", ["MWI"], None, 2024, ImportReport())


def test_the_real_2025_edition(public):
    folder = public / "africa-2024" / "unaids"
    study = import_unaids(folder, countries=["LSO", "ZAF", "COD"]).study
    assert study.settings.last_year == 2024
    assert not study.warnings
    people = study.population.query("year == 2024").set_index("area_id")["population"]
    targets = study.calibration.query("year == 2024").set_index("area_id")
    incidence = 1000 * targets["new_infections"] / (people - targets["plhiv"])
    assert incidence.to_dict() == pytest.approx({"LSO": 3.1, "ZAF": 5.2, "COD": 0.29}, rel=0.02)
    on_art = study.by_group["art"].query("year == 2024").set_index(["area_id", "sex"])["on_art"]
    assert on_art["LSO"].to_dict() == {"female": 155_976, "male": 85_199}


def test_every_sentence_is_a_message(folder, tmp_path):
    table = tmp_path / "table.csv"
    table.write_text("province,prevalence\nNorthern,5%\nSouthern,9%\nCentrl,7%\n")
    own = ["MWI sheets table csv Centrl Central Region central region"]
    with in_pseudo_language():
        report = import_unaids(folder, subnational=table, countries=["MWI"]).report
        [miss] = report.unmatched
        lines = [*report.used, *report.assumed, *report.left_out, miss.cause, *miss.suggestions]
        assert bypassed(" ".join(map(in_words, lines)), own) == []
        with pytest.raises(InputError) as refusal:
            read_workbook(folder / "a.csv")
        heading = "Percent of adults living with HIV receiving ART"
        assert bypassed(refusal.value, [*own, heading]) == []
