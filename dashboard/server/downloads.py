"""`download/WHAT.ENDING?VIEW`: the view's pictures and numbers as files."""

import io
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from pathlib import Path
from typing import IO

import flask

from dashboard.exports.files import FIGURE_ENDINGS, MEDIA_TYPES, file_name, group_parts
from dashboard.presentation.layer import areas_at
from dashboard.scenarios import downloads as scenarios
from dashboard.views.jobs import BusyError
from dashboard.views.line import LINE
from dashboard.views.refit_queue import Source, results_for
from dashboard.views.requests import explain_refusals, refusal, whole_view
from dashboard.views.view import View
from data.messages import message
from engine.results.pauses import pausing
from engine.results.snapshot import Results

# Well below the server's threads, so that downloads always leave some for browsing.
MOST_AT_ONCE = 3


def download_routes(source: Source) -> flask.Blueprint:
    routes = flask.Blueprint("downloads", __name__)
    explain_refusals(routes)
    study_slot, other_slots = threading.Semaphore(1), threading.Semaphore(MOST_AT_ONCE)

    @routes.get("/download/<what>.<ending>")
    def download(what: str, ending: str) -> flask.Response:
        view = whole_view(source)
        if ending not in _endings(what):
            return refusal(message("There is no such download."), HTTPStatus.NOT_FOUND)
        if what == "study":
            if not source.progress.finished or source.progress.cancelled:
                raise BusyError(
                    message(
                        "The study is still being fitted. Everything can be downloaded once it is "
                        "complete."
                    )
                )
            with _slot(
                study_slot,
                message(
                    "Someone is downloading the whole study just now. Please try again in a minute."
                ),
            ):
                file = _whole_study(results_for(source, view), view, ending)
        else:
            with _slot(
                other_slots,
                message("The server is busy with other downloads. Please try again in a moment."),
            ):
                file = io.BytesIO(_content(results_for(source, view), view, what, ending))
        name = _file_name(source.results, view, what, ending)
        return flask.send_file(file, MEDIA_TYPES[ending], as_attachment=True, download_name=name)

    return routes


@contextmanager
def _slot(slots: threading.Semaphore, apology: str) -> Iterator[None]:
    if not slots.acquire(blocking=False):
        raise BusyError(apology)
    try:
        with pausing(LINE.give_way):
            yield
    finally:
        slots.release()


def _endings(what: str) -> tuple[str, ...]:
    # Imported on first use: matplotlib would hold up the server's start, and a table needs none.
    if what in scenarios.ENDINGS:
        return scenarios.ENDINGS[what]
    if what in ("table", "series", "study"):
        from dashboard.exports.tables import TABLE_ENDINGS

        return tuple(TABLE_ENDINGS)
    from dashboard.exports.figures import CHARTS

    return tuple(FIGURE_ENDINGS) if what in CHARTS else ("pdf",) if what == "brief" else ()


def _content(results: Results, view: View, what: str, ending: str) -> bytes:
    if what in scenarios.ENDINGS:
        return scenarios.content(results, view, what, ending)
    if what in ("table", "series"):
        from dashboard.exports.tables import table_bytes

        ids = areas_at(results, view.within, view.level).index.tolist()
        years = [view.year] if what == "table" else None
        return table_bytes(results, ending, ids, [view.indicator], years, view.target)
    from dashboard.exports import brief, figures

    if what == "brief":
        return brief.brief_bytes(results, view.area, view.year)
    return figures.figure_bytes(results, view, what, ending)


def _whole_study(results: Results, view: View, ending: str) -> IO[bytes]:
    """By way of the disk, as a continent is too large to hold. Closing the file deletes it."""
    from dashboard.exports.tables import write_table

    spool = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"study.{ending}"
        write_table(results, path, target=view.target)
        with path.open("rb") as written:
            shutil.copyfileobj(written, spool)
    spool.seek(0)
    return spool


def _file_name(results: Results, view: View, what: str, ending: str) -> str:
    settings, names = results.study.settings, results.areas["area_name"]
    parts = {
        "study": [settings.title],
        "brief": [names[view.area], what, view.year],
        "trend": [names[view.area], view.indicator, what],
        "fit": [names[view.area], what],
        "art": [names[view.area], what],
        "coverage": [names[view.area], what],
        "series": [names[view.within], view.indicator],
        **{each: [names[view.area], each] for each in scenarios.ENDINGS},
        "allocation": [names[view.allocate.area_id if view.allocate else view.area], what],
    }.get(what, [names[view.within], view.indicator, view.year, what])
    if what not in ("fit", "art", "coverage", "allocation"):
        parts += group_parts(view.sex, view.age)
    marks = ["simulated"] * settings.simulated + ["edited"] * bool(view.edits)
    marks += ["scenario"] * bool(view.scenario and what not in scenarios.ENDINGS)
    return file_name(*map(str, parts + marks), ending=ending)
