"""How quickly the page answers, in a real browser: python -m bench.browser [STUDY]"""

import logging
import sys
import threading
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import waitress
from playwright.sync_api import Browser, Page

from bench.chromium import chromium

ROUNDS = 5
# Each is asked for once, so that none is answered from the browser's memory.
INDICATORS = ("mortality", "prevalence", "new_infections", "deaths_reduction", "p_deaths_target")
TARGETS = {
    "first coloured map (ms)": 3000,
    "another year (ms)": 100,
    "requests for another year": 0,
    "another indicator (ms)": 500,
    "another level (ms)": 500,
    "another group, everywhere (ms)": 2000,
    "another group, one country (ms)": 500,
    "area panel, with its trend (ms)": 300,
    "district geometry, first visit (kB)": 1500,
    "district geometry, second visit (kB)": 0,
}

# Times run from the action to the first frame after its result has been painted.
_STOPWATCH = """
window.until = async (isDone) => {
    while (!isDone()) await new Promise((next) => setTimeout(next, 2));
    return performance.now();
};
window.mapShows = () => document.getElementById("map")?.dataset.shows;
window.firstMap = until(mapShows);
window.timeMap = async (act) => {
    const before = mapShows(), start = performance.now();
    act();
    return await until(() => mapShows() !== before) - start;
};
window.timePanel = async (id) => {
    const { name } = hivatlas.areas.get(id), start = performance.now();
    hivatlas.view.change({ area: id });
    await until(() => document.querySelector("#area h2").textContent === name &&
        document.querySelector("#area-chart .js-plotly-plot:has(.trace)")?.data
            .some((trace) => trace.name.startsWith(name)));
    await new Promise((next) => requestAnimationFrame(() => setTimeout(next)));
    return performance.now() - start;
};
"""
_GEOMETRY_BYTES = """() => performance.getEntriesByType("resource")
    .find(({ name }) => name.includes("/geometry/") &&
        name.endsWith(`/${hivatlas.state.study.levels.at(-1)[0]}.json`)).transferSize"""
_LARGEST_COUNTRY = """async () => {
    const sizes = new Map(), { areas } = await (await fetch("data/study")).json();
    const rows = new Map(areas.map(([id, , level, parent]) => [id, { level, parent }]));
    for (let [id] of areas) {
        while (rows.get(id).level > 0) id = rows.get(id).parent;
        sizes.set(id, (sizes.get(id) ?? 0) + 1);
    }
    return [...sizes].sort((a, b) => b[1] - a[1])[0][0];
}"""


@dataclass(frozen=True)
class Figure:
    name: str
    median: float
    worst: float
    target: float

    def __str__(self) -> str:
        verdict = "met" if self.median <= self.target else "MISSED"
        return f"{self.name:<38}{self.median:>8,.0f}{self.worst:>8,.0f}{self.target:>8,}  {verdict}"


def measure(url: str) -> list[Figure]:
    """The figures for the dashboard at `url`, whose study must be fully fitted."""
    with chromium() as browser:
        first_maps = []
        for _ in range(ROUNDS):
            page = _open(browser, url)
            first_maps.append(page.evaluate("firstMap"))
            page.context.close()
        page = _open(browser, url)
        _rest(page)
        first_visit = page.evaluate(_GEOMETRY_BYTES)
        years, requests = _years(page)
        panels = _panels(page)
        indicators = [_change(page, indicator=indicator) for indicator in INDICATORS]
        levels = [level for level, _ in page.evaluate("hivatlas.state.study.levels")]
        level_times = []
        for indicator in ("deaths", "plhiv"):
            _change(page, indicator=indicator, level=levels[0])
            level_times += [_change(page, level=level) for level in levels[1:]]
        everywhere = [_change(page, sex="female", age=age) for age in ("15-24", "50plus")]
        page.goto(f"{url}?within={page.evaluate(_LARGEST_COUNTRY)}")
        _rest(page)
        in_country = [_change(page, sex="male", age=age) for age in ("15-24", "50plus", "15plus")]
        page.goto(url)
        _rest(page)
        second_visit = page.evaluate(_GEOMETRY_BYTES)
    samples: list[list[float]] = [first_maps, years, [requests], indicators, level_times]
    samples += [everywhere, in_country, panels, [first_visit / 1000], [second_visit / 1000]]
    return [
        Figure(name, median(values), max(values), target)
        for (name, target), values in zip(TARGETS.items(), samples, strict=True)
    ]


def _open(browser: Browser, url: str) -> Page:
    """With nothing in the browser's cache."""
    page = browser.new_context(viewport={"width": 1440, "height": 900}).new_page()
    page.add_init_script(_STOPWATCH)
    page.goto(url)
    return page


def _rest(page: Page) -> None:
    """As a person would, look at the page before the next click."""
    page.locator("#area-chart .trace").first.wait_for(state="attached")
    page.wait_for_timeout(800)


def _change(page: Page, **changes: str | int) -> float:
    time = page.evaluate("changes => timeMap(() => hivatlas.view.change(changes))", changes)
    _rest(page)
    return time


def _years(page: Page) -> tuple[list[float], int]:
    first = page.evaluate("hivatlas.state.study.firstYear")
    requests: list[object] = []
    page.on("request", lambda request: requests.append(request))
    times = []
    for year in range(first, first + 2 * ROUNDS):
        times.append(page.evaluate("year => timeMap(() => hivatlas.view.setYear(year))", year))
        page.wait_for_timeout(300)
    count = len(requests)
    _change(page, year=page.evaluate("hivatlas.state.study.lastYear"))
    return times, count


def _panels(page: Page) -> list[float]:
    ids = page.evaluate("hivatlas.state.layer.ids")
    times = []
    for area_id in ids[:: max(1, len(ids) // (2 * ROUNDS))]:
        times.append(page.evaluate("timePanel", area_id))
        _rest(page)
    return times


def main() -> None:
    from dashboard.server.dash_app import create_app
    from data.bundled import BUNDLED_STUDY
    from data.study.reading import read_study
    from engine.running.run import Run

    study = read_study(Path(sys.argv[1]) if sys.argv[1:] else BUNDLED_STUDY)
    run = Run(study)
    run.start()
    run.wait()
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = waitress.create_server(create_app(run).server, host="127.0.0.1", port=0, threads=8)
    threading.Thread(target=server.run, daemon=True).start()
    print(f"{study.settings.title}: {len(study.leaves):,} districts, at 1440 x 900 pixels")
    print(f"{'':<38}{'median':>8}{'worst':>8}{'target':>8}")
    for figure in measure(f"http://127.0.0.1:{server.effective_port}/"):
        print(figure)


if __name__ == "__main__":
    main()
