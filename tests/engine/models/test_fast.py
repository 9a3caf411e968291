import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.inputs.complete import complete_country
from engine.models.epp import fast, grid, plain
from engine.models.epp import model as m
from engine.models.epp.art_schedule import ArtSchedule
from engine.models.epp.parameters import LOG_IOTA
from engine.sampling import prior
from tests.engine.models.cases import LAST_YEAR, YEARS, art, forward, model_of, prior_draws, total
from tests.studies import made_up_study

RUN = forward("medium")
PAST = ArtSchedule(np.interp(YEARS[:43], [2003, 2012], [0, 3000]), True)
ART = {
    "rising counts": art({2003: 0, 2018: 11_000}, True),
    "rising coverage": art({2003: 0, 2018: 0.9}, False),
    "falling counts": art({2003: 0, 2011: 6000, 2016: 1500}, True),
    "falling to zero": art({2003: 0, 2010: 0.5, 2012: 0}, False),
    "infeasible counts": art({1995: 0, 2000: 1e7}, True),
    "infeasible coverage": art({1995: 0, 1998: 1.5}, False),
    "held and planned": PAST.with_plan(0.4, {2015: 0.7}, LAST_YEAR).steps(LAST_YEAR),
    "interrupted": PAST.with_plan(0.4, {2014: 0.1, 2016: 0.5}, LAST_YEAR).steps(LAST_YEAR),
    "none": art({2003: 0}, True),
}


def plainly(model, parameters, factors, *path_and_shocks):
    scaled = model._replace(natural_history=model.natural_history.scaled(*factors))
    return plain.simulate(scaled, np.ascontiguousarray(parameters), *path_and_shocks)


@pytest.mark.parametrize("name", ART)
def test_matches_the_plain_simulator_over_the_prior(name):
    model = model_of(RUN, ART[name])
    parameters, factors = prior_draws(300)  # not a whole number of blocks
    ours = fast.simulate(model, parameters, factors, 1970, LAST_YEAR)
    runs = [plainly(model, *draw).outputs for draw in zip(parameters.T, factors.T, strict=True)]
    assert_matches(ours, np.stack(runs, axis=-1))


@pytest.mark.parametrize("lowest_stage_first", [False, True])
@pytest.mark.parametrize("as_in_spectrum_6", [False, True])
def test_matches_it_with_national_rates_paths_and_shocks(lowest_stage_first, as_in_spectrum_6):
    random = np.random.default_rng(0)
    history = national_rates()._replace(
        lowest_stage_first=lowest_stage_first,
        scales_mortality=as_in_spectrum_6,
        recovers_a_stage=as_in_spectrum_6,
    )
    paths = np.interp(YEARS[:43], [2003, 2012], [0, 0.6])[:, None] * random.uniform(0.7, 1.3, 10)
    schedule = ArtSchedule.on_paths(paths.mean(axis=1), paths[33:])
    steps = schedule.with_plan(0.6, {2014: 0.3, 2016: 0.9}, LAST_YEAR).steps(LAST_YEAR)
    model = model_of(RUN, steps)._replace(natural_history=history)
    parameters, factors = prior_draws(150)
    columns = random.integers(0, 11, 150)
    shocks = np.where(YEARS[:, None] > 2012, random.uniform(0.8, 1.2, (len(YEARS), 150)), 1)
    ours = fast.simulate(model, parameters, factors, 1970, LAST_YEAR, False, columns, shocks)
    draws = zip(parameters.T, factors.T, columns, shocks.T, strict=True)
    assert_matches(ours, np.stack([plainly(model, *draw).outputs for draw in draws], axis=-1))


def national_rates():
    return complete_country(made_up_study(1, 1, 1, format=2)).leaves[0].region.history


def assert_matches(ours, standard):
    for row in (m.PLHIV, m.NEW_INFECTIONS, m.DEATHS):
        np.testing.assert_allclose(ours[row], standard[row], rtol=1e-3, atol=0)
    for row in (m.ON_ART_MID_YEAR, m.ON_ART, m.PLHIV_YEAR_END, m.ART_WANTED):
        scale = np.maximum(standard[row], standard[m.PLHIV_YEAR_END])
        assert (np.abs(ours[row] - standard[row]) <= 1e-3 * scale).all()


def test_a_draw_does_not_depend_on_its_lane_or_the_years_asked_for():
    model = model_of(RUN, ART["falling counts"])
    parameters, factors = prior_draws(100)
    together = fast.simulate(model, parameters, factors, 1970, LAST_YEAR)
    alone = fast.simulate(model, parameters[:, 70:71], factors[:, 70:71], 2005, 2015)
    np.testing.assert_allclose(alone[..., 0], together[:, 35:46, 70], rtol=1e-5)


def test_refuses_years_past_its_inputs():
    with pytest.raises(ValueError, match="end before 2030"):
        fast.simulate(model_of(RUN), *prior_draws(1), 2000, 2030)


def vectors(low, high, size):
    return st.lists(st.floats(low, high), min_size=size, max_size=size).map(np.array)


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(vectors(-5, 5, 9), vectors(0.4, 2.2, 3), vectors(0, 1.3, 5), st.booleans())
def test_no_negative_compartment_no_nan_and_people_are_conserved(normal, factors, knots, is_count):
    values = dict(
        zip((1990, 2004, 2009, 2010, 2016), knots * (3e4 if is_count else 1), strict=True)
    )
    model = model_of(RUN, art({1989: 0, **values}, is_count))
    parameters = prior.to_parameters(normal[:, None])

    run = plainly(model, parameters[:, 0], factors)
    assert all((part >= 0).all() for part in run)  # NaN fails this too
    np.testing.assert_allclose(total(run._asdict()), total(RUN), rtol=1e-12)

    ours = fast.simulate(model, parameters, factors[:, None], 1970, LAST_YEAR)[..., 0]
    assert np.isfinite(ours).all()
    assert (ours >= 0).all()
    assert (ours[m.ON_ART_MID_YEAR] <= ours[m.PLHIV]).all()
    assert (ours[m.PLHIV] <= total(RUN) * (1 + 1e-6)).all()

    # Closed and unadjusted, the population loses exactly those who die of HIV.
    none = np.zeros_like(model.demography.entrants)
    closed = model._replace(demography=model.demography._replace(entrants=none, exit_rate=none))
    rate = plain.transmission_rate(parameters[:, 0].copy(), grid.step_count(LAST_YEAR))
    outputs = plain.run(closed, rate, np.exp(parameters[LOG_IOTA, 0]), False)[3]
    living = np.cumsum(outputs[m.NEW_INFECTIONS] - outputs[m.DEATHS])
    np.testing.assert_allclose(outputs[m.PLHIV_YEAR_END], living, atol=1e-6)
