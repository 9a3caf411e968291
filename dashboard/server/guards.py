"""The dashboard as it faces a network: guarded, with a health route."""

from functools import partial
from http import HTTPStatus
from typing import Any
from urllib.parse import urlsplit

import flask
from dash.exceptions import DependencyException
from werkzeug.exceptions import NotFound

from dashboard.page.layout import Offers
from dashboard.server import regions
from dashboard.server.address import is_loopback
from dashboard.server.dash_app import create_app
from dashboard.server.remembered import RememberedAnswers
from dashboard.studies.offers import offers
from dashboard.studies.permission import Uploads
from dashboard.studies.requested import Requested, open_requested_study
from dashboard.studies.routes import add_studies
from dashboard.studies.shelf import Shelf
from dashboard.views.refit_queue import Source
from dashboard.views.requests import refusal
from dashboard.views.uploads import too_large
from data.formats.files import MAX_BODY_BYTES
from data.messages import in_words, message
from engine.results.snapshot import Results
from engine.running.run import Progress

POLICY = (
    "default-src 'self'",
    "style-src 'self' 'unsafe-inline'",  # plotly, leaflet and the grid write styles of their own
    "img-src 'self' data:",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
)
SECURITY_HEADERS = {
    "Content-Security-Policy": "; ".join(POLICY),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",  # a link holds its visitor's edits
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


def web_application(
    studies: Source | Shelf, prefix: str, *, local_only: bool, uploads: Uploads = Uploads.OFF
) -> flask.Flask:
    source = OnePerRequest(Requested(studies) if isinstance(studies, Shelf) else studies)
    offered = partial(offers, studies, uploads) if isinstance(studies, Shelf) else Offers
    site: flask.Flask = create_app(source, prefix, offered).server
    site.debug = False  # whatever FLASK_DEBUG says

    if local_only:
        site.before_request(_refuse_foreign_host)

    @site.before_request
    def refuse_large_body() -> flask.Response | None:
        request = flask.request
        if (request.content_length or 0) > MAX_BODY_BYTES and request.endpoint != "drafts.upload":
            return refusal(too_large(), HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
        return None

    if isinstance(studies, Shelf):
        add_studies(site, studies, source, prefix, uploads)
        open_requested_study(site, studies, prefix)
        site.before_request(partial(_hurry_selected_area, source))
    RememberedAnswers(site, source, prefix)

    @site.after_request
    def add_security_headers(response: flask.Response) -> flask.Response:
        response.headers.update(SECURITY_HEADERS)
        return response

    @site.get(f"{prefix}health")
    def health() -> tuple[dict[str, Any], dict[str, str]]:
        return _health(source.progress), {"Cache-Control": "no-store"}

    # Dash serves only the files that it has listed, and counts any other as its own failure.
    site.register_error_handler(DependencyException, lambda error: NotFound())
    # It also finishes setting up within its first request, and does not make a second wait.
    site.test_client().get(f"{prefix}health")
    return site


class OnePerRequest:
    """Holds a source still for a request, which may read it many times while a fit moves on."""

    def __init__(self, source: Source) -> None:
        self._source = source

    @property
    def progress(self) -> Progress:
        return self._held()[0]

    @property
    def results(self) -> Results:
        return self._held()[1]

    def _held(self) -> tuple[Progress, Results]:
        if not flask.has_request_context():
            return self._source.progress, self._source.results
        while "held" not in flask.g:
            results, progress = self._source.results, self._source.progress
            if results is self._source.results:  # or the progress may be that of other results
                flask.g.held = progress, results
        return flask.g.held


def _hurry_selected_area(source: Source) -> None:
    """A click on the map asks for nothing but that area's panel."""
    if found := regions.requested(source):
        flask.g.study.look_at(found[1].area)


def _health(progress: Progress) -> dict[str, Any]:
    return {
        "status": "problem" if progress.error else "ready" if progress.finished else "fitting",
        "districts_done": progress.done,
        "districts": progress.total,
        "problem": progress.error and in_words(progress.error),
    }


def _refuse_foreign_host() -> flask.Response | None:
    """A web site could point its own name at 127.0.0.1 and read the study (DNS rebinding)."""
    try:
        name = urlsplit("//" + flask.request.headers.get("Host", "localhost")).hostname or ""
    except ValueError:
        name = ""
    return (
        None
        if is_loopback(name)
        else refusal(
            message(
                "HIV Atlas answers only to localhost. A reverse proxy must send the server's own "
                "address as the Host header (docs/deployment.md)."
            ),
            HTTPStatus.FORBIDDEN,
        )
    )
