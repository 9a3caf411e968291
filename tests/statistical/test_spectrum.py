"""The cohort model, national rates and groups, against Spectrum's own results."""

import pytest
from pytest import approx

from bench import spectrum

MALAWI_2024, MALAWI_2019, BOTSWANA = FILES = (
    "naomi-malawi/demo_mwi2024_v6.36.PJNZ",
    "spectrum/demo_mwi2019.PJNZ",
    "spectrum/Botswana2018.PJNZ",
)
each_file = pytest.mark.parametrize("name", FILES)
LIMITS = {"plhiv 15-49": 0.04, "deaths 15-49": 0.10, "plhiv 50+": 0.06, "deaths 50+": 0.10}


@each_file
@pytest.mark.parametrize("quantity", LIMITS)
def test_cohorts_fed_its_infections_follow_it_every_year(public, name, quantity):
    ratios = spectrum.cohorts_over_spectrum(public / name)[quantity]
    assert len(ratios) >= 18
    assert ratios.to_numpy() == approx(1, abs=LIMITS[quantity])


@pytest.mark.parametrize(
    ("name", "limit"), [(MALAWI_2024, 0.07), (MALAWI_2019, 0.07), (BOTSWANA, 0.12)]
)
def test_one_uncalibrated_area_is_near_it(public, name, limit):
    errors = spectrum.mean_errors(public / name)
    assert errors["new_infections"] <= limit
    assert errors["deaths"] <= limit


def test_malawis_people_with_hiv_in_2030(public):
    assert spectrum.fit_over_spectrum(public / MALAWI_2024)["plhiv"][2030] == approx(1, abs=0.05)


@each_file
@pytest.mark.parametrize(("with_targets", "limit"), [(False, 0.10), (True, 0.005)])
def test_groups_have_its_shares(public, name, with_targets, limit):
    shares = spectrum.shares_over_spectrum(public / name, with_targets)
    assert shares.to_numpy() == approx(1, abs=limit)
