"""The study that a request names."""

from http import HTTPStatus

import flask

from dashboard.studies.frame import refusal_page
from dashboard.studies.live import LiveStudy
from dashboard.studies.shelf import SERVED, Shelf
from dashboard.views.requests import refusal
from data.library.store import UnknownStudyError
from data.problems import InputError
from engine.results.snapshot import Results
from engine.running.run import Progress


class Requested:
    """A source that is, within each request, the study of its link."""

    def __init__(self, shelf: Shelf) -> None:
        self._shelf = shelf

    @property
    def results(self) -> Results:
        return self._study().results

    @property
    def progress(self) -> Progress:
        return self._study().progress

    def _study(self) -> LiveStudy:
        served = self._shelf.served
        return flask.g.get("study", served) if flask.has_request_context() else served


def requested_id() -> str:
    """Read as every other parameter is: in any case of its name, and the last one counts."""
    stated = flask.request.args.items(multi=True)
    ids = [text.strip() for name, text in stated if name.lower() == "study" and text]
    return ids[-1] if ids else SERVED


def open_requested_study(site: flask.Flask, shelf: Shelf, prefix: str) -> None:
    @site.before_request
    def open_study() -> flask.Response | None:
        request = flask.request
        try:
            if request.path == prefix:  # the page comes at once, and says that it is loading
                if not shelf.if_open(requested_id()):
                    shelf.folder(requested_id())
                return None
            study = flask.g.study = shelf.open(requested_id())
        except UnknownStudyError as error:
            if request.path == prefix:
                return refusal_page(error)
            return refusal(str(error), HTTPStatus.NOT_FOUND)
        except InputError as error:
            return refusal(str(error), HTTPStatus.CONFLICT)
        if request.path in (f"{prefix}data/view", f"{prefix}data/layer"):
            study.look_at(request.args.get("area") or request.args.get("within", ""))
        return None
