"""From a click on "Run the refit" to redrawn curves, in a real browser.

python -m bench.refit [STUDY]
"""

import subprocess
import sys
import time
from collections.abc import Mapping
from statistics import median
from urllib.parse import urlencode

from playwright.sync_api import Page

from bench.chromium import chromium
from bench.command import Server, installed

ROUNDS = 5
TARGET_MS = 1000
FIRST = "first refit after start"

# The clock stops at the first frame after both charts have been drawn with other numbers.
_STOPWATCH = """async (button) => {
    const curves = () => [...document.querySelectorAll("#edit-result .js-plotly-plot:has(.trace)")]
        .map((plot) => JSON.stringify(plot.data.map((trace) => trace.y)));
    const before = curves(), start = performance.now();
    const redrawn = (now) => now.length === 2 && now.every((each, at) => each !== before[at]);
    button.click();
    while (!redrawn(curves())) {
        if (performance.now() - start > 120000) throw new Error("The curves were never redrawn");
        await new Promise((next) => setTimeout(next, 5));
    }
    await new Promise((next) => requestAnimationFrame(() => setTimeout(next)));
    return performance.now() - start;
}"""


def measure(url: str, districts: Mapping[str, str]) -> dict[str, list[float]]:
    """Milliseconds for each labelled district id, on a server that has just started.

    Every round edits to another figure, so none is answered from the server's memory.
    """
    times: dict[str, list[float]] = {}
    with chromium() as browser:
        for label, area_id in districts.items():
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.goto(f"{url}?{urlencode({'area': area_id, 'tab': 'edit'})}")
            if not times:
                times[FIRST] = [_refit(page, 0.98)]
            times[label] = [_refit(page, 0.95 - 0.03 * each) for each in range(ROUNDS)]
            page.close()
    return times


def _refit(page: Page, factor: float) -> float:
    """Scale the last estimated year's ART, as a person would type it."""
    page.locator("#edit-deaths .trace").first.wait_for(state="attached", timeout=120_000)
    year = page.evaluate("hivatlas.state.study.lastYear")
    cell = page.locator(f'[data-year="{year}"] input[name=coverage]')
    original = cell.get_attribute("title") or cell.input_value()  # "Was 80.2%", or "80.2%"
    cell.fill(f"{float(original.split()[-1].rstrip('%')) * factor:.2f}%")
    cell.press("Enter")
    page.locator('.art-run[data-pending="true"]').wait_for()
    time.sleep(1)  # to reach for the button
    return page.get_by_role("button", name="Run the refit").evaluate(_STOPWATCH)


def sample_districts(areas: list[list]) -> dict[str, str]:
    """One of the country with fewest districts and one of that with most, from `data/study`."""
    names = {area_id: name for area_id, name, *_ in areas}
    parents = {area_id: parent for area_id, _, _, parent, *_ in areas}
    levels = {area_id: level for area_id, _, level, *_ in areas}
    countries: dict[str, list[str]] = {}
    for leaf in sorted(set(parents) - set(parents.values())):
        country = leaf
        while levels[country] > 0:
            country = parents[country]
        countries.setdefault(names[country], []).append(leaf)
    by_size = sorted(countries.items(), key=lambda country: len(country[1]))
    return {
        f"{name} ({len(leaves):,} districts)": leaves[len(leaves) // 2]
        for name, leaves in (by_size[0], by_size[-1])
    }


def main() -> None:
    study = sys.argv[1:2]
    subprocess.run([installed("hivatlas"), "fit", *study], check=True, stdout=subprocess.DEVNULL)
    with Server(*study) as server:
        times = measure(server.url, sample_districts(server.json("data/study")["areas"]))
    print(f"{'click to redrawn curves (ms)':<44}{'median':>8}{'worst':>8}{'target':>8}")
    for name, each in times.items():
        verdict = "met" if median(each) <= TARGET_MS else "MISSED"
        print(f"{name:<44}{median(each):>8,.0f}{max(each):>8,.0f}{TARGET_MS:>8,}  {verdict}")


if __name__ == "__main__":
    main()
