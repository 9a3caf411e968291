import numpy as np
import pytest
from pytest import approx

from data.study.cohorts import default_parameters
from engine.inputs.assumptions import cohort_rates
from engine.models.cohorts.ages import to_bands, to_single_ages
from engine.models.cohorts.model import AGES, FEMALE, MALE, UNDER_50, Drivers
from engine.models.cohorts.simulator import simulate
from engine.models.epp.model import first_eligible_by_year

YEARS = np.arange(1970, 2031)
RATES = cohort_rates(default_parameters())


def drivers(coverage=(0, 0.5, 0.9, 0.9)):
    by_age = 30_000 * np.exp(-0.04 * np.arange(AGES))
    population = 1.03 ** (YEARS - 1970)[:, None, None] * np.array([by_age, by_age])
    return Drivers(
        population,
        infections=np.interp(YEARS, [1980, 1996, 2030], [0, 30_000, 5000]),
        coverage=np.interp(YEARS, [2003, 2014, 2020, 2025], coverage),
        womens_odds=np.full(YEARS.size, 2.0),
        first_eligible=first_eligible_by_year({1970: 250, 2011: 350, 2014: 999}, 2030),
    )


@pytest.mark.parametrize("lowest_stage_first", [False, True])
@pytest.mark.parametrize("coverage", [(0, 0.5, 0.9, 0.9), (0, 0.6, 0.9, 0.1), (0, 0, 0, 0)])
def test_people_are_conserved(lowest_stage_first, coverage):
    excess = np.full_like(RATES.mortality, 0.003)
    rates = RATES._replace(
        lowest_stage_first=lowest_stage_first, excess_untreated=excess, excess_treated=excess
    )
    people, flows = simulate(rates, drivers(coverage))
    plhiv, on_art, infections, deaths, exits = (each.sum(axis=(1, 2)) for each in people)
    entrants = (flows.untreated_entrants + flows.treated_entrants).sum(axis=1)
    assert np.cumsum(infections + entrants - deaths - exits) == approx(plhiv, rel=1e-9)
    assert (people.plhiv >= people.on_art).all() and (on_art >= 0).all()

    # And at ages 15-49, whose flows EPP takes.
    leaving = flows.untreated_deaths + flows.treated_deaths.sum(axis=2)
    leaving += flows.untreated_exits + flows.treated_exits
    net = (flows.infected - leaving).sum(axis=1) + entrants
    assert np.cumsum(net) == approx((flows.untreated + flows.treated).sum(axis=1), rel=1e-9)


def test_it_has_the_infections_coverage_and_odds_that_it_is_given():
    given = drivers()
    people, _ = simulate(RATES, given)
    plhiv, on_art, infections = (each[..., :UNDER_50].sum(axis=2) for each in people[:3])
    assert infections.sum(axis=1) == approx(given.infections)
    assert (on_art.sum(axis=1) / plhiv.sum(axis=1).clip(1))[-10:] == approx(0.9, abs=0.005)
    odds = on_art[-1] / (plhiv - on_art)[-1]
    assert odds[FEMALE] / odds[MALE] == approx(2, rel=0.05)


def test_people_with_hiv_grow_old_on_treatment():
    people, _ = simulate(RATES, drivers())
    older = people.plhiv[..., UNDER_50:].sum(axis=(1, 2)) / people.plhiv.sum(axis=(1, 2)).clip(1)
    assert older[-1] > 2 * older[30]


def test_single_ages_keep_each_bands_total_and_are_never_negative():
    totals = np.random.default_rng(0).uniform(0, 1, (50, 14)) ** 4
    single = to_single_ages(totals, from_zero=True)
    assert to_bands(single) == approx(totals)
    assert single.min() >= -1e-15
