import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.special import ndtr, ndtri

from data import bundled
from data.bundled import BUNDLED_STUDY, copy_bundled_study, read_countries
from data.problems import InputError
from data.study.reading import read_study
from tools.bundled.anchors import study_misses
from tools.bundled.sources import gbd_2015


@pytest.fixture(scope="module")
def study():
    return read_study(BUNDLED_STUDY)


@pytest.fixture(scope="module")
def districts(study):
    return study.areas[study.areas["area_level"] == 2]


def district_at(districts, longitude, latitude):
    return districts[districts.contains(shapely.Point(longitude, latitude))]


def test_it_is_an_ordinary_study_that_says_it_is_simulated(study, districts):
    assert study.warnings == ()
    assert study.settings.simulated
    assert "simulated" in study.settings.title
    assert study.settings.total_name == "Sub-Saharan Africa"
    assert study.countries == list(gbd_2015().index) == list(read_countries().index)
    assert study.leaves == sorted(districts.index)
    assert 4500 < len(districts) < 4600


def test_it_weighs_at_most_ten_megabytes():
    assert sum(path.stat().st_size for path in BUNDLED_STUDY.iterdir()) <= 10_000_000


def test_districts_share_borders_exactly_and_add_up_to_their_parents(study, districts):
    assert shapely.coverage_is_valid(districts.geometry.to_numpy())
    points = districts.get_coordinates().to_numpy()
    assert (points == points.round(4)).all()
    area = pd.Series(shapely.area(study.areas.geometry.to_numpy()), index=study.areas.index)
    sums = area.groupby(study.areas["parent_area_id"]).sum().drop("")
    np.testing.assert_allclose(sums, area[sums.index], rtol=1e-9)


@pytest.mark.parametrize(
    ("longitude", "latitude", "name", "province"),
    [
        (32.65, -2.65, "Sengerema", "TZA-1-mwanza"),
        (35.0, -14.5, "Mangochi", "MWI-1-southern-region"),
        (43.13, 11.56, "Djibouti", "DJI-1-djibouti"),
        (17.09, -22.58, "Around Windhoek", "NAM-1-khomas"),
        (15.25, -4.26, "Around Brazzaville", "COG-1-brazzaville"),
        (-4.02, 5.36, "Abidjan", "CIV-1-abidjan"),
    ],
)
def test_places_have_the_right_name_and_parent(districts, longitude, latitude, name, province):
    found = district_at(districts, longitude, latitude)
    assert found[["area_name", "parent_area_id"]].to_numpy().tolist() == [[name, province]]


def test_no_district_is_cut_off_from_its_province_by_land(districts):
    first, second = districts.sindex.query(districts.geometry, "intersects")
    parent = districts["parent_area_id"].to_numpy()
    has_neighbour = set(first[first != second])
    borders_sibling = set(first[(first != second) & (parent[first] == parent[second])])
    has_sibling = set(np.flatnonzero(districts.duplicated("parent_area_id", keep=False)))
    apart = districts.index[sorted(has_neighbour & has_sibling - borders_sibling)]
    assert list(apart) == ["GNB-2-bolama", "KEN-2-likoni", "TZA-2-sengerema"]  # across water


@pytest.mark.parametrize("lake", [(33.0, -1.0), (34.5, -11.5), (29.6, -6.0), (36.1, 3.6)])
def test_great_lakes_belong_to_no_district(districts, lake):
    assert district_at(districts, *lake).empty


def test_names_are_clean_and_distinct_within_a_parent(study, districts):
    names = study.areas["area_name"]
    assert names["CIV"] == "Côte d'Ivoire"
    assert not names.str.contains(r"[ÃÂ˒�?_\t\n]|  |^ | $").any()
    assert not study.areas.duplicated(["parent_area_id", "area_name"]).any()
    scrambled = districts["area_name"][districts["country_id"].isin(["COG", "NAM"])]
    assert scrambled.str.contains("^Around |unnamed district").all()


def test_districts_add_up_to_the_national_population(study, districts):
    people = study.population.set_index(["year", "area_id"])["population"]
    sums = people[2020].groupby(districts["country_id"]).sum()
    np.testing.assert_allclose(sums, people[2020][sums.index], rtol=1e-4)
    assert list(people[1970].index) == list(people[2030].index) == study.countries


def test_every_district_has_a_yearly_series_that_adds_up_to_the_targets(study, districts):
    table = study.prevalence.set_index(["area_id", "year"])
    assert list(table.index) == [(d, year) for d in study.leaves for year in range(1995, 2019)]
    assert ((table["lower"] < table["mean"]) & (table["mean"] < table["upper"])).all()

    people = study.population.set_index(["year", "area_id"])["population"]
    share = people[2020][districts.index] / districts["country_id"].map(people[2020])
    series = table.xs(2015, level="year")
    # Errors are symmetric on the probit scale, which lifts the mean of prevalence itself.
    sd = (ndtri(series["upper"]) - ndtri(series["lower"])) / 3.92
    unbiased = ndtr(ndtri(series["mean"]) / np.sqrt(1 - sd**2))
    national = (share * unbiased).groupby(districts["country_id"]).sum()
    targets = study.calibration.set_index(["year", "area_id"])["plhiv"][2015]
    ratio = national * people[2015] / targets
    assert ratio.median() == pytest.approx(1, abs=0.02)
    assert ratio.between(0.8, 1.25).all()


def test_a_third_of_the_countries_have_national_art_only(study, districts):
    national = set(study.art["area_id"]) & set(study.countries)
    assert len(national) == 16
    counted = set(study.art.dropna(subset="on_art")["area_id"])
    assert counted == set(districts.index[~districts["country_id"].isin(national)])


def test_national_figures_follow_the_published_ones(study):
    gbd = gbd_2015()
    missed = study_misses(study.calibration, study.population, gbd).abs()
    assert missed["plhiv"].max() < 0.05
    assert missed["prevalence_arc"].max() < 0.01
    assert missed[["new_infections", "deaths"]].median().max() < 0.15
    assert missed[["incidence_arc", "mortality_arc"]].median().max() < 0.015
    sao_tome = study.calibration[study.calibration["area_id"] == "STP"]
    assert (sao_tome[["new_infections", "deaths"]] > 0).all(axis=None)


def test_countries_have_codes_and_other_names():
    countries = read_countries()
    assert countries["iso_numeric"].is_unique
    assert countries.loc["BWA", ["iso_numeric", "other_names"]].tolist() == [72, ()]
    assert "Swaziland" in countries.loc["SWZ", "other_names"]


def test_the_copy_is_whole_and_overwrites_nothing(tmp_path):
    out = tmp_path / "mon étude"
    copy_bundled_study(out)
    for path in (*BUNDLED_STUDY.iterdir(), bundled.NOTICE):
        assert (out / path.name).read_bytes() == path.read_bytes()

    (out / "art.csv").write_bytes(b"edited")
    with pytest.raises(InputError, match="exists already"):
        copy_bundled_study(out)
    assert (out / "art.csv").read_bytes() == b"edited"
