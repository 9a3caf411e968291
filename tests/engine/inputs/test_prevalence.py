import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import ndtr, ndtri

from tests.engine.inputs.countries import (
    complete,
    epidemic,
    grid,
    leaves_of,
    mean_prevalence,
    rows,
    sd,
    series,
    warned,
)

AT_2010 = 15  # in a series from 1995


def survey(area_ids, year, mean, size=500):
    return rows(area_ids, year, mean=mean, sample_size=size, source=f"Survey {year}")


def test_a_long_series_is_used_as_it_stands(monkeypatch):
    monkeypatch.delattr("engine.inputs.prevalence.series.fit_small_area")
    years = [1990, *range(1996, 2020, 2), 2020]
    overrides = {"model": {"countries": {"C": {"prevalence_correlation": 0.7}}}}
    given = [series("D0_0", 0.1, years, 0.2), survey("D0_0", [2000], 0.3).assign(source="DHS")]
    leaf = complete(grid(1, 1), settings=overrides, prevalence=given)["D0_0"]
    variance = ((ndtri(0.12) - ndtri(0.08)) / 3.92) ** 2
    assert leaf.prevalence_years.tolist() == years[1:-1]
    assert leaf.probit_mean == approx(ndtri(0.1))
    assert leaf.probit_covariance[0, :2] == approx([variance, variance * 0.7**2])
    assert (leaf.prevalence_source, leaf.cautions) == ("district", ())


def test_years_before_1995_do_not_make_a_series_long():
    given = [series("D0_0", 0.1, range(1986, 1997)), survey("D0_0", [2018], 0.2, size=5000)]
    leaf = complete(grid(1, 1), prevalence=given)["D0_0"]
    assert leaf.prevalence_years[-1] == 2018
    assert ndtr(leaf.probit_mean[-1]) == approx(0.2, abs=0.02)


@pytest.mark.parametrize("area_id", ["D0_0", "C"])
def test_figures_that_end_early_say_so(area_id):
    leaf = complete(grid(1, 1), prevalence=[series(area_id, 0.1, range(2000, 2013))])["D0_0"]
    assert warned(leaf, "end in 2012")


def test_bounds_that_nearly_meet_are_widened():
    leaf = complete(grid(1, 1), prevalence=[series("D0_0", 0.1, margin=1e-6)])["D0_0"]
    assert sd(leaf) == approx(0.005)


@pytest.mark.parametrize("peak", [0.0005, 0.02, 0.27])
def test_with_only_a_national_series_districts_are_uncertain_and_add_up(peak):
    leaves = complete(grid(4, 5), prevalence=[series("C", epidemic(peak), margin=0.02)]).values()
    assert mean_prevalence(leaves) == approx(epidemic(peak), rel=0.005)
    assert min(sd(leaf).min() for leaf in leaves) > 0.15
    assert {leaf.prevalence_source for leaf in leaves} == {"national"}
    assert all(warned(leaf, "no prevalence data of its own") for leaf in leaves)


@pytest.mark.parametrize("peak", [0.001, 0.27])
@pytest.mark.parametrize("bounds", [True, False])
def test_later_provincial_values_give_the_pattern_and_not_the_level(peak, bounds):
    provinces = ["P0", "P1", "P2", "P3"]
    values = peak * np.array([0.2, 0.35, 0.5, 0.9])  # well below the series' last
    later = rows(provinces, 2022, mean=values)
    if bounds:
        later = later.assign(lower=0.9 * values, upper=1.1 * values)
    leaves = complete(grid(4, 4), prevalence=[series("C", epidemic(peak), margin=0.15), later])

    assert mean_prevalence(leaves.values()) == approx(epidemic(peak), rel=0.025)
    found = [mean_prevalence(leaves[f"D{x}_{y}"] for y in range(4))[-1] for x in range(4)]
    assert found[0] < found[3]
    if bounds:
        assert np.diff(ndtri(found)) == approx(np.diff(ndtri(values)), abs=0.05)
    leaf = leaves["D0_0"]
    assert leaf.prevalence_years[-1] == 2018
    assert leaf.prevalence_source == "province"
    assert sd(leaf).min() > 0.1
    assert warned(leaf, "assumed to be a sample of 1,000") != bounds


def test_a_yearly_series_is_not_many_independent_surveys():
    yearly = series("C", 0.1, margin=0.3)
    leaf = complete(grid(1, 1), prevalence=[yearly])["D0_0"]
    assert sd(leaf) == approx((ndtri(0.13) - ndtri(0.07)) / 3.92, rel=0.03)
    assert leaf.probit_covariance[10, 11] / sd(leaf)[10] ** 2 == approx(0.9, abs=0.01)


def test_provincial_series_are_each_followed():
    given = [series("P0", epidemic(0.02), margin=0.02), series("P1", epidemic(0.03), margin=0.02)]
    leaves = list(complete(grid(2, 3), prevalence=given).values())
    assert mean_prevalence(leaves[:3]) == approx(epidemic(0.02), rel=0.03)
    assert mean_prevalence(leaves[3:]) == approx(epidemic(0.03), rel=0.03)


