import numpy as np
import pandas as pd
import pytest
from pytest import approx

from data.problems import InputError
from data.study.writing import make_study
from engine.edits import ArtEdit
from engine.running.run import fit
from engine.scenarios.refit import apply_edits
from tests.studies import made_up_parts, made_up_study

COUNTS = ("plhiv", "new_infections", "deaths", "on_art", "population", "untreated")
DISTRICT = "AAA_1_1"
CASCADE = pd.DataFrame(
    {
        "area_id": ["AAA", "AAA", DISTRICT, "AAA_2_2"],
        "year": 2017,
        "sex": ["female", "male", "both", "both"],
        "age": "15+",
        "aware": [0.9, 0.8, None, None],
        "suppressed": [0.92, 0.88, None, None],
        "vl_tested": [None, None, 5000, 10],
        "vl_suppressed": [None, None, 3500, 7],
    }
)


def fitted(**tables):
    areas, given, settings = made_up_parts(format=2)
    return fit(make_study(areas, given | tables, settings))


@pytest.fixture(scope="module")
def results():
    return fitted(cascade=CASCADE)


@pytest.fixture(scope="module")
def edited(results):
    edit = ArtEdit.from_years(DISTRICT, coverage={2018: 0.4, 2025: 0.95}, mode="what_if")
    return apply_edits(results, [edit])


def mean(results, name, year=2018, area_id="AAA", **group):
    return results.table([area_id], [name], [year], **group)["mean"].item()


@pytest.mark.parametrize("which", ["results", "edited"])
def test_in_every_draw_groups_add_up_to_their_totals(request, which):
    results = request.getfixturevalue(which)
    for name in COUNTS:
        whole = results.draws(DISTRICT, name)
        sexes = sum(results.draws(DISTRICT, name, sex=sex) for sex in ("female", "male"))
        ages = sum(results.draws(DISTRICT, name, age=age) for age in ("15-24", "25-49"))
        adults, older = (results.draws(DISTRICT, name, age=age) for age in ("15plus", "50plus"))
        for parts in (sexes, ages, adults - older):
            np.testing.assert_allclose(parts, whole, rtol=1e-4, atol=1e-3)


def test_in_every_draw_a_groups_districts_add_up_to_its_country(results):
    young = results.of_group("female", "15-24")
    districts = sum(young.draws(leaf, "deaths") for leaf in results.study.leaves)
    np.testing.assert_allclose(young.draws("AAA", "deaths"), districts, rtol=1e-5)


@pytest.mark.parametrize("which", ["results", "edited"])
@pytest.mark.parametrize("group", [("both", "15-49"), ("male", "15-24"), ("female", "50plus")])
def test_in_every_draw_the_cascade_is_in_order(request, which, group):
    counts = request.getfixturevalue(which).of_group(*group).counts(DISTRICT)
    steps = np.array([counts.suppressed, counts.on_art_mid_year, counts.aware, counts.plhiv])
    assert (np.diff(steps[:, 17:], axis=0) >= 0).all()
    assert (counts.on_art <= counts.plhiv).all()
    assert np.isnan(counts.aware[:17]).all()


def test_ages_15_to_49_do_not_depend_on_groups_or_the_cascade(results):
    targets = pd.DataFrame({"area_id": ["AAA"], "year": 2018, "age": "50+", "deaths": 400})
    other = fitted(calibration=targets)
    other.table(sex="female", age="15plus")
    assert (other.draws("AAA", "deaths") == results.draws("AAA", "deaths")).all()
    assert mean(other, "deaths", age="50plus") == approx(400, rel=1e-3)
    assert "aware" in results.indicators and "aware" not in other.indicators


@pytest.mark.parametrize("group", [("female", "15-24"), ("male", "15-49"), ("both", "15plus")])
@pytest.mark.parametrize("area_id", [DISTRICT, "AAA"])
def test_a_groups_estimates_are_those_of_its_draws(results, group, area_id):
    view = results.of_group(*group)
    counts, years = view.counts(area_id), [18, 30]
    for shown in view.indicators.values():
        draws = shown.formula(counts, 10)[years]
        ours = view.estimates(shown.id, [area_id]).isel(area=0, year=years).to_numpy()
        if shown.is_probability:
            assert ours[:, 0] == approx(draws.mean(axis=1), abs=0.07), shown.id
            continue
        theirs = np.column_stack([draws.mean(axis=1), *np.quantile(draws, [0.025, 0.975], axis=1)])
        width = theirs[:, 2:] - theirs[:, 1:2] + 1e-4 * np.abs(theirs[:, :1])
        assert (np.abs(ours - theirs) <= width * [0.02, 0.12, 0.12]).all(), shown.id


