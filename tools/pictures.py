"""Take the manual's pictures, in a real browser. They show the bundled study, and no real figures.

python -m tools.pictures [--only continent|tutorial] [--out FOLDER]
"""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import Page, expect

from bench.chromium import chromium
from bench.command import Server
from data.bundled import BUNDLED_STUDY
from data.study.reading import read_study
from data.study.writing import write_study

DOCS = Path(__file__).parents[1] / "docs"
WIDTH, HEIGHT = 1440, 900
DISTRICT = "Mangochi"
PATIENCE_MS = 60_000
PAINTED = """async (patience) => {
    for (const end = performance.now() + patience; performance.now() < end; ) {
        const { view, loading } = hivatlas.state;
        const wanted = [view.indicator, view.level, view.within, view.year].join(" ");
        if (!loading && document.getElementById("map").dataset.shows === wanted) return;
        await new Promise(requestAnimationFrame);
    }
    throw new Error("The map was never painted");
}"""


@dataclass
class Camera:
    page: Page
    folder: Path

    def click(self, name: str) -> None:
        self.page.get_by_role("button", name=name, exact=True).click()

    def wait_for(self, chart: str) -> None:
        """Until the fit is over, and both the map and that chart are drawn."""
        self.page.locator(f"{chart} .trace").first.wait_for(state="attached")
        expect(self.page.locator(".strip-progress")).to_have_count(0)
        self.page.evaluate(PAINTED, PATIENCE_MS)

    def take(self, name: str) -> None:
        """Once two looks agree, as the map glides into its frame."""
        self.page.mouse.move(0, 0)
        self.page.evaluate("document.activeElement.blur()")
        before, now = None, b""
        while now != before:
            self.page.wait_for_timeout(1000)
            before, now = now, self.page.screenshot(animations="disabled")
        self.keep(name, now)

    def keep(self, name: str, png: bytes) -> None:
        """With a palette, which takes a third of the bytes."""
        picture = Image.open(BytesIO(png)).convert("RGB")
        picture.thumbnail((WIDTH, picture.height), Image.Resampling.LANCZOS)
        palette = picture.quantize(
            256, Image.Quantize.MAXCOVERAGE, kmeans=2, dither=Image.Dither.NONE
        )
        palette.save(path := self.folder / f"{name}.png", optimize=True)
        print(f"{path}: {path.stat().st_size / 1000:.0f} kB")


@contextmanager
def visiting(folder: Path, *arguments: object) -> Iterator[Camera]:
    """A server with none of the user's own studies, on its first page."""
    with (
        TemporaryDirectory() as data,
        Server(*arguments, env={"HIVATLAS_DATA": data}) as server,
        chromium() as browser,
    ):
        server.wait_for_status("ready")
        page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT}, locale="en-GB")
        page.set_default_timeout(PATIENCE_MS)
        page.goto(server.url)
        yield Camera(page, folder)


def continent(folder: Path) -> None:
    with visiting(folder) as camera:
        camera.wait_for("#area-chart")
        camera.take("screenshot")


def tutorial(folder: Path) -> None:
    malawi = read_study(BUNDLED_STUDY).only(["MWI"])
    settings = malawi.settings.model_copy(update={"title": "Malawi: simulated HIV data"})
    with TemporaryDirectory() as scratch:
        write_study(replace(malawi, settings=settings), files := Path(scratch) / "malawi")
        with visiting(folder, files, "--uploads") as camera:
            add_study(camera, sorted(files.iterdir()))
            map_for_a_slide(camera)
            correct_a_district(camera)
            lose_funding(camera)


def add_study(camera: Camera, files: list[Path]) -> None:
    page = camera.page
    page.get_by_role("link", name="Studies", exact=True).click()
    page.get_by_role("link", name="Add a study", exact=True).click()
    page.locator("#files").set_input_files(files)
    page.locator(".previews").wait_for()
    # Down to the last button, which would else float over the previews.
    page.set_viewport_size({"width": 1000, "height": 3000})
    bottom = page.locator(".finish").evaluate("row => row.getBoundingClientRect().bottom")
    page.set_viewport_size({"width": 1000, "height": round(bottom)})
    camera.take("add-a-study")
    page.set_viewport_size({"width": WIDTH, "height": HEIGHT})
    camera.click("Fit and open the map")
    camera.wait_for("#area-chart")


def map_for_a_slide(camera: Camera) -> None:
    page = camera.page
    search = page.get_by_role("combobox", name="Find a country, province or district")
    search.fill(DISTRICT)
    search.press("Enter")
    expect(page.locator("#area h2")).to_have_text(DISTRICT)
    camera.wait_for("#area-chart")
    camera.take("tutorial-map")
    camera.click("Download")
    with page.expect_download() as download:
        page.get_by_role("link", name="This map as PNG", exact=True).click()
    camera.keep("tutorial-slide", download.value.path().read_bytes())
    page.keyboard.press("Escape")


def correct_a_district(camera: Camera) -> None:
    """An audit has found that its clinics counted a tenth too many in the last two years."""
    page = camera.page
    camera.click("Edit ART")
    last_year = page.evaluate("hivatlas.state.view.year")
    for year in (last_year - 1, last_year):
        cell = page.get_by_role("textbox", name=f"Reported, {year}", exact=True)
        corrected = round(0.9 * int(cell.input_value().replace(",", "")))
        cell.fill(str(corrected))
        cell.press("Enter")
        expect(cell).to_have_value(f"{corrected:,}")
    camera.click("Run the refit")
    page.locator(".effects").wait_for()
    camera.wait_for("#edit-deaths")
    camera.take("tutorial-edit")


def lose_funding(camera: Camera) -> None:
    page = camera.page
    camera.click("Scenarios")
    for name, text in {"area": "MWI", "share": "20", "from": "2025-03"}.items():
        page.locator(f".scenario-form:visible [name={name}]").fill(text)
    camera.click("Add rule")
    camera.wait_for("#scenario-deaths")
    camera.take("tutorial-scenario")


def main() -> None:
    parts = {"continent": continent, "tutorial": tutorial}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--out", type=Path, default=DOCS)
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    expect.set_options(timeout=PATIENCE_MS)
    for name in [arguments.only] if arguments.only else parts:
        parts[name](arguments.out)


if __name__ == "__main__":
    main()
