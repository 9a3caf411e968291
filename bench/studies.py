"""Several studies in one server: python -m bench.studies [upload] [browser] [memory]

`browser` downloads Naomi's Malawi files, unless PUBLIC_FILES names a folder that holds them.
"""

import json
import os
import shutil
import subprocess
import sys
import threading
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import quote

import psutil

from bench.chromium import chromium
from bench.command import Server, fetch, installed
from bench.imports import SPECTRUM, write_package
from bench.public import fetched
from data.bundled import BUNDLED_STUDY
from data.importers.examples import EXAMPLES

UPLOAD_BYTES = 300_000_000
SMALL_STUDY = Path(__file__).parents[1] / "tests/reference/high"
OWN = {"X-Requested-With": "bench", "Content-Type": "application/json"}


def report(name: str, value: float, unit: str, target: float | None = None) -> None:
    verdict = f"  target {target:,}: {'met' if value <= target else 'MISSED'}" if target else ""
    print(f"{name:<58}{value:>8,.0f} {unit}{verdict}", flush=True)


def megabytes(server: Server) -> float:
    """Of the server and its workers."""
    total = 0
    for process in server.family():
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total / 1e6


@contextmanager
def growth(server: Server, name: str, target: float | None) -> Iterator[None]:
    seen, over = [megabytes(server)], threading.Event()

    def watch() -> None:
        while not over.wait(0.02):
            seen.append(megabytes(server))

    threading.Thread(target=watch, daemon=True).start()
    yield
    over.set()
    report(name, max(seen) - seen[0], "MB", target)


def got(url: str, body: Any = None, headers: dict[str, str] | None = None) -> bytes:
    response = fetch(url, body, headers)
    if response.status != 200:
        raise RuntimeError(f"{url}: {response.read()[:500]}")
    return response.read()


def upload(folder: Path) -> None:
    """The file is Naomi's table of outputs, the largest that users hold."""
    write_package(package := folder / "package.zip")
    with zipfile.ZipFile(package) as archive:
        archive.extract("boundaries.geojson", folder)
        with archive.open("indicators.csv") as rows, (folder / "indicators.csv").open("wb") as file:
            file.write(rows.read(UPLOAD_BYTES) + rows.readline())
    with Server(SMALL_STUDY, "--uploads", env={"HIVATLAS_DATA": folder}) as server:
        server.wait_for_status("ready")
        draft = json.loads(got(f"{server.url}studies/new", b"{}", OWN))["draft"]

        def send(path: Path) -> None:
            with path.open("rb") as file:
                address = f"{server.url}studies/upload?draft={draft}&name={quote(path.name)}"
                got(address, file, OWN | {"Content-Length": str(path.stat().st_size)})

        time.sleep(10)  # until the server has warmed up
        size = (folder / "indicators.csv").stat().st_size / 1e6
        with growth(server, f"memory added by an upload of {size:.0f} MB", 100):
            send(folder / "indicators.csv")
            got(f"{server.url}studies-add?draft={draft}")
        send(folder / "boundaries.geojson")
        send(SPECTRUM)
        with growth(server, "memory added by then importing it", None):
            got(f"{server.url}studies-add?draft={draft}")


def browser(folder: Path) -> None:
    """On an empty cache, so that the fit of the bundled continent is under way meanwhile."""
    source = Path(given) if (given := os.environ.get("PUBLIC_FILES")) else None
    files = [
        shutil.copy(fetched(file, source), folder / file.name) for file in EXAMPLES["malawi"].files
    ]
    env = {"HIVATLAS_DATA": folder, "HIVATLAS_CACHE": folder / "cache"}
    with Server(env=env) as server, chromium() as running:
        page = running.new_page()
        page.set_default_timeout(600_000)
        page.goto(server.url)
        page.locator("#map[data-shows]").wait_for()
        began = time.perf_counter()
        page.get_by_role("link", name="Use your own files").click()
        with page.expect_file_chooser() as chooser:
            page.locator(".drop").click()
        chooser.value.set_files(files)
        page.get_by_role("button", name="Fit and open the map").click()
        page.wait_for_url("**/?*study=*")
        page.locator("#area-chart .trace").first.wait_for(state="attached")
        report(
            "Naomi's Malawi files to a fitted map, in 3 clicks",
            time.perf_counter() - began,
            "s",
            60,
        )


def memory(folder: Path) -> None:
    """Copies of the bundled study: they share the cache on disk, and nothing in memory."""
    subprocess.run([installed("hivatlas"), "fit"], check=True, stdout=subprocess.DEVNULL)
    for name in ("second", "third"):
        shutil.copytree(BUNDLED_STUDY, folder / "studies" / name)
    with Server(env={"HIVATLAS_DATA": folder}) as server:
        for count, study in enumerate(("", "second", "third"), 1):
            key = server.json(f"data/study?study={study}")["key"]
            paths = [f"geometry/{key}/{level}.json?" for level in range(3)]
            paths += [
                f"data/{what}?indicator={indicator}&sex={sex}&"
                for what in ("layer", "tooltips", "table")
                for indicator in ("incidence", "prevalence", "p_infections_target")
                for sex in ("both", "female")
            ]
            for path in paths:
                got(f"{server.url}{path}study={study}", headers={"Accept-Encoding": "gzip"})
            target = 2000 if count == 3 else None
            report(
                f"continental studies open and browsed: {count}", megabytes(server), "MB", target
            )


def main() -> None:
    parts = {"upload": upload, "browser": browser, "memory": memory}
    for name in sys.argv[1:] or parts:
        with TemporaryDirectory() as folder:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
