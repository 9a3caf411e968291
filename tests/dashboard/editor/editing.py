"""A study to edit, the editor as a person uses it, and a way to hold refits up."""

import threading
import time
from contextlib import contextmanager
from unittest.mock import patch

import pandas as pd
from playwright.sync_api import expect

from dashboard.views import refit_queue as scenario
from data.study.writing import make_study
from tests.studies import made_up_parts

DISTRICT, NEIGHBOUR, PROVINCE, COUNTRY = "AAA_1_1", "AAA_1_2", "AAA_1", "AAA"
PLANNED = "AAA_2_1"  # has rows marked final, in 2017 and 2025
UNREPORTED = "AAA_2_2"  # has no ART rows, and a name that a spreadsheet would run


def editable_study():
    """Districts report ART for all adults: a quarter more than the national total for 15-49."""
    areas, tables, settings = made_up_parts()
    areas.loc[areas["area_id"] == UNREPORTED, "area_name"] = "=1+1"
    art = tables["art"]
    national = art.groupby("year", as_index=False)["on_art"].sum().assign(area_id=COUNTRY)
    reported = art[art["area_id"] != UNREPORTED].assign(on_art=lambda rows: rows["on_art"] * 1.25)
    final = pd.DataFrame({"area_id": PLANNED, "year": [2017, 2025], "coverage": [0.6, 0.85]})
    parts = [national.assign(final=False), reported.assign(final=False), final.assign(final=True)]
    tables["art"] = pd.concat(parts, ignore_index=True)
    return make_study(areas, tables, settings)


@contextmanager
def refits_held():
    """Real refits, which start only when the block ends. Yields the edits that were computed."""
    gate, computed, apply_edits = threading.Event(), [], scenario.apply_edits

    def held(results, edits):
        assert gate.wait(120)
        computed.append(edits)
        return apply_edits(results, edits)

    with patch.object(scenario, "apply_edits", held):
        try:
            yield computed
        finally:
            gate.set()
            wait_until(lambda: not scenario.REFITS.waiting)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


class Editor:
    def __init__(self, visitor):
        self.visitor, self.page = visitor, visitor.page

    def cell(self, column, year):
        return self.page.get_by_role("textbox", name=f"{column}, {year}", exact=True)

    def row(self, year):
        return self.page.locator(f'.art-grid [data-year="{year}"]')

    def type(self, column, year, text):
        self.cell(column, year).fill(text)
        self.cell(column, year).press("Enter")

    def paste(self, column, year, text):
        self.cell(column, year).click()
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.page.keyboard.press("ControlOrMeta+v")

    def upload(self, name, content):
        with self.page.expect_file_chooser() as chooser:
            self.visitor.button("Upload a file").click()
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": content})

    def run(self, mode="refit"):
        """Click the button, and wait for the address to hold the edit."""
        before = self.page.evaluate("location.href")
        self.visitor.button(f"Run the {mode}").click()
        expect(self.page).not_to_have_url(before)

    def expect_curves(self, results, area_id, indicator="deaths"):
        """Wait until the chart ends in these results' curve, beside their baseline's."""
        wanted = [
            each.estimates(indicator, [area_id])
            .sel(year=slice(2018, None), statistic="mean")
            .squeeze("area")
            .to_numpy()
            for each in (results.baseline, results)
        ]
        assert wanted[0].tolist() != wanted[1].tolist()
        self.page.evaluate(
            """async ([id, wanted]) => {
                const plot = `#${id} .js-plotly-plot:has(.trace)`;
                const drawn = () => document.querySelector(plot)?.data
                    .filter((trace) => trace.hovertext).map((trace) => trace.y.slice(-13));
                const end = performance.now() + 30000;
                while (JSON.stringify(drawn()) !== JSON.stringify(wanted)) {
                    if (performance.now() > end) throw new Error(`Drawn instead: ${drawn()}`);
                    await new Promise((next) => setTimeout(next, 20));
                }
            }""",
            [f"edit-{indicator}", [curve.astype(float).tolist() for curve in wanted]],
        )
