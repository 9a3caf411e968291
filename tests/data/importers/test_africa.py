"""The Africa example, from the real UNAIDS workbook and Naomi table."""

import numpy as np
import pandas as pd
import pytest

from bench.paper_comparison import comparison
from dashboard.server.dash_app import create_app
from data.importers.examples import EXAMPLES, import_example
from data.importers.places.aliases import SHIPPED, aliased_areas, read_aliases
from data.importers.places.geography import bundled_geography
from data.importers.places.matching import Gazetteer, Place
from data.study.reading import read_study
from data.study.schema import TARGET_QUANTITIES
from engine.running.run import Run

MUST_MATCH = ["ZMB", "ZWE", "MOZ", "ZAF", "NGA"]
GROUPED = ["KEN", "TZA", "UGA", "CAF", "GMB", "COG"]


@pytest.fixture(scope="module")
def africa(public):
    """The countries that the tests below look at; the slow test imports them all."""
    countries = [*MUST_MATCH, *GROUPED, "SLE", "DJI", "COM", "ERI", "SSD", "COD", "GIN"]
    return import_example("africa", source=public, countries=countries)


@pytest.fixture(scope="module")
def naomi(public):
    table = pd.read_csv(public / "africa" / EXAMPLES["africa"].files[1].name)
    return table.query("sex == 'both' and age_group == 'Y015_049' and area_level > 0")


def local_rows(study, country):
    below = study.areas.query("country_id == @country and area_level > 0").index
    return study.prevalence[study.prevalence["area_id"].isin(below)]


@pytest.mark.parametrize("country", [*MUST_MATCH, "GIN"])
def test_every_province_is_matched_and_gets_its_figure(africa, naomi, country):
    rows = local_rows(africa.study, country)
    provinces = africa.study.areas.query("parent_area_id == @country").index
    assert sorted(rows["area_id"]) == sorted(provinces)
    given = naomi.query("iso3 == @country and indicator == 'prevalence'")["mean"]
    np.testing.assert_allclose(np.unique(rows["mean"]), np.unique(given), atol=1e-6, rtol=0)


def test_names_without_a_match_and_figures_without_a_value_are_listed(africa):
    assert {(miss.country, miss.cause) for miss in africa.report.unmatched} == {
        ("ERI", "it has no name")
    }
    assert len(local_rows(africa.study, "COD")) == 160
    notes = " ".join(africa.study.settings.notes)
    for words in ("COM 2000-2018", "districts of COM, DJI, ERI", "ART coverage in SSD", "WorldPop"):
        assert words in notes
    assert "UNAIDS 2019" in africa.study.settings.source
    assert not africa.study.settings.simulated
    assert "simulat" not in notes
    assert africa.study.settings.last_year == 2018


@pytest.mark.parametrize("country", ["KEN", "TZA", "MOZ", "GMB"])
def test_groups_in_the_aliases_hold_the_people_that_naomi_gives_them(naomi, country):
    areas, population = bundled_geography()
    districts = population[population["area_id"].map(areas["area_level"]) == 2]
    ours = districts.groupby(districts["area_id"].map(areas["parent_area_id"]))["population"].sum()
    ours /= ours[ours.index.str.startswith(country)].sum()
    rows = naomi.query("iso3 == @country and indicator == 'population'")
    theirs = rows.set_index("area_name")["mean"] / rows["mean"].sum()
    places, label = list(map(Place, theirs.index)), rows["area_level_label"].iloc[0]
    groups = aliased_areas(read_aliases(SHIPPED), Gazetteer(areas, country), places, label)
    assert groups
    for place, members in groups.items():
        assert ours[list(members)].sum() == pytest.approx(theirs[place.name], rel=0.25), place


def test_every_shipped_alias_names_one_area():
    areas, _ = bundled_geography()
    aliases = read_aliases(SHIPPED)
    gazetteers = {country: Gazetteer(areas, country) for country in {a.country for a in aliases}}
    for alias in aliases:
        assert len(gazetteers[alias.country].find(Place(alias.area), alias.level)) == 1, alias


def assert_fits_its_targets_and_serves(study):
    run = Run(study).start()
    assert run.wait()
    assert run.progress.error is None
    results = run.results
    assert results.areas.loc[study.leaves, "converged"].mean() >= 0.995
    targets = study.calibration.query("year == 2018").set_index("area_id")
    for quantity in TARGET_QUANTITIES:
        wanted = targets[quantity].dropna()
        found = (
            results.estimates(quantity, list(wanted.index))
            .sel(year=2018, statistic="mean")
            .to_numpy()
        )
        np.testing.assert_allclose(found, wanted, rtol=0.001)

    client = create_app(run).server.test_client()
    assert client.get("/").status_code == 200
    assert len(client.get("/data/study").json["areas"]) == len(results.areas)
    assert len(client.get("/data/layer?level=2").json["ids"]) >= len(study.leaves)
    return results


def test_two_countries_fit_and_serve(africa):
    results = assert_fits_its_targets_and_serves(africa.study.only(["DJI", "SLE"]))
    leaves = results.areas[results.areas["is_leaf"]]
    sources = leaves.groupby("country_id")["prevalence_source"].agg(set).to_dict()
    assert sources == {"DJI": {"national"}, "SLE": {"province"}}
    rows = {label: (ours, paper) for label, ours, paper in comparison(results)}
    total = results.estimates("deaths", [results.top_area]).sel(year=2018, statistic="mean").item()
    assert rows["HIV deaths"][0].startswith(f"{total:,.0f} (")


@pytest.mark.slow
def test_the_whole_example_imports_fits_and_serves(public, tmp_path):
    imported = import_example("africa", tmp_path / "africa", source=public)
    assert {miss.country for miss in imported.report.unmatched} == {"ERI"}
    assert "no ART coverage for STP" in str(imported.report)
    study = read_study(tmp_path / "africa")
    assert len(study.countries) == 46
    assert_fits_its_targets_and_serves(study)
