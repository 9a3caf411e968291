import threading

import pandas as pd
import pytest
from playwright.sync_api import expect

from dashboard.views import scenario_queue
from engine.running.run import fit
from tests.studies import made_up_study


@pytest.fixture(scope="module")
def home(serve):
    return serve(fit(made_up_study(format=2), workers=1))


def fill(page, **labelled):
    for label, text in labelled.items():
        page.locator(f".scenario-form:visible [name={label}]").fill(text)


def test_a_loss_is_mapped_shared_compared_and_downloaded(home, visit):
    visitor = visit(home)
    page = visitor.page
    visitor.button("Scenarios").click()
    for typed, remedy in (
        ({"from": "2015-03"}, "Choose a month from 2019-01 to 2030-12"),
        ({"from": "2021-03", "share": "140"}, "up to 100%"),
        ({"share": "30", "area": "Atlantis"}, "Give a name or an id"),
    ):
        fill(page, **typed)
        visitor.button("Add rule").click()
        expect(page.get_by_role("alert")).to_contain_text(remedy)
        for name, text in typed.items():
            expect(page.locator(f".scenario-form:visible [name={name}]")).to_have_value(text)

    visitor.errors.clear()  # the browser logs each refusal
    fill(page, area="azania")
    visitor.button("Add rule").click()
    expect(page.locator(".verdict")).to_contain_text("more deaths among people aged 15-49")
    expect(page.locator(".map-heading")).to_contain_text("Additional deaths, by 2030")
    expect(page.locator("#scenario")).to_contain_text("1.39-1.87")
    assert visitor.parameters["scenario"] == ["lose:AAA:30:2021-03"]
    assert len(visitor.traces("scenario-deaths")) >= 4
    verdict = page.locator(".verdict").inner_text()
    expect(visit(page.url).page.locator(".verdict")).to_have_text(verdict)

    path, name = visitor.download("Before and after as CSV")
    assert "simulated" in name
    assert pd.read_csv(path)["area_id"].nunique() == 7

    visitor.choose("Group", "female 15-24")
    expect(page.locator(".verdict")).to_contain_text("women aged 15-24")
    visitor.button("Keep this one, and compare another").click()
    page.get_by_label("Rule", exact=True).select_option("plan")
    plan = {"name": "p.csv", "mimeType": "text/csv", "buffer": b"area_id,reach,by\nAAA,90%,2025\n"}
    page.locator(".scenario-form:visible [type=file]").set_input_files(plan)
    visitor.button("Add rule").click()
    expect(page.locator(".verdict")).to_contain_text("fewer infections")
    expect(page.locator(".side-by-side tr")).to_have_count(3)

    visitor.button("Remove the scenario").click()
    expect(page.locator(".map-heading")).to_contain_text("incidence")
    expect(page.locator("option[value=deaths_added]")).to_have_count(0)


def test_an_allocation_becomes_a_scenario_in_one_click(home, visit):
    visitor = visit(f"{home}?tab=scenarios&question=allocation")
    page = visitor.page
    fill(page, places="2,500")
    visitor.button("Allocate").click()
    expect(page.locator(".verdict")).to_contain_text("2,500 more people")
    expect(page.locator(".map-heading")).to_contain_text("Additional people on ART")
    assert len(visitor.traces("allocation-growth")) == 4
    assert pd.read_csv(visitor.download("The allocation as CSV")[0])["places"].sum() == 2500
    visitor.button("Turn this into a scenario").click()
    expect(page.locator(".rules")).to_contain_text("2,500 more people")
    expect(page.locator(".verdict")).to_contain_text("fewer infections")


def test_long_work_shows_its_progress_and_can_be_cancelled(home, visit, monkeypatch, request):
    dropped, over = threading.Event(), threading.Event()

    def endless(results, scenario, watch):
        try:
            while not over.wait(0.02):
                watch(1, 4)
        finally:
            dropped.set()
        return results

    request.addfinalizer(over.set)
    monkeypatch.setattr(scenario_queue, "apply_scenario", endless)
    visitor = visit(home)
    visitor.button("Scenarios").click()
    visitor.button("Add rule").click()
    expect(visitor.page.locator(".strip-progress")).to_contain_text("1 of 4 districts")
    visit(home)  # someone else's map does not wait
    visitor.button("Cancel").click()
    visitor.wait_for_map()
    assert "scenario" not in visitor.parameters
    assert dropped.wait(30)