def test_direct_series_inform_their_neighbours():
    given = [series("C", 0.1), series("D0_0", 0.25), series("D3_3", 0.03)]
    leaves = complete(grid(4, 4), prevalence=given)
    assert leaves["D0_0"].probit_mean == approx(ndtri(0.25))
    assert (leaves["D0_1"].probit_mean > leaves["D3_2"].probit_mean + 0.1).all()
    assert [leaves[i].prevalence_source for i in ("D0_0", "D0_1")] == ["district", "national"]
    assert mean_prevalence(leaves.values()) == approx(0.1, rel=0.01)


def test_surveys_alone_give_the_level_and_less_certainty_away_from_them():
    areas = grid(4, 4)
    surveyed = leaves_of(areas)[1:]
    leaves = complete(areas, prevalence=[survey(surveyed, 2005, 0.12), survey(surveyed, 2010, 0.1)])
    assert mean_prevalence(leaves.values())[[10, AT_2010]] == approx([0.12, 0.1], rel=0.04)
    seen, unseen = sd(leaves["D1_1"]), sd(leaves["D0_0"])
    assert min(seen[0], seen[-1]) > 2 * seen[AT_2010]
    assert unseen[AT_2010] > max(0.1, 2 * seen[AT_2010])


def test_samples_with_no_positives_count_as_evidence():
    areas = grid(6, 6)
    positives = np.random.default_rng(0).binomial(200, 0.002, 36)
    assert (positives == 0).mean() > 0.5
    leaves = complete(areas, prevalence=[survey(leaves_of(areas), 2010, positives / 200, 200)])
    assert mean_prevalence(leaves.values())[AT_2010] == approx(positives.mean() / 200, rel=0.05)
    assert warned(leaves["D0_0"], "one year only")

    none = complete(areas, prevalence=[survey(leaves_of(areas), 2010, 0.0, 200)])
    assert mean_prevalence(none.values())[AT_2010] < 1 / (36 * 200)
    assert not warned(none["D0_0"], "did not settle")


def test_a_total_beside_its_parts_is_not_counted_twice():
    parts = survey(["D0_0", "D0_1", "D1_0", "D1_1"], 2010, 0.1)
    totals = survey(["C", "P0", "P1"], 2010, 0.1, [2000, 1000, 1000])
    alone = complete(grid(2, 2), prevalence=[parts])["D0_0"]
    assert sd(complete(grid(2, 2), prevalence=[parts, totals])["D0_0"]) == approx(sd(alone))
    other = complete(grid(2, 2), prevalence=[parts, totals.assign(source="Another")])["D0_0"]
    assert sd(other)[AT_2010] < 0.95 * sd(alone)[AT_2010]


def test_antenatal_data_give_the_pattern_and_never_the_level():
    areas = grid(3, 3)

    def fit(bias):
        share = ndtr(np.linspace(-1.7, -0.9, 9) + bias)
        clinics = rows(leaves_of(areas), 0, tested=50_000, positive=np.round(50_000 * share))
        anc = [clinics.assign(year=year) for year in (2014, 2015)]
        return complete(areas, prevalence=[series("C", 0.1, margin=0.3)], anc=anc)

    low, high = fit(-0.3), fit(0.5)
    assert mean_prevalence(low.values()) == approx(mean_prevalence(high.values()), rel=0.002)
    assert (high["D2_2"].probit_mean > high["D0_0"].probit_mean + 0.5).all()
    assert sd(high["D1_1"]).min() > 0.08
    assert warned(high["D0_0"], "antenatal")


@pytest.mark.parametrize("last_year", [1995, 2050])
def test_the_earliest_and_latest_last_years(last_year):
    given = [series("C", epidemic(0.1)), series("D0_0", epidemic(0.2)[5:], range(2000, 2019))]
    leaves = complete(grid(2, 2), last_year, prevalence=given)
    assert leaves["D1_1"].prevalence_years.tolist() == list(range(1995, last_year + 1))
    for leaf in leaves.values():
        assert leaf.art.size == last_year - 1969
        assert np.isfinite(leaf.art).all()
        assert np.linalg.eigvalsh(leaf.probit_covariance).min() > 0


@pytest.mark.parametrize(
    ("dropped", "sources"),
    [
        ("P|D", {"C": "national"}),
        ("D", {"P0": "province", "P1": "province"}),
        ("D1", {"D0_0": "district", "D0_1": "district", "P1": "province"}),
    ],
)
def test_leaves_may_be_countries_or_provinces(dropped, sources):
    areas = grid(2, 2)
    areas = areas[~areas["area_id"].str.match(dropped)]
    given = pd.concat([survey(list(sources), year, 0.1, 5000) for year in (2005, 2010)])
    leaves = complete(areas, prevalence=[given])
    assert {area: leaf.prevalence_source for area, leaf in leaves.items()} == sources
    assert mean_prevalence(leaves.values())[AT_2010] == approx(0.1, rel=0.02)
