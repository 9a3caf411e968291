"""The continent to 2024, from the real UNAIDS sheets and Naomi's districts."""

import shutil

import numpy as np
import pandas as pd
import pytest

from data.importers.examples import example_plan, import_example
from data.messages import in_words
from data.study.reading import read_study
from tests.pseudo_language import bypassed, in_pseudo_language

NAME = "africa-2024"


@pytest.fixture(scope="module")
def imported(public):
    return import_example(NAME, source=public, countries=["AGO", "CMR", "UGA", "GMB"])


@pytest.fixture(scope="module")
def provinces(public):
    """Naomi's figures for both sexes at 15-49, which its districts' countries do not read."""
    table = pd.read_csv(public / "africa" / "2023_long_nd_ssd_eri.csv")
    rows = table.query("sex == 'both' and age_group == 'Y015_049'")
    return rows.pivot_table(index="area_id", columns="indicator", values="mean")


def districts_of(study, country):
    areas = study.areas.loc[study.leaves].query("country_id == @country")
    people = study.population.query("year == 2022").set_index("area_id")["population"]
    prevalence = study.prevalence.query("year == 2022").set_index("area_id")["mean"]
    return areas.assign(people=people, infected=people * prevalence)


def test_naomis_districts_stand_beside_the_bundled_places(imported):
    study = imported.study
    counts = study.areas.loc[study.leaves].groupby(["country_id", "area_level"]).size()
    assert counts.drop("GMB").to_dict() == {("AGO", 1): 18, ("CMR", 2): 197, ("UGA", 2): 146}
    assert study.prevalence["area_id"].str.startswith("GMB-1-").any()
    assert {"Huíla", "Cameroon"} <= set(study.areas["area_name"])
    assert (study.settings.last_year, study.settings.simulated) == (2024, False)
    assert not study.warnings


def test_districts_have_one_date_and_coverage_only_as_that_of_men(imported):
    study = imported.study
    rows = study.prevalence.query("source == 'Naomi'")
    assert (len(rows), set(rows["year"])) == (18 + 197 + 146, {2022})
    art = study.by_group["art"].query("source == 'Naomi'")
    assert art.value_counts(["sex", "age_from", "age_to"]).to_dict() == {
        ("male", 25, 49): len(rows)
    }
    assert not study.art["area_id"].isin(rows["area_id"]).any()
    assert "nothing of any district's trend" in " ".join(study.settings.notes)


@pytest.mark.parametrize("country", ["AGO", "CMR", "UGA"])
def test_districts_add_up_to_their_country(imported, country):
    study = imported.study
    districts = districts_of(study, country)
    nation = "area_id == @country and year == 2022"
    [people], [plhiv] = (
        study.population.query(nation)["population"],
        study.calibration.query(nation)["plhiv"],
    )
    assert districts[["people", "infected"]].sum().tolist() == pytest.approx(
        [people, plhiv], rel=1e-3
    )


def test_divided_districts_and_mixed_sexes_give_back_cameroons_provinces(imported, provinces):
    ours = (
        districts_of(imported.study, "CMR").groupby("parent_area_id")[["people", "infected"]].sum()
    )
    theirs = provinces.loc[ours.index]
    for ratio in (
        ours["people"] / theirs["population"],
        ours["infected"] / ours["people"] / theirs["prevalence"],
    ):
        assert np.abs(ratio / ratio.median() - 1).median() < 0.05
    shares = (
        ours["people"] / ours["people"].sum(),
        theirs["population"] / theirs["population"].sum(),
    )
    np.testing.assert_allclose(*shares, rtol=0.05)


def test_without_naomis_shared_table_all_keep_the_bundled_places(public, tmp_path):
    for file in example_plan(NAME, ["SWZ"]).files:
        if file.role != "population":
            shutil.copyfile(public / file.file, tmp_path / file.name)
    imported = import_example(NAME, source=tmp_path, countries=["SWZ"])
    assert all(leaf.startswith("SWZ-2-") for leaf in imported.study.leaves)
    assert "all keep the bundled places. 2023_pop.csv: It is not in" in str(imported.report)


def test_every_sentence_is_a_message(imported):
    report = imported.report
    own = [*imported.study.areas["area_name"], "unaids long nd ssd eri csv"]
    with in_pseudo_language():
        lines = [*report.used, *report.assumed, *report.left_out, example_plan(NAME).title]
        words = bypassed(" ".join(map(in_words, lines)), own)
    assert [word for word in words if not (word.isupper() and len(word) == 3)] == []


@pytest.mark.slow
def test_the_whole_example_is_written_and_read_back(public, tmp_path):
    import_example(NAME, tmp_path / "study", source=public)
    study = read_study(tmp_path / "study")
    assert study.prevalence.query("year == 2024")["area_id"].nunique() == len(study.countries) == 45
    assert (study.prevalence["source"] == "Naomi").sum() == 1357
