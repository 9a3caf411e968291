import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.colors import to_rgba_array

from dashboard.presentation.scales import MOST_BREAKS, NO_ESTIMATE_COLOUR, fitted_scale, make_scale
from engine.indicators.definitions import INDICATORS

# Linear RGB as each eye sees it (Viénot, Brettel and Mollon, 1999).
EYES = {
    "typical": np.eye(3),
    "protanope": np.array([[0.112, 0.888, 0], [0.112, 0.888, 0], [0.004, -0.004, 1]]),
    "deuteranope": np.array([[0.293, 0.707, 0], [0.293, 0.707, 0], [-0.022, 0.022, 1]]),
}


def test_a_continent_gets_multiples_and_a_province_even_steps():
    incidence = INDICATORS["incidence"]
    continent = make_scale(incidence, np.geomspace(2, 3000, 500))
    assert continent.breaks == (5, 10, 20, 50, 100, 200, 500, 1000, 2000)
    assert continent.labels[0] == "Below 5"
    assert continent.labels[-2:] == ("1,000 to 2,000", "2,000 or more")
    province = make_scale(incidence, np.linspace(210, 480, 40))
    assert province.breaks == (250, 300, 350, 400, 450)


def test_coverage_is_fitted_in_whole_points():
    def breaks(low, high):
        return fitted_scale(INDICATORS["art_coverage"], np.linspace(low, high, 28), "mean").breaks

    assert breaks(0.81, 0.93) == (0.82, 0.84, 0.86, 0.88, 0.9, 0.92)
    assert breaks(0.05, 1) == (0.2, 0.4, 0.6, 0.8)
    assert breaks(0.781, 0.784) == (0.78,)


@pytest.mark.parametrize(("indicator", "target"), [("deaths_reduction", 0.75), ("ipr", 0.03)])
def test_a_class_ends_at_the_target(indicator, target):
    scale = make_scale(INDICATORS[indicator], [])
    assert scale.goal == target
    just_below, at = scale.classify([target - 1e-4, target])
    assert at == just_below + 1


@pytest.mark.parametrize(
    ("indicator", "better", "worse"),
    [("deaths_reduction", 0.01, -0.01), ("incidence_arc", -0.01, 0.01), ("ipr", 0.029, 0.031)],
)
def test_better_is_blue_and_worse_is_red(indicator, better, worse):
    blue, red = to_rgba_array(make_scale(INDICATORS[indicator], []).colours_of([better, worse]))
    assert blue[2] > blue[0]
    assert red[0] > red[2]


def test_950_draws_are_95_percent_and_nan_is_grey():
    scale = make_scale(INDICATORS["p_deaths_target"], [])
    values = np.array([950, np.nan], np.float32) / np.float32(1000)
    assert scale.colours_of(values) == [scale.colours[-1], NO_ESTIMATE_COLOUR]


@pytest.mark.parametrize("eye", EYES)
@pytest.mark.parametrize("indicator", ["incidence", "plhiv", "art_coverage", "p_ipr_target"])
def test_higher_is_darker_to_every_eye(indicator, eye):
    scale = make_scale(INDICATORS[indicator], np.geomspace(2, 3000, 500))
    linear = to_rgba_array(scale.colours)[:, :3] ** 2.2
    lightness = np.cbrt(linear @ EYES[eye].T @ [0.2126, 0.7152, 0.0722])
    assert (np.diff(lightness) < -0.025).all()


@settings(deadline=None, derandomize=True, max_examples=200)
@given(
    st.sampled_from(list(INDICATORS)),
    st.sampled_from(["mean", "width"]),
    st.lists(st.floats(0, 1e9) | st.just(float("nan")), max_size=20),
)
def test_any_values_give_a_usable_scale(indicator, statistic, values):
    scale = make_scale(INDICATORS[indicator], values, statistic)
    assert 1 <= len(scale.breaks) <= MOST_BREAKS
    assert (np.diff(scale.breaks) > 0).all()
    assert len(set(scale.ticks)) == len(scale.breaks)
    assert len(set(scale.colours)) == len(scale.labels) == len(scale.breaks) + 1
