"""Choosing a group, and editing for all adults, in a real browser."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from dashboard.presentation.formats import format_parts
from engine.indicators.definitions import INDICATORS
from tests.dashboard.editor.editing import Editor
from tests.dashboard.grouped_study import HUB, results


@pytest.fixture(scope="module")
def url(serve):
    return serve(results())


def incidence(sex, age):
    estimates = results().of_group(sex, age).estimates("incidence", [HUB]).sel(area=HUB, year=2018)
    return format_parts(INDICATORS["incidence"], *estimates.to_numpy())[0]


def test_one_control_picks_the_group_and_the_link_keeps_it(visit, url):
    visitor = visit(f"{url}?within=AAA&area={HUB}")
    page, headline = visitor.page, visitor.page.locator(".headline .number")
    expect(page.locator(".rank")).to_contain_text("95% range")
    visitor.choose("Group", "female 15-24")
    expect(headline).to_have_text(incidence("female", "15-24"))
    assert (visitor.parameters["sex"], visitor.parameters["age"]) == (["female"], ["15-24"])

    page.locator(".pyramid .male button").first.click()
    expect(headline).to_have_text(incidence("male", "50plus"))
    page.reload()
    expect(page.get_by_label("Group", exact=True)).to_have_value("male 50plus")
    expect(page.locator(".cascade .bar")).to_have_count(3)
    assert [found["id"] for found in Axe().run(page).response["violations"]] == []


def test_art_is_edited_for_all_adults(visit, url):
    visitor = visit(f"{url}?area={HUB}&tab=edit")
    editor = Editor(visitor)
    visitor.button("15+").click()
    used = results().art(HUB, "15plus").at[2018, "used"]
    expect(editor.cell("Used", 2018)).to_have_value(f"{used:,.0f}")
    editor.type("Used", 2018, str(round(0.9 * used)))
    editor.run()
    assert visitor.parameters["edit"] == [f"{HUB}~refit.15plus~2018:{round(0.9 * used)}"]
