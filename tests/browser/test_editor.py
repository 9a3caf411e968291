"""The editor in a real browser, on a real server."""

from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from bench.command import fetch
from dashboard.views.refit_queue import MOST_WAITING, REFITS
from engine.edits import ArtEdit
from engine.running.run import fit
from engine.scenarios import presets
from engine.scenarios.refit import apply_edits
from tests.dashboard.editor.editing import (
    COUNTRY,
    DISTRICT,
    NEIGHBOUR,
    PROVINCE,
    Editor,
    editable_study,
    refits_held,
    wait_until,
)


@pytest.fixture(scope="module")
def results():
    return fit(editable_study())


@pytest.fixture(scope="module")
def url(serve, results):
    return serve(results, prefix="/atlas/")


@pytest.fixture
def edit(visit, url):
    return lambda **window: Editor(visit(f"{url}?area={DISTRICT}&tab=edit", **window))


def test_paste_refit_export_reload_reset(visit, url, results):
    visitor = visit(f"{url}?area={DISTRICT}&indicator=art_coverage")
    editor, page = Editor(visitor), visitor.page
    colour = visitor.colour_of(results.study, DISTRICT)
    visitor.button("Edit ART").click()
    original = editor.cell("Used", 2017).input_value()
    expect(page.locator(".art-entries")).to_contain_text("The map shows coverage at mid-year")

    editor.paste("Used", 2016, "3,000\r\n3,100\r\n3,200\r\n")
    editor.run()
    edited = apply_edits(results, [ArtEdit(DISTRICT, ((2016, 3000), (2017, 3100), (2018, 3200)))])
    editor.expect_curves(edited, DISTRICT)
    editor.expect_curves(edited, DISTRICT, "new_infections")
    assert sum(trace.get("fill") == "toself" for trace in visitor.traces("edit-deaths")) == 2
    expect(page.locator(".effects")).to_contain_text("Change in estimated deaths")
    expect(page.locator("#edit-result .warnings")).to_contain_text("takes people off ART in 2016")
    expect(page.locator(".goals")).to_contain_text("90% by 2030")
    visitor.wait_for_map()
    assert visitor.colour_of(results.study, DISTRICT) != colour

    path, name = visitor.download("Edited estimates as CSV")
    table = pd.read_csv(path).set_index(["area_id", "indicator", "year"])
    assert "edited" in name and list(table.index.unique("area_id")) == [DISTRICT, PROVINCE, COUNTRY]
    row = table.loc[DISTRICT, "deaths", 2018]
    assert row["mean"] == pytest.approx(
        edited.estimates("deaths", [DISTRICT]).sel(year=2018, statistic="mean").item(), rel=1e-3
    )
    assert row["edited"] == "refit" and "3100" in row["edit"].replace(",", "")
    figure = visitor.download("HIV deaths as SVG")[0].read_text(encoding="utf-8")
    assert "3100" in figure.replace(",", "") and "Before the edit" in figure

    page.reload()
    expect(editor.cell("Used", 2017)).to_have_value("3,100")
    editor.expect_curves(edited, DISTRICT)

    visitor.button("Reset").click()
    expect(editor.cell("Used", 2017)).to_have_value(original)
    expect(page.locator("#edit-result")).to_contain_text("the estimates as they stand")
    visitor.wait_for_map()
    assert "edit" not in visitor.parameters
    assert visitor.colour_of(results.study, DISTRICT) == colour
    page.go_back()
    expect(editor.cell("Used", 2017)).to_have_value("3,100")


def test_a_result_is_fetched_ahead_and_shown_only_once_it_is_run(edit, results):
    editor = edit()
    visitor, page = editor.visitor, editor.page
    unedited = visitor.traces("edit-deaths")
    with page.expect_response(lambda response: "&ahead" in response.url) as ahead:
        editor.type("Used", 2018, "4321")
    assert ahead.value.status == 200
    assert visitor.traces("edit-deaths") == unedited and "edit" not in visitor.parameters
    expect(page.locator(".art-entries")).not_to_contain_text("mid-year")

    editor.type("Used", 2018, "4322")
    editor.run()
    editor.expect_curves(apply_edits(results, [ArtEdit(DISTRICT, ((2018, 4322),))]), DISTRICT)
    assert sum("edit-result" in url and "4322" in url for url in visitor.requests) == 1

    page.set_viewport_size({"width": 1000, "height": 800})
    page.wait_for_function(
        """() => document.querySelector("#edit-deaths svg").clientWidth
            === document.querySelector("#edit-deaths").clientWidth"""
    )


