import numpy as np
import pandas as pd
import pytest

from data.study.writing import make_study
from engine.edits import ArtEdit
from engine.running.run import fit
from engine.scenarios.refit import apply_edits
from tests.studies import made_up_parts, made_up_study


@pytest.fixture(scope="module")
def plain():
    return fit(made_up_study())


def at(results, name, area, year):
    return results.estimates(name, [area]).sel(year=year).squeeze("area").to_numpy()


def calibrated(*rows):
    areas, tables, settings = made_up_parts()
    return fit(make_study(areas, tables | {"calibration": pd.DataFrame(rows)}, settings))


def test_log_factors_interpolate_between_targets_and_hold_outside(plain):
    results = calibrated(
        {"area_id": "AAA", "year": 2005, "deaths": at(plain, "deaths", "AAA", 2005)[0]},
        {"area_id": "AAA", "year": 2015, "deaths": 4 * at(plain, "deaths", "AAA", 2015)[0]},
    )
    factors = results.calibration("AAA_1_1").set_index("year")
    assert set(factors["quantity"]) == {"deaths"}
    assert factors["factor"][[2000, 2005, 2010, 2015, 2030]].tolist() == pytest.approx(
        [1, 1, 2, 4, 4], rel=0.01
    )
    assert (
        results.estimates("plhiv", ["AAA"]).to_numpy()
        == plain.estimates("plhiv", ["AAA"]).to_numpy()
    ).all()
    assert any("deaths were scaled" in warning for warning in results.warnings("AAA_1_1"))


def test_intervals_widen_to_the_targets_bounds_and_never_narrow(plain):
    bounds = {"deaths": 1000, "deaths_lower": 400, "deaths_upper": 1900}
    tight = {"new_infections": 1000, "new_infections_lower": 999, "new_infections_upper": 1001}
    results = calibrated({"area_id": "AAA", "year": 2010, **bounds, **tight})
    mean, lower, upper = at(results, "deaths", "AAA", 2010)
    assert mean == pytest.approx(1000, rel=1e-4)
    assert upper - lower == pytest.approx(1500, rel=0.01)
    before = at(plain, "new_infections", "AAA", 2010)
    assert at(results, "new_infections", "AAA", 2010) == pytest.approx(1000 * before / before[0])
    assert not results.calibration("AAA")["assumed_bounds"].any()

    shared = [
        np.log(results.draws(d, "deaths") / plain.draws(d, "deaths"))
        for d in ("AAA_1_1", "AAA_2_2")
    ]
    np.testing.assert_allclose(*shared, atol=1e-5)
    assert np.corrcoef(shared[0][10], shared[0][11])[0, 1] == pytest.approx(0.95, abs=0.02)


def test_a_target_without_bounds_gets_assumed_ones_and_says_so():
    results = calibrated({"area_id": "AAA", "year": 2010, "new_infections": 1000})
    _, lower, upper = at(results, "new_infections", "AAA", 2010)
    assert upper - lower >= 399
    assert results.calibration("AAA")["assumed_bounds"].all()
    assert any("Assumed" in warning for warning in results.warnings("AAA"))


def test_smaller_areas_are_scaled_first():
    targets = {"AAA_1_1": 100, "AAA_1_2": 300, "AAA_1": 200, "AAA_2": 600, "AAA": 1600}
    results = calibrated(*({"area_id": a, "year": 2010, "deaths": n} for a, n in targets.items()))
    means = [at(results, "deaths", area, 2010)[0] for area in targets]
    assert means == pytest.approx([100, 300, 400, 1200, 1600], rel=0.02)
    assert means[-1] == pytest.approx(1600, rel=1e-4)


@pytest.mark.parametrize("factor", [0.2, 30])
def test_every_draw_stays_possible(plain, factor):
    target = factor * at(plain, "plhiv", "AAA", 2010)[0]
    results = calibrated({"area_id": "AAA", "year": 2010, "plhiv": target})
    names = "on_art", "plhiv", "population", "art_coverage"
    on_art, plhiv, population, coverage = (results.draws("AAA_1_1", name) for name in names)
    assert (on_art <= plhiv).all()
    assert (plhiv <= population).all()
    assert (coverage <= 1).all()


