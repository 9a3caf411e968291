import numpy as np
import pytest

from data.messages import speaking
from data.problems import InputError
from engine.fitting.district import natural_history_sets
from engine.indicators.definitions import INDICATORS
from engine.running.run import fit
from tests.pseudo_language import pseudo_language
from tests.studies import made_up_study

COLUMNS = (
    "area_id area_name area_level parent_area_id year indicator mean lower upper "
    "unit projected simulated prevalence_source art_source converged sex age"
)


@pytest.fixture(scope="module")
def results():
    return fit(made_up_study(countries=2))


@pytest.mark.parametrize("area", ["AAA_1_1", "AAA_1", "TOTAL"])
def test_every_indicator_is_derived_draw_by_draw(results, area):
    names = "new_infections", "deaths", "plhiv", "population"
    new, dead, plhiv, people = (results.draws(area, name).astype(float) for name in names)
    incidence, mortality = 1e5 * new / people, 1e5 * dead / people
    now, then = 28, 10  # 2028 and 2010
    expected = {
        "incidence": incidence[now],
        "mortality": mortality[now],
        "incidence_uninfected": (1000 * new / (people - plhiv))[now],
        "prevalence": (plhiv / people)[now],
        "ipr": (new / plhiv)[now],
        "deaths_per_plhiv": (dead / plhiv)[now],
        "infections_reduction": 1 - new[now] / new[then],
        "deaths_reduction": 1 - dead[now] / dead[then],
        "incidence_reduction": 1 - incidence[now] / incidence[then],
        "mortality_reduction": 1 - mortality[now] / mortality[then],
        "incidence_arc": np.log(incidence[now] / incidence[then]) / 18,
        "mortality_arc": np.log(mortality[now] / mortality[then]) / 18,
    }
    for name, draws in expected.items():
        summary = [draws.mean(), *np.quantile(draws, [0.025, 0.975])]
        assert results.estimates(name, [area]).isel(year=now).squeeze(
            "area"
        ).to_numpy() == pytest.approx(summary, rel=1e-4, abs=1e-6)
    conditions = {
        ("p_infections_target", 0.75): new[now] <= 0.25 * new[then],
        ("p_infections_target", 0.3): new[now] <= 0.7 * new[then],
        ("p_deaths_target", 0.5): dead[now] <= 0.5 * dead[then],
        ("p_infections_increase", 0.75): new[now] > new[then],
        ("p_deaths_increase", 0.75): dead[now] > dead[then],
        ("p_ipr_target", 0.75): new[now] < 0.03 * plhiv[now],
    }
    for (name, target), met in conditions.items():
        assert results.estimates(name, [area], target).isel(year=now).sel(
            statistic="mean"
        ).item() == pytest.approx(met.mean())


def test_a_draw_has_the_same_natural_history_in_every_area(results):
    progression = np.repeat(natural_history_sets(0)[0], 10)
    for area in ("AAA_1_1", "BBB_2_2"):
        assert np.corrcoef(progression, results.draws(area, "deaths_per_plhiv")[0])[0, 1] > 0.5


def test_the_table_is_long_labelled_and_complete(results):
    table = results.table()
    assert list(table) == COLUMNS.split()
    assert set(table["indicator"]) == {i for i, each in INDICATORS.items() if not each.needs}
    assert set(table.query("area_level == -1")["area_id"]) == {"TOTAL"}
    assert (table["projected"] == (table["year"] > 2018)).all()
    assert table["simulated"].all()
    assert np.isfinite(table["mean"]).all()
    assert table.query("indicator == 'deaths_reduction'")["year"].min() == 2011
    sources = table.groupby("area_id", observed=True)["art_source"].first()
    assert sources[["AAA", "BBB_1_1", "TOTAL"]].tolist() == ["district", "national", "mixed"]


def test_another_target_is_named_in_the_unit(results):
    table = results.table(["AAA"], ["p_deaths_target"], [2018], target=0.5)
    assert table["unit"].tolist() == ["probability of a fall of 50% or more"]


def test_projections_hold_each_draws_coverage_and_grow_uncertain(results):
    fitted = results.fitted
    district = fitted.district("AAA_1_1")
    *_, on_art, plhiv, _ = district.simulate(fitted.fit(district))
    coverage = on_art / plhiv
    assert coverage[18].std() > 0.02
    np.testing.assert_allclose(coverage[30], coverage[18], atol=0.005)
    spread = np.log(results.draws("BBB_1_1", "ipr")).std(axis=1)
    assert spread[30] > 1.3 * spread[18]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"area_ids": ["Azania"]}, r"no area with the id 'Azania'.*AAA \(Azania\)"),
        ({"indicators": ["cases"]}, "no indicator 'cases'.*incidence"),
        ({"years": [1990]}, "1990.*2000 to 2030"),
        ({"target": 0.77}, "multiple of 0.05"),
    ],
)
def test_a_mistaken_request_names_the_remedy(results, arguments, message):
    with pytest.raises(InputError, match=message):
        results.table(**arguments)


def test_estimates_are_selected_by_name(results):
    estimates = results.estimates("deaths", ["AAA_1_2", "AAA"])
    upper = estimates.sel(area="AAA", year=2015, statistic="upper").item()
    assert upper == pytest.approx(np.quantile(results.draws("AAA", "deaths")[15], 0.975))


def test_the_table_is_the_same_in_every_language(results):
    with speaking(pseudo_language()):
        table = results.table(["AAA"], target=0.5)
    assert table.equals(results.table(["AAA"], target=0.5))
