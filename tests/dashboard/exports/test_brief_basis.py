from dataclasses import replace

import pytest

from dashboard.exports.brief import draw_brief
from dashboard.exports.brief_basis import basis
from dashboard.exports.frame import A4
from dashboard.exports.page import drawing
from data.messages import message, speaking
from data.messages.translations import LANGUAGES, language_of
from engine.inputs.cautions import Caution
from tests.dashboard.awkward_study import results
from tests.dashboard.exports.test_figures import assert_legible


def troubled():
    """Country A, as if nearly everything had gone wrong in it."""
    fitted = results().fitted
    country = fitted.countries["A"]
    kinds = ("population_of_one_year", "prevalence_of_other_groups", "prevalence_sample_assumed")
    kinds += ("prevalence_of_one_year", "prevalence_unsettled", "national_art_capped")
    cautions = [Caution.of(kind) for kind in kinds]
    leaves = {
        leaf: replace(status, converged=False, cautions=cautions)
        for leaf, status in country.leaves.items()
    }
    leaves["A22"] = replace(leaves["A22"], failure=message("The file is empty."))
    countries = {**fitted.countries, "A": replace(country, leaves=leaves)}
    return replace(results(), fitted=replace(fitted, countries=countries))


def test_it_says_where_the_figures_come_from():
    own, borrowed, total = (dict(basis(results(), area)) for area in ("A", "B11", "TOTAL"))
    assert own["Prevalence"] == "Figures by district for 2000-2018."
    assert own["Treatment"].startswith("Figures by district.")
    assert own["Totals"].startswith("Not scaled")
    assert borrowed["Treatment"].startswith("No local figures: national coverage")
    assert total["Treatment"].startswith("Figures for 4 of 6 districts")


def test_the_gravest_comes_first():
    (topic, text), *others = basis(troubled(), "A")
    assert topic == "Read with care"
    assert text.index("simulated") < text.index("1 district could not") < text.index("3 of 4")
    assert "exceed the people who could be treated" in dict(others)["Treatment"]


@pytest.mark.parametrize("code", LANGUAGES)
def test_all_of_it_fits_one_a4_page(code):
    with speaking(language_of(code)), drawing():
        page = draw_brief(troubled().of_group("female", "15-24"), "A", 2030)
        assert page.height == A4.height
        assert_legible(page)