class TestArtStaysWhatWasGiven:
    """AAA reports counts and BBB coverage. Calibration raises the PLHIV of both by half."""

    @pytest.fixture
    def parts(self):
        areas, tables, settings = made_up_parts(countries=2, provinces=1)
        before = fit(make_study(areas, tables, settings))
        plhiv = [1.5 * at(before, "plhiv", country, 2015)[0] for country in ("AAA", "BBB")]
        targets = pd.DataFrame({"area_id": ["AAA", "BBB"], "year": 2015, "plhiv": plhiv})
        return before, (areas, tables | {"calibration": targets}, settings)

    def test_in_the_baseline(self, parts):
        before, after = parts[0], fit(make_study(*parts[1]))
        for name, area in (("on_art", "AAA_1_1"), ("art_coverage", "BBB_1_1")):
            assert at(after, name, area, 2015) == pytest.approx(at(before, name, area, 2015))
        placed = after.art("BBB_1_1")["placed"][2015]
        assert placed == pytest.approx(at(after, "on_art", "BBB_1_1", 2015)[0], rel=0.005)

    def test_in_an_edit_and_in_a_final_row(self, parts):
        areas, tables, settings = parts[1]
        baseline = fit(make_study(areas, tables, settings))
        people = 1.1 * baseline.art("BBB_1_1")["used"][2015]
        edited = apply_edits(baseline, [ArtEdit.from_years("BBB_1_1", {2015: people})])
        row = pd.DataFrame([{"area_id": "BBB_1_1", "year": 2015, "on_art": people, "final": True}])
        tables["art"] = pd.concat([tables["art"].assign(final=False), row])
        full = fit(make_study(areas, tables, settings))
        for results in (edited, full, fit(make_study(areas, tables, settings))):
            assert at(results, "on_art", "BBB_1_1", 2015)[0] == pytest.approx(people, rel=0.01)
            assert results.draws("BBB_1_1", "on_art")[15].mean() == pytest.approx(people, rel=0.01)


def test_a_country_s_count_on_art_survives_a_plhiv_target():
    areas, tables, settings = made_up_parts(provinces=1)
    tables["art"] = pd.DataFrame({"area_id": "AAA", "year": [2010, 2018], "on_art": [2000, 5000]})
    plhiv = fit(make_study(areas, tables, settings)).table(["AAA"], ["plhiv"], range(2000, 2019))
    tables["calibration"] = plhiv[["area_id", "year"]].assign(plhiv=0.8 * plhiv["mean"])
    results = fit(make_study(areas, tables, settings))
    assert at(results, "on_art", "AAA", 2010)[0] == pytest.approx(2000, rel=0.02)


def test_a_target_before_the_epidemic_is_left_out_with_a_warning():
    areas, tables, settings = made_up_parts(provinces=1, first_year=1970)
    rows = pd.DataFrame({"area_id": "AAA", "year": [1972, 2010], "new_infections": [5, 900]})
    results = fit(make_study(areas, tables | {"calibration": rows}, settings))
    assert results.calibration("AAA")["factor"].nunique() == 1
    assert any("in 1972 were not matched" in warning for warning in results.warnings("AAA"))
    assert results.table(["AAA"], ["p_ipr_target"])["year"].min() == 1976


def test_a_factor_that_drifts_is_warned_of_though_it_stays_near_one():
    deaths = fit(made_up_study()).table(["AAA"], ["deaths"], [2010, 2018])["mean"].to_numpy()

    def drifts(factors):
        rows = zip((2010, 2018), deaths * factors, strict=True)
        results = calibrated(*({"area_id": "AAA", "year": y, "deaths": n} for y, n in rows))
        return [w for w in results.warnings("AAA_1_1") if "part of the trend" in w]

    [warning] = drifts([1.2, 0.8])
    assert "deaths were scaled by 1.20 in 2010 and by 0.80 in 2018" in warning
    assert not drifts([1.4, 1.3])
