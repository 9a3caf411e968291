from itertools import product

import numpy as np
import pytest

import hivatlas
from engine.results.rules import Add
from engine.scenarios.allocation import METHODS, SEEN, Estimate
from engine.scenarios.futures import Futures
from engine.scenarios.optimising import best_shares
from tests.studies import made_up_study

DISTRICTS = ["AAA_1_1", "AAA_1_2", "AAA_2_1", "AAA_2_2"]


@pytest.fixture(scope="module")
def results():
    return hivatlas.fit(made_up_study(countries=2, format=2), workers=1)


@pytest.mark.parametrize("goal", ["infections", "deaths"])
@pytest.mark.parametrize("places", [1200, 6000])
def test_it_is_within_a_percent_of_an_exhaustive_search(results, goal, places):
    """The search simulates every twelfth of the places in every district, on all draws."""
    room = hivatlas.allocate(results, "AAA", 10**9).table["places"]
    futures = [Futures(results, district) for district in DISTRICTS]

    def averted(own, people):
        run, _ = own.under([Add("", people)])
        return -own.change(run)[1 if goal == "infections" else 2].sum(axis=0).mean()

    steps = np.arange(13) * places // 12
    table = [
        [averted(own, people) if people <= most else -np.inf for people in steps]
        for own, most in zip(futures, room, strict=True)
    ]
    best = max(
        sum(row[step] for row, step in zip(table, choice, strict=True))
        for choice in product(range(13), repeat=4)
        if sum(choice) == 12
    )
    found = hivatlas.allocate(results, "AAA", places, goal=goal).table["places"]
    assert found.sum() == places
    assert best > 0
    assert sum(map(averted, futures, found)) >= 0.99 * best


def test_curves_that_sag_are_searched_too():
    random, spent = np.random.default_rng(0), np.tile(np.arange(9.0), (4, 1))
    for _ in range(30):
        benefit = np.column_stack([np.zeros(4), random.uniform(-0.3, 1, (4, 8)).cumsum(axis=1)])
        best = max(
            benefit[range(4), choice].sum()
            for choice in product(range(9), repeat=4)
            if sum(choice) == 11
        )
        shares = best_shares(spent, benefit, 11)
        assert shares.sum() == pytest.approx(11)
        assert sum(map(np.interp, shares, spent, benefit)) >= 0.99 * best


@pytest.mark.parametrize("places", [1, 7, 4321])
def test_every_method_places_exactly_what_it_was_given(results, places):
    found = hivatlas.allocate(results, "Azania", places)
    assert [found.shared_by(method).placed for method in METHODS] == [places] * 3
    assert found.left_over == 0


def test_what_does_not_fit_under_the_ceiling_is_counted(results):
    found = hivatlas.allocate(results, "AAA", 10**6, ceiling=0.85)
    assert found.placed + found.left_over == 10**6
    for rule in found.as_plan().rules:
        full, _ = Futures(results, rule.area_id).under([rule])
        assert full.coverage[1] == pytest.approx(0.85, abs=0.001)
    none = hivatlas.allocate(results, "AAA", 500, ceiling=0.1)
    assert (none.placed, none.left_over, none.averted["best", "deaths"]) == (0, 500, (0, 0, 0))


def test_it_is_scored_on_unseen_draws_and_becomes_a_scenario(results):
    found = hivatlas.allocate(results, "AAA", 3000, by=2026)
    change = hivatlas.scenario(results, "AAA", plan=found).change("AAA")
    unseen = Estimate.of(-change.new_infections[:27, ~SEEN].sum(axis=0))
    assert found.averted["best", "infections"] == pytest.approx(unseen, 0.01)
    assert found.table["infections_averted"].sum() == pytest.approx(unseen.mean, 0.01)
    assert change.on_art[19].mean() == pytest.approx(3000, 0.05)
    growth = found.growth.query("method == 'best'").set_index("given")["mean"]
    assert growth.is_monotonic_increasing
    assert growth[3000] == pytest.approx(unseen.mean, 0.01)


def test_a_simple_rule_is_recommended_unless_it_is_clearly_beaten(results):
    assert hivatlas.allocate(results, "AAA", 10**6).recommended != "best"  # all fill every room
    costs = {"AAA": 100, "AAA_2_1": 5}
    cheap = hivatlas.allocate(results, "AAA", 2000, costs=costs)
    assert cheap.recommended == "best"
    assert cheap.table["places"].tolist() == [0, 0, 400, 0]
    assert cheap.gains["untreated"].lower > 0
    spent = cheap.tables["population"]["places"] @ np.array([100, 100, 5, 100])
    assert 1900 < spent <= 2000


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"places": 0}, "whole number above 0"),
        ({"places": 10, "by": 2018}, "from 2019 to 2030"),
        ({"places": 10, "ceiling": 1.0}, "up to 98%"),
        ({"places": 10, "goal": "cases"}, "infections or deaths"),
        ({"places": 10, "costs": {"AAA_1": 3}}, "no cost for Azania District 2.1"),
    ],
)
def test_a_mistake_is_told_with_its_remedy(results, options, expected):
    with pytest.raises(hivatlas.InputError, match=expected):
        hivatlas.allocate(results, "AAA", **options)
