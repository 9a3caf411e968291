import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

from data.bundled import BUNDLED_STUDY
from tools.bundled import epidemics
from tools.bundled.anchors import SHARE_15_49, anchors
from tools.bundled.observations import observe_prevalence
from tools.bundled.sources import gbd_2015


def test_districts_differ_as_asked_and_add_up_to_the_anchors():
    gbd, people = gbd_2015(), pd.read_csv(BUNDLED_STUDY / "population.csv")
    anchor, coverage = anchors(gbd).loc["MWI"], gbd.loc["MWI", "art_coverage"]
    shares = pd.Series({"plain": 0.5, "high": 0.3, "treated": 0.2})
    differences = pd.DataFrame(0.0, index=shares.index, columns=list(epidemics.SPREAD))
    differences.loc["high", "level"], differences.loc["treated", "art"] = 0.3, 0.5
    malawi = people[people["area_id"] == "MWI"].set_index("year")

    truth = epidemics.simulate_country(malawi, anchor, coverage, shares, differences)

    now = truth.xs(2015, level="year")
    total = now.sum()
    np.testing.assert_allclose(total[list(SHARE_15_49)], anchor[list(SHARE_15_49)], rtol=0.1)
    assert total["on_art"] / total["plhiv_year_end"] == pytest.approx(coverage, abs=0.01)
    probit = ndtri(now["plhiv"] / now["population"])
    assert probit["high"] - probit["plain"] == pytest.approx(0.3, abs=0.03)
    assert (now["on_art"] / now["plhiv_year_end"]).idxmax() == "treated"


def test_the_field_is_standard_and_alike_only_nearby():
    rng = np.random.default_rng(1)
    points = rng.uniform(0, 200, (1000, 2))
    field = epidemics.spatial_field(np.vstack([points, points + 0.2, points + 20]), rng)
    _, near, far = np.corrcoef(field.reshape(3, -1))[0]
    assert field.std() == pytest.approx(1, abs=0.1)
    assert near > 0.75
    assert abs(far) < 0.15


def test_errors_match_the_stated_bounds_and_correlation():
    index = pd.MultiIndex.from_product([range(1000), epidemics.YEARS], names=["area_id", "year"])
    truth = pd.DataFrame({"population": 1e5, "plhiv": 5e3}, index=index)
    seen = observe_prevalence(truth, np.random.default_rng(1))
    assert seen.equals(observe_prevalence(truth, np.random.default_rng(1)))
    covered = (seen["lower"] < 0.05) & (seen["upper"] > 0.05)
    assert covered.mean() == pytest.approx(0.95, abs=0.015)
    error = ndtri(seen["mean"].to_numpy()).reshape(1000, -1)
    correlation = np.corrcoef(error[:, 1:].ravel(), error[:, :-1].ravel())[0, 1]
    assert correlation == pytest.approx(0.9, abs=0.015)
