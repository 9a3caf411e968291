"""The page while a study is being fitted, and when it is replaced."""

import re
from dataclasses import replace
from types import SimpleNamespace

from playwright.sync_api import expect

from dashboard.presentation.scales import NO_ESTIMATE_COLOUR
from engine.results.snapshot import Results
from engine.running.run import Progress, fit
from tests.browser.browsing import Finished
from tests.dashboard.awkward_study import ACCENTS, results


def with_only(*countries, **changes):
    """The snapshot that a run holds when just these countries have finished."""
    fitted = results().fitted
    finished = {country: fitted.countries[country] for country in countries}
    return Results(replace(fitted, countries=finished, **changes))


def test_countries_fill_in_and_the_total_waits_for_the_last(serve, visit):
    study = results().study
    source = SimpleNamespace(results=with_only(), progress=Progress(0, 6, 0, 2))
    url = serve(source)
    visitor = visit(f"{url}?edit=007~what_if~2017:5")
    page = visitor.page
    visitor.button("Remove all edits").click()
    expect(page.locator(".strip-progress")).to_contain_text("0 of 2 countries")
    expect(page.locator(".legend")).to_contain_text("Still being estimated")
    assert visitor.colour_of(study, "007") == NO_ESTIMATE_COLOUR
    for tab, region in (("Targets", "#targets"), ("Table", "#concentration")):
        visitor.button(tab).click()
        expect(page.locator(region)).to_contain_text("No estimate")
    visitor.button("Overview").click()
    visitor.choose("Indicator", "incidence")

    source.results, source.progress = with_only("A"), Progress(4, 6, 1, 2, seconds_left=100)
    expect(page.locator(".strip-progress")).to_contain_text("4 of 6 districts. About 2 min left")
    expect(visitor.tooltip(study, "007")).to_contain_text("95% interval")
    visitor.wait_for_map()
    assert visitor.colour_of(study, "007") != NO_ESTIMATE_COLOUR == visitor.colour_of(study, "B2")
    expect(page.locator("#area")).to_contain_text("The total appears when every country")
    assert page.request.get(f"{url}download/study.csv").status == 503

    source.results, source.progress = results(), Finished(results()).progress
    expect(page.locator(".headline .number")).to_have_text(re.compile(r"^\d"))
    expect(page.locator(".strip-progress")).to_have_count(0)
    expect(page.locator(".legend")).not_to_contain_text("Still being estimated")


def test_a_failed_country_is_reported_and_a_replaced_study_is_loaded(serve, visit):
    error = "Bland could not be fitted."
    progress = Progress(4, 6, 1, 2, finished=True, error=error)
    source = SimpleNamespace(results=with_only("A", errors={"B": error}), progress=progress)
    page = visit(serve(source)).page
    expect(page.get_by_role("alert")).to_have_text(error)
    expect(page.locator("#area .warnings")).to_contain_text(error)
    expect(page.locator("#area")).not_to_contain_text("Still being estimated")

    source.results = fit(results().study.only(["A"]), workers=1)
    source.progress = Finished(source.results).progress
    expect(page.locator("#area h2")).to_have_text(ACCENTS)
    expect(page.get_by_role("alert")).to_have_count(0)
