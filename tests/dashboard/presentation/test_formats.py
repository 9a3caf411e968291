import numpy as np
import pytest

from dashboard.presentation.formats import decimals, format_estimate, format_tick
from engine.indicators.definitions import INDICATORS

NAN = float("nan")


@pytest.mark.parametrize(
    ("indicator", "estimate", "text"),
    [
        ("incidence", (218.1, 196.4, 239.1), "218 (196–239)"),
        ("incidence", (2.8, 2.1, 3.8), "2.8 (2.1–3.8)"),
        ("incidence", (1767.0, 939.7, 2957.9), "1,800 (900–3,000)"),
        ("incidence", (14.2, 0.3, 130.0), "14 (<1–130)"),
        ("new_infections", (1138827, 1025447, 1248270), "1,140,000 (1,030,000–1,250,000)"),
        ("deaths", (0.3, 0.1, 1.2), "<1 (<1–1)"),
        ("on_art", (0, 0, 0), "0"),
        ("population", (412345, 412345, 412345), "412,000"),
        ("prevalence", (0.0953, 0.0871, 0.1042), "9.5% (8.7%–10.4%)"),
        ("prevalence", (0.0686, 0.0646, 0.0728), "6.9% (6.5%–7.3%)"),
        ("prevalence", (0.0012, 0.0008, 0.0019), "0.12% (0.08%–0.19%)"),
        ("ipr", (0.0312, 0.0221, 0.0448), "0.031 (0.022–0.045)"),
        ("deaths_reduction", (-0.002, -0.31, 0.25), "0% (−31% to 25%)"),
        ("incidence_arc", (-0.0513, -0.072, -0.031), "−5.1% (−7.2% to −3.1%)"),
        ("p_deaths_target", (0.456, NAN, NAN), "46%"),
        ("p_deaths_target", (1.0, NAN, NAN), ">99%"),
        ("p_deaths_target", (0.996, NAN, NAN), ">99%"),
        ("p_deaths_target", (0.0, NAN, NAN), "<1%"),
        ("incidence", (NAN, NAN, NAN), "No estimate"),
    ],
)
def test_digits_follow_the_uncertainty(indicator, estimate, text):
    assert format_estimate(INDICATORS[indicator], *estimate) == text


def test_decimals_work_on_whole_arrays():
    mean = np.array([[2.8, 218.0], [1767.0, NAN]], np.float32)
    digits = decimals(INDICATORS["incidence"], mean, 0.6 * mean, 1.4 * mean)
    assert digits.tolist() == [[1, -1], [-2, 0]]


@pytest.mark.parametrize(
    ("indicator", "value", "text"),
    [
        ("incidence", 2000, "2,000"),
        ("incidence", 0.5, "0.5"),
        ("plhiv", 1.5e6, "1.5M"),
        ("prevalence", 0.07, "7%"),
        ("deaths_reduction", -0.25, "−25%"),
        ("deaths_reduction", -1e-17, "0%"),
    ],
)
def test_ticks_have_no_trailing_zeros(indicator, value, text):
    assert format_tick(INDICATORS[indicator], value) == text