def test_faults_are_told_at_their_cells_and_other_edits_stay(edit, results):
    editor = edit(width=390)
    page = editor.page
    editor.type("Used", 2018, "90,000")
    editor.type("Used", 2014, "<b>many</b>")
    editor.paste("Used", 2015, "2015\t-40\n2045\t5000\n")
    editor.upload("broken.csv", b"year,on_art\n2016,lots\n")
    expect(page.locator(".refusal")).to_contain_text("broken.csv, row 2")
    editor.upload("large.csv", b"0" * 1_000_001)
    expect(page.locator(".refusal")).to_contain_text("larger than 1 MB")
    assert ["400" in error for error in editor.visitor.errors] == [True]
    editor.visitor.errors.clear()
    editor.upload("mended.csv", b"year,coverage\n2017,70%\n")
    messages = {2014: "“<b>many</b>” is not a number", 2015: "negative", 2045: "study's years"}
    for year, message in messages.items():
        expect(editor.row(year).get_by_role("alert")).to_contain_text(message)
    expect(editor.cell("Used", 2015)).to_have_attribute("aria-invalid", "true")
    expect(editor.row(2018)).to_contain_text("Above 100%")

    page.get_by_role("radio", name="What-if").check()
    editor.run("what-if")
    assert editor.visitor.parameters["edit"] == [f"{DISTRICT}~what_if~2017:c0.7,90000"]
    expect(page.locator(".run")).to_contain_text("Left out until corrected: 2014, 2015, 2045")
    edited = apply_edits(results, [ArtEdit(DISTRICT, ((2018, 90000),), ((2017, 0.7),), "what_if")])
    art = edited.art(DISTRICT)
    worst = art.loc[art["shortfall"].idxmax()]
    expect(page.locator("#edit-result .warnings")).to_contain_text(
        f"could place {worst['placed']:,.0f} of 90,000"
    )
    expect(page.locator("#edit-result")).to_contain_text("add a few percent to deaths")

    editor.expect_curves(edited, DISTRICT)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    found = Axe().run(page, context=".pane-edit").response["violations"]
    assert [rule for rule in found if rule["impact"] in ("serious", "critical")] == []
    editor.visitor.button("Restore 2045").click()
    expect(editor.row(2045)).to_have_count(0)


def test_plans_add_up_and_their_link_opens_on_another_server(
    edit, visit, serve, results, tmp_path, monkeypatch
):
    editor = edit()
    visitor, page = editor.visitor, editor.page
    page.get_by_label("Or use a preset").select_option("reach")
    page.get_by_label("By the end of").select_option("2025")
    visitor.button("Fill in").click()
    expect(editor.cell("Coverage", 2025)).to_have_value("90.0%")
    expect(page.get_by_role("radio", name="Refit")).to_be_disabled()
    editor.run("what-if")
    expect(page.locator(".effects")).to_contain_text("Deaths averted")

    visitor.wait_for_map()
    visitor.click_area(results.study, NEIGHBOUR)
    expect(page.locator("#editor h2")).to_have_text("Azania District 1.2")
    page.get_by_label("Or use a preset").select_option("national")
    visitor.button("Fill in").click()
    page.get_by_label("Or use a preset").select_option("lose")
    page.get_by_label("Percent").fill("12,5")
    visitor.button("Fill in").click()
    editor.run()
    second = presets.lose_patients(
        results, presets.national_coverage(results, NEIGHBOUR), 0.125, 2019
    )
    edited = apply_edits(results, [presets.reach_coverage(results, DISTRICT, 2025), second])
    editor.expect_curves(edited, NEIGHBOUR)

    monkeypatch.setenv("HIVATLAS_CACHE", str(tmp_path))
    query = page.evaluate("location.search")
    colleague = Editor(visit(serve(fit(editable_study())) + query))
    assert any(tmp_path.iterdir())
    scopes = colleague.page.get_by_role("group", name="Area of the result").get_by_role("button")
    for scope, area_id in enumerate([NEIGHBOUR, PROVINCE, COUNTRY]):
        if scope:
            scopes.nth(scope).click()
        colleague.expect_curves(edited, area_id)
    expect(colleague.page.locator(".outcome")).to_contain_text("adds up your edits")
    colleague.type("Used", 2018, "7000")
    colleague.run()
    expect(scopes.first).to_have_attribute("aria-pressed", "true")
    expect(colleague.page.locator(".outcome")).not_to_contain_text("adds up your edits")


def test_two_browsers_see_their_own_results_and_a_burst_is_refused_politely(edit, url, results):
    first, second = editors = edit(), edit()
    for editor, people in zip(editors, ("4100", "5200"), strict=True):
        editor.cell("Used", 2018).fill(people)  # and straight to the button, without Enter

    def refit(number):
        return fetch(f"{url}data/layer?edit={NEIGHBOUR}~what_if~2018:{3000 + number}").status

    with ThreadPoolExecutor(20) as crowd:
        with refits_held():
            first.visitor.button("Run the refit").click()
            second.visitor.button("Run the refit").click()
            wait_until(lambda: REFITS.waiting == 2)
            burst = [crowd.submit(refit, number) for number in range(20)]
            wait_until(lambda: sum(each.done() for each in burst) == 22 - MOST_WAITING)

            third = edit()
            third.visitor.choose("Indicator", "mortality")
            third.type("Used", 2018, "4600")
            third.visitor.button("Run the refit").click()
            expect(third.page.locator(".refusal")).to_contain_text("try again in a few seconds")
            assert "edit" not in third.visitor.parameters
            assert ["503" in error for error in third.visitor.errors] == [True]
            third.visitor.errors.clear()
        statuses = sorted(each.result() for each in burst)
    assert statuses == [200] * (MOST_WAITING - 2) + [503] * (22 - MOST_WAITING)

    third.run()
    for editor, people in ((first, 4100), (second, 5200), (third, 4600)):
        editor.expect_curves(apply_edits(results, [ArtEdit(DISTRICT, ((2018, people),))]), DISTRICT)
        expect(editor.cell("Used", 2018)).to_have_value(f"{people:,}")
