import numpy as np
import pandas as pd
import pytest

from bench import accuracy, coverage
from data.study.reading import read_study
from engine.running.run import fit

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("case", accuracy.CASES)
def test_matches_the_published_sampler(reference, case):
    mean, width = accuracy.against_reference(reference / case)
    assert mean < 0.10
    assert width < 0.25


@pytest.mark.parametrize("case", accuracy.CASES)
def test_fast_agrees_with_exact(reference, case):
    mean, width, distinct = accuracy.fast_against_exact(reference / case)
    assert mean < 0.10
    assert width < 0.25
    assert distinct >= 600


@pytest.mark.parametrize("name", ["botswana-2018", "malawi-2019", "malawi-2024"])
def test_is_near_spectrum_without_calibration(public, name):
    ratios = accuracy.against_spectrum(public / "spectrum" / name)
    assert len(ratios) >= 18
    assert ratios["new_infections"].between(0.65, 1.35).all()
    assert ratios["deaths"].between(1 / 1.8, 1.8).all()


def test_intervals_and_probabilities_are_honest():
    table = coverage.run(cases=400)
    assert table["converged"].mean() >= 0.99
    for name in ("incidence", "mortality"):
        assert 0.92 <= table[name].mean() <= 0.98
    for target in coverage.TARGETS:
        bands = coverage.reliability(table, target)
        assert bands["met"].sum() >= 10
        for rows in (bands, bands.sum()):
            assert np.all(abs(rows["met"] - rows["expected"]) <= 3 * rows["variance"] ** 0.5 + 1)


class TestMalawi:
    @pytest.fixture
    def results(self, public):
        return fit(read_study(public / "malawi-study"))

    def test_all_districts_converge(self, results):
        assert results.areas.query("is_leaf")["converged"].tolist() == [True] * 28

    @pytest.mark.parametrize("name", ["new_infections", "deaths", "plhiv", "on_art", "population"])
    def test_districts_add_up_to_regions_and_the_country(self, results, name):
        for area in (*results.below("MWI", 1), "MWI"):
            means = (
                results.estimates(name, results.below(area, 2))
                .sel(statistic="mean")
                .to_numpy()
                .sum(axis=0)
            )
            np.testing.assert_allclose(
                results.estimates(name, [area]).sel(statistic="mean").squeeze("area").to_numpy(),
                means,
                rtol=1e-5,
            )

    def test_they_add_up_draw_by_draw(self, results):
        districts = sum(results.draws(district, "deaths") for district in results.below("MWI", 2))
        np.testing.assert_allclose(results.draws("MWI", "deaths"), districts, rtol=1e-5)

    def test_national_means_equal_the_targets(self, results, public):
        targets = pd.read_csv(public / "malawi-study" / "calibration.csv")
        for name in ("new_infections", "deaths", "plhiv"):
            ours = results.table(["MWI"], [name], targets["year"])["mean"]
            np.testing.assert_allclose(ours, targets[name], rtol=1e-3)
