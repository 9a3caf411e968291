import numpy as np
import pytest

from engine.models.epp import grid, plain
from engine.models.epp import model as m
from tests.engine.models.cases import LAST_YEAR, art, forward, model_of, total

CASES = ["low", "medium", "high"]


def parameters_of(run):
    p = run["parameters"].item()
    names = "log_r0", "log_r_inf", "log_alpha", "t_mid", "log_iota"
    return np.array([*(p[name] for name in names), *p["walk"]], dtype=float)


@pytest.mark.parametrize("name", CASES)
def test_matches_the_published_simulator(name):
    run = forward(name)
    rate = np.resize(run["transmission_rate"], grid.step_count(LAST_YEAR))
    iota = np.exp(run["parameters"].item()["log_iota"])
    ours = plain.Trajectory(*plain.run(model_of(run), rate, iota, False))
    for compartment in ("susceptible", "untreated", "treated"):
        error = np.abs(getattr(ours, compartment) - run[compartment]).reshape(len(total(run)), -1)
        assert (error.max(axis=1) < 1e-8 * total(run)).all()


@pytest.mark.parametrize("name", CASES)
def test_transmission_rate_matches_the_published_one(name):
    run = forward(name)
    rate = plain.transmission_rate(parameters_of(run), len(run["transmission_rate"]))
    np.testing.assert_allclose(rate, run["transmission_rate"], rtol=1e-4)


def test_places_counts_and_coverage_at_year_end():
    run = forward("medium")
    counts = plain.simulate(model_of(run), parameters_of(run)).outputs
    np.testing.assert_allclose(counts[m.ON_ART], run["on_art"], rtol=1e-6)
    model = model_of(run, art({2003: 0, 2018: 0.6}, False))
    shares = plain.simulate(model, parameters_of(run)).outputs
    assert shares[m.ON_ART, -1] / shares[m.PLHIV_YEAR_END, -1] == pytest.approx(0.6)


def test_counts_stop_at_98_percent_and_report_what_was_wanted():
    run = forward("medium")
    model = model_of(run, art({2003: 0, 2010: 1e6}, True))
    outputs = plain.simulate(model, parameters_of(run)).outputs
    # Just short of the cap, as the sickest stages run out of people within a step.
    assert 0.975 < outputs[m.ON_ART, -1] / outputs[m.PLHIV_YEAR_END, -1] <= 0.98
    assert outputs[m.ART_WANTED, -1] == 1e6


def test_those_long_on_art_leave_it_one_stage_healthier():
    untreated, treated = np.zeros(7), np.zeros((7, 3))
    treated[4] = 10, 20, 60
    treated[0, 2] = 10
    plain.stop_art(50.0, untreated, treated)
    assert untreated.tolist() == [5, 0, 0, 30, 15, 0, 0]
    assert treated.sum() == 50


def test_eligibility_follows_the_calendar_year():
    stages = m.first_eligible_stages({1970: 200, 2010: 350, 2014: 500, 2016: 999}, 2018)
    at = [grid.year_end_step(2009), grid.year_end_step(2009) + 1, grid.mid_year_step(2014), -1]
    assert stages[at].tolist() == [4, 2, 1, 0]
