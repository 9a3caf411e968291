"""Joins the editor to the application. Its two regions are listed in server/regions.py."""

from typing import Any

from dash import Dash, Input, Output

from dashboard.editor import result
from dashboard.editor.routes import editor_routes
from dashboard.page.parts import Children, remark
from dashboard.views.jobs import BusyError
from dashboard.views.refit_queue import Source, results_for
from dashboard.views.url import read_view
from dashboard.views.view import without_scenario
from data.problems import InputError


def add_editor(app: Dash, source: Source) -> None:
    prefix = app.config.routes_pathname_prefix
    app.server.register_blueprint(editor_routes(source), url_prefix=prefix)

    @app.callback(
        Output(result.OUTCOME, "children"),
        Input(result.OUTCOME_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def draw_outcome(request: dict[str, Any]) -> Children:
        view, _ = read_view(str(request["query"]), source.results)
        try:
            results = results_for(source, without_scenario(view))
        except (InputError, BusyError) as error:
            return remark(str(error), role="alert")
        if not results.areas.at[view.area, "edited"]:
            return remark(result.not_edited())
        return result.outcome(results, view)
