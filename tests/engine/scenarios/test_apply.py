from dataclasses import replace

import numpy as np
import pytest

import hivatlas
from engine.indicators.summaries import baseline_position, summarise
from engine.results.rules import Add, Lose, Plan, Reach
from engine.scenarios.apply import apply_scenario
from engine.scenarios.futures import Futures
from engine.scenarios.yardstick import interruption_ratio
from tests.studies import made_up_study

DISTRICTS = ["AAA_1_1", "AAA_1_2", "AAA_2_1", "AAA_2_2"]
CUT = Lose("AAA", 0.2, 2021, 3)


@pytest.fixture(scope="module", params=[1, 2], ids=["format 1", "format 2"])
def results(request):
    return hivatlas.fit(made_up_study(countries=2, format=request.param), workers=1)


def total(results, indicator, area="AAA"):
    return results.estimates(indicator, [area]).to_numpy()[0, -1]


def coverage(results, district, year):
    """At year end, where PLHIV is half-way to the next mid-year."""
    on_art, plhiv = (results.draws(district, each) for each in ("on_art", "plhiv"))
    return (on_art[year - 2000] / plhiv[year - 2000 : year - 1998].mean(axis=0)).mean()


def test_an_empty_scenario_changes_nothing(results):
    assert apply_scenario(results, ()) is results
    assert apply_scenario(apply_scenario(results, (CUT,)), ()) is results
    idle = apply_scenario(results, (Reach("AAA", 0.01, 2025), Add("AAA_1_1", 0)))
    assert not np.nan_to_num(idle.change("TOTAL").draws).any()
    np.testing.assert_allclose(idle.table()["mean"], results.table()["mean"], 1e-4, 1e-5)


def test_a_run_from_the_checkpoint_is_the_whole_run(results):
    futures = Futures(results, "AAA_1_1")
    resumed, _ = futures.under([CUT])
    fit = replace(futures.fit, art=replace(futures.fit.art, future=resumed.level))
    whole = futures.district.simulate(fit)
    np.testing.assert_array_equal(resumed.outputs, whole[:, 18:])
    held = futures.run(futures.baseline.level)
    np.testing.assert_allclose(held.counts.draws[:, 1:], futures.counts.draws[:, 19:], 1e-5)


@pytest.mark.parametrize("rule", [CUT, Reach("AAA", 0.9, 2024)])
def test_a_national_rule_is_that_rule_in_each_district(results, rule):
    national = apply_scenario(results, (rule,))
    plan = Plan(tuple(replace(rule, area_id=district) for district in DISTRICTS))
    by_district = apply_scenario(results, (plan,))
    np.testing.assert_array_equal(national.change("AAA").draws, by_district.change("AAA").draws)
    np.testing.assert_array_equal(national.table()["upper"], by_district.table()["upper"])


def test_differences_are_paired_and_add_up(results):
    cut = apply_scenario(results, (CUT,))

    def added(area):
        return cut.draws(area, "deaths") - results.draws(area, "deaths")

    np.testing.assert_allclose(sum(map(added, DISTRICTS)), added("AAA"), atol=0.05)
    np.testing.assert_allclose(added("TOTAL"), added("AAA"), atol=0.05)
    assert not added("AAA")[:21].any()
    assert not added("BBB").any()
    draws = added("AAA").sum(axis=0)
    assert draws.min() > 0
    expected = draws.mean(), *np.quantile(draws, [0.025, 0.975])
    np.testing.assert_allclose(total(cut, "deaths_added"), expected, 1e-3)
    np.testing.assert_array_equal(
        total(cut, "deaths_averted"), -total(cut, "deaths_added")[[0, 2, 1]]
    )
    people = total(results, "population")[0]
    assert total(cut, "deaths_added_rate")[0] == pytest.approx(1e5 * draws.mean() / people, 1e-3)


@pytest.mark.parametrize("area", ["AAA_1_1", "AAA_1", "AAA", "TOTAL"])
def test_summaries_are_those_of_the_draws(results, area):
    cut = apply_scenario(results, (replace(CUT, area_id="AAA_1"), Reach("AAA_2_1", 0.9, 2022)))
    expected = summarise(cut.counts(area), baseline_position(results.study.settings))
    np.testing.assert_allclose(cut.summary(area).estimates, expected.estimates, 1e-4, 2e-3)
    assert np.abs(cut.summary(area).falls.astype(int) - expected.falls).max() <= 1


def test_groups_add_up_and_agree_with_their_draws(results):
    cut = apply_scenario(results, (CUT,))
    women, men = (total(cut.of_group(sex), "deaths_added") for sex in ("female", "male"))
    assert women[0] + men[0] == pytest.approx(total(cut, "deaths_added")[0], 1e-3)
    older = cut.of_group("both", "50plus")
    before, after = older.paired_counts("AAA")
    draws = (after.deaths - before.deaths).sum(axis=0)
    assert total(older, "deaths_added")[0] == pytest.approx(draws.mean(), 1e-2)
    assert total(older, "deaths_added")[1:] == pytest.approx(
        np.quantile(draws, [0.025, 0.975]), 0.2
    )


