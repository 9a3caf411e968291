"""The parts of the side panel that the server draws, and the callbacks that draw them.

The browser asks for a region when its tab is open and one of its parameters has changed
(assets/model/regions.js), so stepping through the years leaves most of them alone.
"""

import logging
from collections.abc import Hashable
from typing import Any

import flask
from dash import ClientsideFunction, Dash, Input, Output

from dashboard.editor import form, result
from dashboard.page import about, area, table, targets
from dashboard.page.parts import Children, remark
from dashboard.page.region import Region
from dashboard.page.widgets import Widget
from dashboard.scenarios import panel as scenario
from dashboard.views.jobs import BusyError
from dashboard.views.refit_queue import Source, results_for
from dashboard.views.url import PARAMETERS, read_view
from dashboard.views.view import View, without_scenario
from data.messages import message
from data.problems import InputError

log = logging.getLogger(__name__)


_NUMBERS = ("results", "measure")

REGIONS = (
    Region("area", "area", area.panel, (*_NUMBERS, "area", "within", "level", "compare", "chart")),
    Region("targets", "targets", targets.panel, (*_NUMBERS, "within", "level", "year")),
    Region("table", "table", table.grid, (), grid=True),
    Region("concentration", "table", table.concentration_panel, (*_NUMBERS, "within", "year")),
    Region("scenario", "scenarios", scenario.panel, ("results", "area", "versus", "question")),
    Region("editor", "edit", form.panel, ("area",)),
    Region("edit-result", "edit", result.frame, ()),
    Region("about", "about", about.panel, ("tab",)),
)


def add_callbacks(app: Dash, source: Source) -> None:
    app.clientside_callback(
        ClientsideFunction("hivatlas", "changeView"),
        Input("view-change", "data"),
        prevent_initial_call=True,
    )
    for region in REGIONS:
        app.callback(
            Output(region.id, "children"),
            Input(f"{region.id}-request", "data"),
            prevent_initial_call=True,
        )(lambda request, region=region: _draw(region, source, request))


def requested(source: Source) -> tuple[Region, View] | None:
    """The region and the view, if this is Dash's request for one."""
    if not flask.request.path.endswith("/_dash-update-component"):
        return None
    match flask.request.get_json(silent=True):
        case {"output": output, "inputs": [{"value": {"query": str(query)}}]}:
            regions = (region for region in REGIONS if output == f"{region.id}.children")
            return next(((region, _view(source, query)) for region in regions), None)
    return None


def subject(source: Source) -> Hashable | None:
    """The requested region, and the parameters that it is drawn by."""
    if (found := requested(source)) is None:
        return None
    region, view = found
    wanted = {*region.parameters, "page", "tab"}
    chosen = (field for field, each in PARAMETERS.items() if wanted & {each.name, each.role})
    outputs = repr(flask.request.get_json().get("outputs"))  # which the answer repeats
    return region.id, outputs, *(getattr(view, field) for field in chosen)


def has_failed() -> bool:
    """Whether this request's region is an apology, which must not be sent to the next who asks."""
    return "region_failed" in flask.g


def _view(source: Source, query: str) -> View:
    """Read once in a request."""
    if "region_view" not in flask.g:
        flask.g.region_view, _ = read_view(query, source.results)
    return flask.g.region_view


def _draw(region: Region, source: Source, request: dict[str, Any]) -> Children:
    try:
        view = _view(source, str(request["query"]))
        if region.tab == "edit":  # edits lie under a scenario
            view = without_scenario(view)
        return region.draw(results_for(source, view), view)
    except (InputError, BusyError) as error:
        reason = str(error)
    except Exception:
        log.exception("Could not draw the %s panel", region.id)
        reason = message(
            "Something went wrong while drawing this. The server's log has the details."
        )
    flask.g.region_failed = True
    return remark(reason, Widget("Retry", region=region.id), role="alert")
