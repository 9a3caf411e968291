"""The routes that the page's scripts fetch from. Each takes the view's URL parameters."""

import gzip
import hashlib
from http import HTTPStatus

import flask

from dashboard.page import map_payloads, payloads
from dashboard.page.geometry import backdrop_file, geometry_key, level_file
from dashboard.presentation.ranks import rank_sentence
from dashboard.server.regions import REGIONS
from dashboard.views.refit_queue import Source, results_for
from dashboard.views.requests import explain_refusals, never_cache, requested_view
from dashboard.views.url import opening_view, to_parameters
from dashboard.views.view import levels_below

ONE_YEAR = 365 * 24 * 3600


_packed_scripts: dict[str, bytes] = {}


def pack_scripts_once(response: flask.Response) -> flask.Response:
    """Dash's bundles never change, and plotly's alone takes a tenth of a second to compress."""
    request = flask.request
    is_bundle = "/_dash-component-suites/" in request.path and response.status_code == HTTPStatus.OK
    if is_bundle and "gzip" in request.accept_encodings:
        key = hashlib.sha256(response.get_data()).hexdigest()
        if key not in _packed_scripts:
            _packed_scripts[key] = gzip.compress(response.get_data(), 5)
        response.set_data(_packed_scripts[key])
        response.headers["Content-Encoding"] = "gzip"
    return response


def data_routes(source: Source) -> flask.Blueprint:
    routes = flask.Blueprint("data", __name__)
    explain_refusals(routes)
    never_cache(routes)

    @routes.get("/data/study")
    def study() -> payloads.Payload:
        return payloads.study_payload(source.results) | {
            "progress": payloads.progress_payload(source),
            "regions": [region.for_browser() for region in REGIONS],
        }

    @routes.get("/data/progress")
    def progress() -> payloads.Payload:
        return payloads.progress_payload(source)

    @routes.get("/data/view")
    def view() -> payloads.Payload:
        query = flask.request.query_string.decode(errors="replace")
        view, notices = opening_view(query, source.results)
        return {"view": to_parameters(view), "notices": notices}

    @routes.get("/data/layer")
    def layer() -> payloads.Payload:
        view, _ = requested_view(source)
        return map_payloads.layer_payload(results_for(source, view), view)

    @routes.get("/data/tooltips")
    def tooltips() -> payloads.Payload:
        view, _ = requested_view(source)
        return map_payloads.tooltips_payload(results_for(source, view), view)

    @routes.get("/data/rank")
    def rank() -> payloads.Payload:
        view, _ = requested_view(source)
        return {"text": rank_sentence(results_for(source, view), view)}

    @routes.get("/data/table")
    def table() -> payloads.Payload:
        view, _ = requested_view(source)
        return payloads.table_payload(results_for(source, view), view)

    @routes.get("/geometry/<key>/<int:level>.json")
    def geometry(key: str, level: int) -> flask.Response:
        results = source.results
        if key != geometry_key(results.study) or level not in levels_below(
            results, results.top_area
        ):
            flask.abort(HTTPStatus.NOT_FOUND)
        return _lasting(level_file(results.study, level))

    @routes.get("/geometry/<key>/backdrop.json")
    def backdrop(key: str) -> flask.Response:
        study = source.results.study
        if key != geometry_key(study):
            flask.abort(HTTPStatus.NOT_FOUND)
        return _lasting(backdrop_file(study))

    return routes


def _lasting(packed: bytes) -> flask.Response:
    """Gzipped JSON that the browser may keep."""
    headers = {"Cache-Control": f"max-age={ONE_YEAR}, immutable", "Vary": "Accept-Encoding"}
    if "gzip" in flask.request.accept_encodings:
        headers["Content-Encoding"] = "gzip"
    else:
        packed = gzip.decompress(packed)
    return flask.Response(packed, headers=headers, mimetype="application/json")