def test_a_loss_takes_its_share_from_its_month_and_gives_it_back(results):
    before = coverage(results, "AAA_1_1", 2021)
    for_a_year = apply_scenario(results, (Lose("AAA", 0.3, 2021, 7, 12),))
    shares = [coverage(for_a_year, "AAA_1_1", year) / before for year in (2020, 2021, 2022)]
    assert shares == pytest.approx([1, 0.7, 1], abs=0.015)


def test_reaching_a_coverage_takes_nobody_off_art(results):
    starts = [coverage(results, district, 2018) for district in DISTRICTS]
    goal = float(np.median(starts))
    reached = apply_scenario(results, (Reach("AAA", goal, 2024),))
    for district, start in zip(DISTRICTS, starts, strict=True):
        assert coverage(reached, district, 2024) == pytest.approx(max(goal, start), abs=0.01)
        future, _ = Futures(results, district).under([Reach("AAA", goal, 2024)])
        assert (np.diff(future.level) >= 0).all()


def test_rules_apply_in_one_order_and_over_edits(results):
    rules = CUT, Reach("AAA", 0.9, 2020)
    both, swapped = apply_scenario(results, rules), apply_scenario(results, rules[::-1])
    np.testing.assert_array_equal(both.change("AAA").draws, swapped.change("AAA").draws)
    assert coverage(both, "AAA_1_1", 2023) == pytest.approx(0.72, abs=0.015)

    cut = hivatlas.scenario(results, "Azania", lose=0.2, start="2021-03")
    edited = hivatlas.refit(cut, "AAA_1_1", coverage={2019: 0.5}, what_if=True)
    assert edited.scenario == (CUT,)
    assert coverage(edited, "AAA_1_1", 2023) == pytest.approx(0.4, abs=0.015)
    assert edited.baseline is results
    assert edited.without_scenario.edits == edited.edits
    assert edited.areas["edited"][["AAA_1_1", "AAA_1_2", "BBB"]].tolist() == [
        "mixed",
        "scenario",
        "",
    ]
    assert "Azania loses 20% of its patients from 2021-03" in edited.table(["AAA_1_2"])["edit"][0]


def test_a_watcher_hears_of_each_district_and_can_cancel(results):
    heard = []

    def watch(done, of):
        heard.append((done, of))
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        apply_scenario(results, (CUT,), watch)
    assert heard == [(0, 4), (1, 4), (2, 4)]


@pytest.mark.parametrize(
    ("area", "rule", "expected"),
    [
        ("AAA", {"lose": 0.2, "start": "2018-12"}, "in the past.*from 2019-01 to 2030-12"),
        ("AAA", {"lose": 0.2, "start": "2021-13"}, "not a projected month.*2019-01"),
        ("AAA", {"lose": 0.2}, "missing.*such as 2027-03"),
        ("Azana", {"lose": 0.2, "start": "2021-01"}, r'no area called "Azana".*Azania \(AAA\)'),
        ("AAA", {"lose": 1.2, "start": "2021-01"}, "cannot lose 120%.*up to 100%"),
        ("AAA", {"lose": float("nan"), "start": "2021-01"}, "cannot be read.*20%"),
        ("AAA", {"lose": 0.2, "start": "2021-01", "months": 0}, "cannot last 0 months"),
        ("AAA", {"reach": 95, "by": 2025}, "9500% cannot be reached.*such as 95%"),
        ("AAA", {"reach": 0.9, "by": 2031}, "from 2019 to 2030"),
    ],
)
def test_a_mistake_is_told_with_its_remedy(results, area, rule, expected):
    with pytest.raises(hivatlas.InputError, match=expected):
        hivatlas.scenario(results, area, **rule)


def test_larger_and_longer_losses_cost_more(results):
    def cost(share, months):
        cut = apply_scenario(results, (Lose("AAA", share, 2021, 3, months),))
        return [total(cut, each)[0] for each in ("deaths_added", "infections_added")]

    costs = [
        cost(*loss) for loss in ((0.1, 1), (0.1, 2), (0.1, 6), (0.2, 6), (0.2, None), (1, None))
    ]
    assert (np.diff([[0, 0], *costs], axis=0) > 0).all()


def test_losing_a_fifth_of_malawi_s_patients_costs_3_to_12_deaths_per_100_years(public):
    imported = hivatlas.import_naomi(public / "naomi-malawi", leave_out_surveys=["DEMO2020PHIA"])
    malawi = hivatlas.fit(imported.study, workers=1)
    change = hivatlas.scenario(malawi, "MWI", lose=0.2, start="2025-03").change("MWI")
    assert 3 < 100 * change.deaths.sum() / -change.on_art_mid_year.sum() < 12
    stopped = hivatlas.scenario(malawi, "MWI", lose=0.5, start="2024-01", months=6)
    after, before = (each.draws("MWI", "deaths")[24].mean() for each in (stopped, malawi))
    assert interruption_ratio(malawi, "MWI") == pytest.approx(after / before, 0.05)
