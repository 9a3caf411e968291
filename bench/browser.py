"""How quickly the page answers, beside the first release: python -m bench.browser [STUDY]"""

import sys
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from playwright.sync_api import Browser, Page

from bench.chromium import chromium
from bench.command import Server
from bench.release import first_release

ROUNDS = 5
# Each is asked for once, so that none is answered from the browser's or the server's memory.
INDICATORS = ("mortality", "prevalence", "new_infections", "deaths_reduction", "p_deaths_target")
FOR_LEVELS = ("deaths", "plhiv", "ipr", "art_coverage", "on_art")

Samples = dict[str, list[float]]


class Target(NamedTuple):
    share: float | None = None  # of the first release's figure
    most: float | None = None
    aim: float | None = None


TARGETS = {
    "first coloured map (ms)": Target(share=1, aim=1000),
    "another year (ms)": Target(share=1, aim=30),
    "requests for another year": Target(most=0),
    "another indicator (ms)": Target(share=0.5, aim=100),
    "another level: to districts (ms)": Target(share=0.5, aim=100),
    "another group, everywhere (ms)": Target(most=2000),
    "another group, one country (ms)": Target(most=500),
    "area panel, with its trend (ms)": Target(most=300),
    "district geometry, first visit (kB)": Target(most=1500),
    "district geometry, second visit (kB)": Target(most=0),
}

# Times run from the action to the first frame after its result has been painted.
_STOPWATCH = """
window.until = async (isDone) => {
    const end = performance.now() + 120000;
    while (!isDone()) {
        if (performance.now() > end) throw new Error(`Never came true: ${isDone}`);
        await new Promise((next) => setTimeout(next, 2));
    }
    return performance.now();
};
window.mapShows = () => document.getElementById("map")?.dataset.shows;
window.firstMap = until(mapShows);
window.timeMap = async (act) => {
    delete document.getElementById("map").dataset.shows;
    const start = performance.now();
    act();
    return await until(mapShows) - start;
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


def measure(url: str, has_groups: bool = True) -> Samples:
    """The figures for the dashboard at `url`, whose study must be fully fitted."""
    found: Samples = {name: [] for name in TARGETS}
    with chromium() as browser:
        for _ in range(ROUNDS):
            page = _open(browser, url)
            found["first coloured map (ms)"].append(page.evaluate("firstMap"))
            page.context.close()
        page = _open(browser, url)
        _rest(page)
        found["district geometry, first visit (kB)"] = [page.evaluate(_GEOMETRY_BYTES) / 1000]
        found["another year (ms)"], found["requests for another year"] = _years(page)
        found["another indicator (ms)"] = [_change(page, indicator=each) for each in INDICATORS]
        levels = [level for level, _ in page.evaluate("hivatlas.state.study.levels")]
        for indicator in FOR_LEVELS if len(levels) > 1 else ():
            _change(page, indicator=indicator, level=levels[0])
            found["another level: to districts (ms)"].append(_change(page, level=levels[-1]))
        page.goto(url)
        _rest(page)
        found["district geometry, second visit (kB)"] = [page.evaluate(_GEOMETRY_BYTES) / 1000]
        found["area panel, with its trend (ms)"] = _panels(page)
        if has_groups:
            found["another group, everywhere (ms)"] = _groups(page, "female")
            page.goto(f"{url}?within={page.evaluate(_LARGEST_COUNTRY)}")
            _rest(page)
            found["another group, one country (ms)"] = _groups(page, "male")
    return found


def report(now: Samples, before: Samples) -> str:
    """Medians side by side, today's worst, and whether today's median meets its limit and aim."""
    heads = ("release", "now", "worst", "limit", "", "aim", "")
    lines = [f"{'':<38}" + "".join(f"{head:>8}" for head in heads)]
    for name, (share, most, aim) in TARGETS.items():
        if not now[name]:
            continue
        figure, old = median(now[name]), median(before[name]) if before[name] else None
        cells = [_number(old), _number(figure), _number(max(now[name]))]
        for limit in (share * old if share and old else most, aim):
            verdict = "" if limit is None else "met" if figure <= limit else "MISSED"
            cells += [_number(limit), verdict]
        lines.append(f"{name:<38}" + "".join(f"{cell:>8}" for cell in cells))
    return "\n".join(line.rstrip() for line in lines)


def _number(value: float | None) -> str:
    return "" if value is None else f"{value:,.0f}"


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


def _groups(page: Page, sex: str) -> list[float]:
    return [_change(page, sex=sex, age=age) for age in ("15-24", "50plus", "15plus")]


def _years(page: Page) -> tuple[list[float], list[float]]:
    """The times, and the requests. With an area selected, its rank would follow each year."""
    first = page.evaluate("hivatlas.state.study.firstYear")
    requests: list[str] = []
    page.on("request", lambda request: requests.append(request.url))
    times = []
    for year in range(first, first + 2 * ROUNDS):
        times.append(page.evaluate("year => timeMap(() => hivatlas.view.setYear(year))", year))
        page.wait_for_timeout(300)
    count = sum("/data/progress" not in address for address in requests)
    _change(page, year=page.evaluate("hivatlas.state.study.lastYear"))
    return times, [count]


def _panels(page: Page) -> list[float]:
    ids = page.evaluate("hivatlas.state.layer.ids")
    times = []
    for area_id in ids[:: max(1, len(ids) // (2 * ROUNDS))]:
        times.append(page.evaluate("timePanel", area_id))
        _rest(page)
    return times


def _served(study: list[str], has_groups: bool, **options: Any) -> Samples:
    with Server(*study, **options) as server:
        server.wait_for_status("ready")
        return measure(server.url, has_groups)


def main() -> None:
    study = [str(Path(folder).resolve()) for folder in sys.argv[1:2]]
    # The first release cannot read every study of today's, and has a bundled one of its own.
    before: Samples = {name: [] for name in TARGETS}
    if not study:
        with first_release() as options:
            before = _served([], has_groups=False, **options)
    print(f"{study[0] if study else 'The bundled continent'}, at 1440 x 900 pixels")
    print(report(_served(study, has_groups=True), before))


if __name__ == "__main__":
    main()
