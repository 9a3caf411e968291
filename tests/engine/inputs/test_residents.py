import numpy as np
import pytest
from pytest import approx

from engine.inputs.yearly import column
from tests.engine.inputs.countries import complete, grid, leaves_of, rows, series, warned

AREAS = grid(3, 4)
LEAVES = leaves_of(AREAS)
YEARS = np.arange(2010, 2019)
NATIONAL = np.linspace(0.3, 0.7, YEARS.size)
PLHIV = 10_000  # in each leaf


def residents(*art, **tables):
    return complete(AREAS, settings={"format": 2}, art=list(art), **tables)


def counts(factors=None):
    scale = dict.fromkeys(LEAVES, 1) | (factors or {})
    return [rows(leaf, YEARS, on_art=PLHIV * NATIONAL * scale[leaf]) for leaf in LEAVES]


def national(**columns):
    return rows("C", YEARS, coverage=NATIONAL, **columns)


def test_with_a_national_figure_alone_every_leaf_has_it_and_is_uncertain():
    leaves = residents(national()).values()
    for leaf in leaves:
        assert leaf.art[-1] == approx(0.7, abs=0.01)
        assert 0.04 < leaf.art_paths[-1].std() < 0.12
        assert leaf.art_source == "national"
    assert np.mean([leaf.art[column(2010) :] for leaf in leaves], axis=0) == approx(NATIONAL, 1e-3)


def test_the_nations_bounds_reach_its_paths():
    leaves = residents(national(lower=NATIONAL - 0.12, upper=NATIONAL + 0.12)).values()
    summed = np.mean([leaf.art_paths[-1] for leaf in leaves], axis=0)
    assert np.ptp(np.quantile(summed, [0.025, 0.975])) == approx(0.24, rel=0.15)


def test_a_lasting_excess_of_patients_is_mostly_attendance():
    leaf = residents(*counts({"D1_1": 1.8}))["D1_1"]
    assert 0.7 < leaf.art[-1] < 0.85
    assert leaf.attendance > 1.4
    assert leaf.art_paths.max() <= 0.98


@pytest.mark.parametrize("since", [2015, 2018])
def test_a_sudden_fall_is_mostly_coverage(since):
    before = residents(*counts())["D1_1"].art
    after = residents(*counts({"D1_1": np.where(since <= YEARS, 0.8, 1)}))["D1_1"].art
    assert (after / before.clip(1e-9))[column(since) :].max() < 0.9


def test_a_survey_moves_a_district_by_its_size_and_its_common_bias_moves_none():
    def surveyed(size):
        shares = np.where(np.array(LEAVES) == "D1_1", 0.55, 0.8)
        survey = rows(LEAVES, 2018, coverage=shares, sample_size=size, source="S")
        return residents(national(), survey)

    small, large = surveyed(20), surveyed(2000)
    assert large["D1_1"].art[-1] < 0.5 < small["D1_1"].art[-1] < 0.69
    assert large["D0_0"].art[-1] == approx(0.72, abs=0.02)
    assert large["D1_1"].art_evidence[0, :3].tolist() == [1, 2018, 0.55]


def test_antenatal_coverage_gives_the_pattern_and_not_the_level():
    already = np.where(np.array(LEAVES) == "D1_1", 100, 200)
    anc = [rows(LEAVES, 2018, tested=5000, positive=500, already_on_art=already)]
    leaves = residents(national(), anc=anc)
    assert leaves["D1_1"].art[-1] < 0.62 < 0.7 < leaves["D0_3"].art[-1]


def test_a_provinces_row_reaches_its_districts():
    province = rows("P0", 2018, coverage=[0.55], lower=0.52, upper=0.58)
    leaves = residents(national(), province)
    assert leaves["D0_0"].art[-1] < 0.64 < 0.71 < leaves["D2_0"].art[-1]
    assert (leaves["D0_0"].art_source, leaves["D2_0"].art_source) == ("province", "neighbours")


def test_a_count_for_all_adults_is_not_taken_for_ages_15_to_49():
    total = rows("C", YEARS, on_art=12 * PLHIV * NATIONAL)
    adults, everyone = (residents(total.assign(age=age))["D0_0"] for age in ("15+", "all ages"))
    assert 0.7 * 0.7 < adults.art[-1] < 0.7 * 0.88
    assert everyone.art[-1] == approx(0.95 * adults.art[-1], rel=0.01)
    assert warned(everyone, "Children are assumed") and not warned(adults, "Children")


def test_another_groups_prevalence_gives_the_pattern_and_not_the_level():
    women = np.where(np.array(LEAVES) == "D1_1", 0.08, 0.03)
    pattern = rows(LEAVES, 2018, mean=women, sample_size=3000, sex="female", age="15-24")
    leaves = residents(national(), prevalence=[series("C", 0.1), pattern])
    assert leaves["D1_1"].probit_mean[-1] > leaves["D0_3"].probit_mean[-1] + 0.3
    assert leaves["D0_3"].probit_mean[-1] == approx(-1.33, abs=0.06)
    assert warned(leaves["D1_1"], "other sexes or ages")


def test_a_survey_by_sex_is_one_observation_with_or_without_its_total():
    whole = rows(LEAVES, 2015, mean=np.linspace(0.05, 0.15, 12), sample_size=800, source="S")
    parts = [whole.assign(sex=sex, sample_size=400) for sex in ("female", "male")]
    found = [
        residents(national(), prevalence=[series("C", 0.1), *survey])["D0_0"]
        for survey in ([whole], parts, [whole, *parts])
    ]
    for leaf in found[1:]:
        assert leaf.probit_mean == approx(found[0].probit_mean, abs=0.005)
        assert leaf.probit_covariance == approx(found[0].probit_covariance, rel=0.05)
