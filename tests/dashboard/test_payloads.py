import numpy as np
import pytest

from dashboard.formats import format_parts
from dashboard.payloads import estimate_texts
from dashboard.words.page import INDICATOR_GROUPS
from engine.indicators import INDICATORS


@pytest.mark.parametrize(
    "indicator_id", ["incidence", "deaths", "prevalence", "deaths_reduction", "ipr", "p_ipr_target"]
)
def test_texts_made_in_bulk_are_those_made_one_by_one(indicator_id):
    shown, random = INDICATORS[indicator_id], np.random.default_rng(0)
    mean = np.r_[10 ** random.uniform(-5, 5, 1500), np.arange(1001) / 1000, np.nan]
    if shown.scale == "diverging":
        mean *= random.choice([-1, 1], mean.size)
    spread = np.abs(mean) * random.choice([0, 0.01, 0.3, 1, np.nan], mean.size)
    estimates = np.stack([mean, mean - spread, mean + spread], axis=-1).astype(np.float32)
    expected = [format_parts(shown, *row) for row in estimates]
    assert list(zip(*estimate_texts(shown, estimates), strict=True)) == expected


def test_the_menu_offers_every_indicator_once():
    assert sorted(sum(INDICATOR_GROUPS.values(), ())) == sorted(INDICATORS)
