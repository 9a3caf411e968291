"""A real server, and a visitor who uses the page as a person would."""

import threading
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.parse import parse_qs, urlsplit

import shapely
import waitress
from playwright.sync_api import expect

from dashboard.server.guards import web_application
from dashboard.studies.permission import Uploads
from engine.results.snapshot import Results
from engine.running.run import Progress

PATIENCE_MS = 60_000  # only a failing test waits this long
expect.set_options(timeout=PATIENCE_MS)


@dataclass
class Finished:
    """A source whose fit is over."""

    results: Results

    @property
    def progress(self):
        study = self.results.study
        districts, countries = len(study.leaves), len(study.countries)
        return Progress(districts, districts, countries, countries, None, True, None)


@contextmanager
def serving(source, prefix="/", uploads=Uploads.OFF):
    """Serve the dashboard, with its guards, on a free loopback port, and yield its address."""
    site = web_application(source, prefix, local_only=True, uploads=uploads)
    server = waitress.create_server(site, host="127.0.0.1", port=0, threads=8)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    try:
        yield f"http://127.0.0.1:{server.effective_port}{prefix}"
    finally:
        server.task_dispatcher.shutdown()
        # Sockets are closed by the thread that watches them.
        server.trigger.pull_trigger(lambda: waitress.wasyncore.close_all(server._map))
        thread.join(10)


class Visitor:
    """One browser window. `errors` and `requests` record all that it logged and fetched."""

    def __init__(self, context):
        self.page = page = context.new_page()
        page.set_default_timeout(PATIENCE_MS)
        self.errors, self.requests = [], []
        page.on("console", lambda log: log.type == "error" and self.errors.append(log.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("dialog", lambda dialog: self.errors.append(f"dialog: {dialog.message}"))
        page.on("request", lambda request: self.requests.append(request.url))

    def open(self, url):
        self.page.goto(url)
        self.wait_for_map()
        return self

    def wait_for_map(self):
        """Until the map has painted the view that the page is in."""
        self.page.locator("#map[data-shows]").wait_for()
        self.page.evaluate(
            """async () => {
                const shown = () => {
                    const { view, loading } = hivatlas.state;
                    const wanted = [view.indicator, view.level, view.within, view.year].join(" ");
                    return !loading && document.getElementById("map").dataset.shows === wanted;
                };
                const end = performance.now() + 60000;
                do {
                    await new Promise(requestAnimationFrame);
                    if (performance.now() > end) throw new Error("The map was never painted");
                } while (!shown());
                await new Promise(requestAnimationFrame);
            }"""
        )

    @property
    def parameters(self):
        """The URL's parameters, each with its list of values."""
        return parse_qs(urlsplit(self.page.evaluate("location.href")).query)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def search(self, text, box="Find a country, province or district"):
        """Type a name and take the first match."""
        field = self.page.get_by_role("combobox", name=box)
        field.fill(text)
        field.press("Enter")
        self.wait_for_map()

    def choose(self, label, value):
        self.page.get_by_label(label, exact=True).select_option(str(value))
        self.wait_for_map()

    def set_year(self, year):
        self.page.get_by_role("slider", name="Year").fill(str(year))
        self.wait_for_map()

    def point_in(self, study, area_id):
        """Page coordinates well inside an area."""
        centre = shapely.maximum_inscribed_circle(study.areas.geometry[area_id]).coords[0]
        self.page.locator("#map").scroll_into_view_if_needed()
        return self.page.evaluate(
            """([lng, lat]) => {
                const { x, y } = hivatlas.choropleth.leaflet().latLngToContainerPoint([lat, lng]);
                const frame = document.getElementById("map").getBoundingClientRect();
                return [frame.x + x, frame.y + y];
            }""",
            list(centre),
        )

    def click_area(self, study, area_id):
        self.page.mouse.click(*self.point_in(study, area_id))

    def tooltip(self, study, area_id):
        """Point at an area, and return the tooltip once it names that area."""
        tooltip = self.page.get_by_role("tooltip")
        name = study.areas.at[area_id, "area_name"]
        # The map may still be settling into its frame.
        for attempt in range(200):
            x, y = self.point_in(study, area_id)
            self.page.mouse.move(x + attempt % 2, y)
            if tooltip.locator("strong").all_text_contents() == [name]:
                return tooltip
            self.page.evaluate("() => new Promise(requestAnimationFrame)")
        raise AssertionError(f"No tooltip for {name}")

    def colour_of(self, study, area_id):
        """The colour that is painted inside an area, as "#rrggbb"."""
        return self.page.evaluate(
            """([x, y]) => {
                const canvas = document.querySelector(".leaflet-areas-pane canvas");
                const box = canvas.getBoundingClientRect();
                const scale = canvas.width / box.width;
                const [r, g, b] = canvas.getContext("2d")
                    .getImageData((x - box.x) * scale, (y - box.y) * scale, 1, 1).data;
                return "#" + [r, g, b].map((c) => c.toString(16).padStart(2, "0")).join("");
            }""",
            self.point_in(study, area_id),
        )

    def traces(self, graph_id="area-chart"):
        """The traces that plotly has drawn in a graph."""
        plot = self.page.locator(f"#{graph_id} .js-plotly-plot:has(.trace)")
        return plot.evaluate("plot => plot.data")

    def download(self, label):
        """Click the link of that accessible name, and return the saved file's path and name."""
        with self.page.expect_download() as waiting:
            self.page.get_by_role("link", name=label, exact=True).click()
        return waiting.value.path(), waiting.value.suggested_filename
