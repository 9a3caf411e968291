"""The Studies pages and their downloads, joined to the application."""

import io
import tempfile
from http import HTTPStatus

import flask

from dashboard.exports.files import MEDIA_TYPES, file_name
from dashboard.studies.actions import draft_actions, study_actions
from dashboard.studies.add_page import draft_page, empty_page
from dashboard.studies.desk import Desk
from dashboard.studies.examples import Examples
from dashboard.studies.frame import refusal_page
from dashboard.studies.list_page import list_page
from dashboard.studies.permission import Uploads, allowed, objection
from dashboard.studies.shelf import Shelf
from dashboard.studies.study_page import keep_page, study_page
from dashboard.views.jobs import BusyError
from dashboard.views.refit_queue import Source
from dashboard.views.requests import refusal, whole_view
from data.library.changes import write_zip
from data.library.store import UnknownStudyError, writing
from data.library.summaries import summary_of
from data.library.template import template
from data.problems import InputError


def add_studies(
    site: flask.Flask, shelf: Shelf, source: Source, prefix: str, uploads: Uploads
) -> None:
    examples = Examples(shelf)
    blueprints = [_pages(shelf, examples, uploads)]
    if uploads is not Uploads.OFF:
        desk = Desk(shelf)
        blueprints += [
            _working_pages(source, desk, uploads),
            draft_actions(shelf, desk),
            study_actions(shelf, source, examples),
        ]
    for routes in blueprints:
        site.register_blueprint(routes, url_prefix=prefix)

    @site.before_request
    def guard_changes() -> flask.Response | None:
        request = flask.request
        if request.path.startswith(f"{prefix}studies/") and (reason := objection(uploads)):
            return refusal(reason, HTTPStatus.FORBIDDEN)
        return None


def _pages(shelf: Shelf, examples: Examples, uploads: Uploads) -> flask.Blueprint:
    routes = _explaining("studies")

    @routes.get("/studies")
    def studies() -> flask.Response:
        awaited = flask.request.args.get("example", "")
        return list_page(shelf, examples if allowed(uploads) else None, awaited)

    @routes.get("/studies-manage")
    def manage() -> flask.Response:
        if shelf.library is None:
            raise UnknownStudyError
        return study_page(shelf, flask.request.args.get("id", ""), allowed(uploads))

    @routes.get("/studies-zip")
    def zipped() -> flask.Response:
        if shelf.library is None:
            raise UnknownStudyError
        with shelf.library.lock, writing():
            folder = shelf.library.folder(flask.request.args.get("id", ""))
            spool = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
            write_zip(folder, spool)
            name = file_name(summary_of(folder).title, ending="zip")
        spool.seek(0)
        return flask.send_file(spool, "application/zip", as_attachment=True, download_name=name)

    return routes


def _working_pages(source: Source, desk: Desk, uploads: Uploads) -> flask.Blueprint:
    routes = _explaining("adding")

    @routes.before_request
    def only_where_allowed() -> flask.Response | None:
        return None if allowed(uploads) else refusal(objection(uploads) or "", HTTPStatus.FORBIDDEN)

    @routes.get("/studies-add")
    def add() -> flask.Response:
        if not (token := flask.request.args.get("draft")):
            return empty_page()
        with desk.draft(token) as draft:
            if not draft.record.items:
                return empty_page(token)
            return draft_page(draft, *desk.reviewed(draft))

    @routes.get("/studies-template")
    def workbook() -> flask.Response:
        country = flask.request.args.get("country", "")
        content = io.BytesIO(template(country))
        name = file_name(country, "template", ending="xlsx")
        return flask.send_file(content, MEDIA_TYPES["xlsx"], as_attachment=True, download_name=name)

    @routes.get("/studies-keep")
    def keep() -> flask.Response:
        query = flask.request.query_string.decode(errors="replace")
        return keep_page(source.results, whole_view(source), query)

    return routes


def _explaining(name: str) -> flask.Blueprint:
    routes = flask.Blueprint(name, __name__)

    routes.register_error_handler(InputError, refusal_page)
    routes.register_error_handler(BusyError, refusal_page)
    return routes
