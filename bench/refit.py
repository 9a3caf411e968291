"""From a click on "Run the refit" to redrawn curves, in a real browser, beside the first release.

python -m bench.refit [STUDY]

Today's page asks for a draft's result while its visitor reaches for the button. So the click is
timed both after a second's pause and with none.
"""

import math
import sys
import time
from itertools import count
from statistics import median
from typing import Any
from urllib.parse import urlencode

from playwright.sync_api import Page

from bench.chromium import chromium
from bench.command import Server
from bench.release import fill_cache, first_release

ROUNDS = 5
AIM_MS = 200
PAUSE_SECONDS = 1
FIRST = "first refit after a start"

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


def measure(study: list[str], **options: Any) -> dict[str, list[float]]:
    """Milliseconds for each row of the table, on a server that has just started.

    Every round edits to another figure, so none is answered from the server's memory.
    """
    fill_cache(options, *study)
    times: dict[str, list[float]] = {}
    factors = (0.98 - 0.01 * step for step in count())
    with Server(*study, **options) as server, chromium() as browser:
        for label, area_id in sample_districts(server.json("data/study")["areas"]).items():
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.goto(f"{server.url}?{urlencode({'area': area_id, 'tab': 'edit'})}")
            if not times:
                times[FIRST] = [_refit(page, next(factors))]
            for name, pause in ((label, True), (f"{label}, no pause", False)):
                times[name] = [_refit(page, next(factors), pause) for _ in range(ROUNDS)]
            page.close()
    return times


def _refit(page: Page, factor: float, pause: bool = True) -> float:
    """Scale the last estimated year's ART, as a person would type it."""
    page.locator("#edit-deaths .trace").first.wait_for(state="attached", timeout=120_000)
    page.locator('.art-run[data-pending="false"]').wait_for()
    time.sleep(PAUSE_SECONDS)  # to look at the result before
    year = page.evaluate("hivatlas.state.study.lastYear")
    cell = page.locator(f'[data-year="{year}"] input[name=coverage]')
    button = page.get_by_role("button", name="Run the refit").element_handle()
    original = cell.get_attribute("title") or cell.input_value()  # "Was 80.2%", or "80.2%"
    cell.fill(f"{float(original.split()[-1].rstrip('%')) * factor:.2f}%")
    if pause:
        cell.press("Enter")
        page.locator('.art-run[data-pending="true"]').wait_for()
        time.sleep(PAUSE_SECONDS)
    return button.evaluate(_STOPWATCH)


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
    today, then = measure(study), {}
    if not study:  # the first release cannot read every study of today
        with first_release() as release:
            then = measure(study, **release)
    columns = "".join(f"{name:>9}" for name in ("release", "today", "worst", "ratio"))
    print(f"{'click to redrawn curves (median ms)':<52}{columns}  half the release's; the aim")
    halved = []
    for name, each in today.items():
        now, before = median(each), median(then.get(name, [math.nan]))
        row = f"{name:<52}{before:>9,.0f}{now:>9,.0f}{max(each):>9,.0f}{now / before:>9.2f}"
        halved.append(not now > before / 2)
        verdict = "not compared" if study else "met" if halved[-1] else "MISSED"
        print(f"{row}  {verdict}; {AIM_MS} ms {'reached' if now <= AIM_MS else 'not reached'}")
    sys.exit(0 if all(halved) else 1)


if __name__ == "__main__":
    main()
