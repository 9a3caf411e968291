import numpy as np
import pytest
import xarray as xr

from dashboard.page.layout import indicator_menu
from dashboard.page.map_payloads import layer_payload
from dashboard.page.number_texts import estimate_texts
from dashboard.page.payloads import table_payload
from dashboard.presentation.formats import format_parts
from engine.indicators.definitions import INDICATORS
from engine.results.snapshot import Results
from tests.dashboard.awkward_study import results, view


@pytest.mark.parametrize(
    "indicator_id", ["incidence", "deaths", "prevalence", "deaths_reduction", "ipr", "p_ipr_target"]
)
def test_texts_made_in_bulk_are_those_made_one_by_one(indicator_id):
    shown, random = INDICATORS[indicator_id], np.random.default_rng(0)
    mean = np.r_[10 ** random.uniform(-5, 5, 1500), np.arange(1001) / 1000, np.nan]
    if shown.is_signed:
        mean *= random.choice([-1, 1], mean.size)
    spread = np.abs(mean) * random.choice([0, 0.01, 0.3, 1, np.nan], mean.size)
    estimates = np.stack([mean, mean - spread, mean + spread], axis=-1).astype(np.float32)
    expected = [format_parts(shown, *row) for row in estimates]
    named = xr.DataArray(
        estimates, {"statistic": ["mean", "lower", "upper"]}, ["area", "statistic"]
    )
    assert list(zip(*estimate_texts(shown, named), strict=True)) == expected


def test_areas_that_rest_on_coarser_data_or_did_not_converge_are_named():
    flagged = Results(results().fitted)
    flagged.areas.loc[["007", "A1", "B2"], "prevalence_source"] = "province"
    flagged.areas.loc["A21", "prevalence_source"] = "national"
    flagged.areas.loc["007", "converged"] = False
    layer = layer_payload(flagged, view())
    assert layer["caveats"] == {
        "Provincial data only": ["007"],
        "National data only": ["A21"],
        "Fit did not converge": ["007"],
    }
    assert "Prevalence rests on national data only in 1 district." in layer["notes"]
    notes = {row["id"]: row["caveat"] for row in table_payload(flagged, view())["rows"]}
    assert (notes["007"], notes["B2"]) == ("Provincial data only; Fit did not converge", "")


def test_the_menu_offers_every_indicator_once():
    menu = dict(indicator_menu(results()))
    assert sorted(each for offered in menu.values() for each, _ in offered) == sorted(
        results().indicators
    )
    label = "Probability that deaths fell by {target}% since 2010"
    assert menu["Targets"][1] == ("p_deaths_target", label)