def test_the_cascade_follows_the_nation_by_sex_and_a_districts_own_results(results):
    for sex, aware, suppressed in (("female", 0.9, 0.92), ("male", 0.8, 0.88)):
        group = {"sex": sex, "age": "15plus"}
        at_year_end = (mean(results, "aware", y, **group) for y in (2017, 2018))
        assert sum(at_year_end) / 2 == approx(aware, abs=0.015)
        assert mean(results, "suppressed_among_treated", **group) == approx(suppressed, abs=0.015)
    many, few = (mean(results, "suppressed_among_treated", 2017, a) for a in (DISTRICT, "AAA_2_2"))
    assert many < 0.8 < 0.87 < few


def test_those_who_lose_treatment_still_know_their_status(results, edited):
    assert mean(edited, "aware", 2019, DISTRICT) == approx(
        mean(results, "aware", 2019, DISTRICT), 1e-3
    )


def test_a_total_for_all_adults_calibrates_ages_15_to_49_where_they_have_none(results):
    wanted = 1.5 * mean(results, "deaths", age="15plus")
    targets = pd.DataFrame({"area_id": ["AAA"], "year": 2018, "age": "15+", "deaths": wanted})
    calibrated = fitted(calibration=targets)
    assert mean(calibrated, "deaths", age="15plus") == approx(wanted, rel=2e-3)
    assert mean(calibrated, "deaths") == approx(1.5 * mean(results, "deaths"), rel=0.05)


def test_totals_for_all_adults_are_met_at_ages_50_and_over(results):
    younger, older = (mean(results, "deaths", age=age) for age in ("15-49", "50plus"))
    rows = {"area_id": "AAA", "year": 2018, "age": ["15-49", "15+"]}
    calibrated = fitted(calibration=pd.DataFrame(rows | {"deaths": [younger, younger + 2 * older]}))
    assert mean(calibrated, "deaths", age="50plus") == approx(2 * older, rel=5e-3)


def test_a_districts_own_ages_reach_its_groups():
    population = made_up_parts()[1]["population"]
    people = population.query("area_id == @DISTRICT and year == 2018")["population"].item()
    shares = {"15-24": 0.6, "25-49": 0.4, "50+": 0.1}
    ages = pd.DataFrame({"area_id": DISTRICT, "year": 2018, "age": list(shares)})
    ages["population"] = people * np.array(list(shares.values()))
    results = fitted(population=pd.concat([population.assign(age="15-49"), ages]))
    assert mean(results, "population", 2018, DISTRICT, age="15-24") == approx(
        0.6 * people, rel=0.01
    )


def test_a_table_says_its_group_and_what_it_rests_on(results):
    table = results.table(["AAA"], ["incidence"], [2018], sex="female", age="15-24")
    assert table.iloc[0][["unit", "sex", "age"]].tolist() == [
        "per 100,000 women aged 15-24", "female", "15-24",
    ]  # fmt: skip
    basis = " ".join(results.group_basis(DISTRICT))
    assert "assumed pattern" in basis and "Children under 15 are not modelled" in basis
    with pytest.raises(InputError, match="Choose one of: both, female, male"):
        results.of_group("women")


@pytest.mark.parametrize("name", ["incidence", "deaths_reduction", "plhiv"])
def test_a_ranks_range_is_that_over_the_draws(name):
    results = fit(made_up_study(provinces=3, districts=3, format=2))
    leaves = results.study.leaves
    draws = np.array([results.draws(leaf, name)[18] for leaf in leaves])
    ranks = 1 + np.argsort(np.argsort(-draws, axis=0), axis=0)
    expected = np.quantile(ranks, [0.025, 0.975], axis=1).T
    assert np.abs(results.rank_ranges(leaves, name, 2018).to_numpy() - expected).mean() < 0.6
