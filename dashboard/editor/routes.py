"""`data/draft`, which answers each change to the grid, and `data/edit-result`."""

from dataclasses import asdict, replace
from http import HTTPStatus
from typing import Any

import flask
from plotly.io.json import to_json_plotly
from pydantic import BaseModel, Field

from dashboard.editor import actions, sheet
from dashboard.editor.draft import Draft, edited_years, is_plan, usual_age
from dashboard.editor.entries import MOST_ROWS, Entry
from dashboard.editor.result import result_payload
from dashboard.views.edit_codes import decode_edit, encode_edits
from dashboard.views.refit_queue import REFITS, Source, results_for
from dashboard.views.requests import explain_refusals, never_cache, requested_view
from dashboard.views.uploads import accept_uploads, uploaded_file
from dashboard.views.view import View, without_scenario
from data.messages import listing, message, plural
from data.problems import InputError, Problem
from engine.edits import ArtEdit, Mode
from engine.results.snapshot import Results


class DraftRequest(BaseModel):
    """A draft as the browser holds it. Without a `code`, it starts from the view's edit."""

    code: str | None = None
    mode: Mode | None = None
    faults: tuple[Entry, ...] = Field((), max_length=MOST_ROWS)
    action: actions.Action | None = None
    run: bool = False


def editor_routes(source: Source) -> flask.Blueprint:
    routes = flask.Blueprint("editor", __name__)
    explain_refusals(routes)
    accept_uploads(routes)
    never_cache(routes)

    @routes.post("/data/draft")
    def change_draft() -> dict[str, Any]:
        view = without_scenario(requested_view(source)[0])
        request, draft = _read_request(source.results, view)
        notices: list[str] = []
        if file := uploaded_file():
            draft, notices = actions.upload(draft, *file)
        elif request.action:
            draft, notices = request.action.on(draft)
        if request.run:
            view = _run(source, view, draft)
        else:
            REFITS.prepare(source.results, view.area)
        return _answer(view, draft) | {"notices": notices}

    @routes.get("/data/edit-result")
    def edit_result() -> flask.Response:
        """With `ahead`, for a draft that has not been run: that must not make anyone wait."""
        if "ahead" in flask.request.args and REFITS.is_crowded:
            return flask.Response(status=HTTPStatus.NO_CONTENT)
        view = without_scenario(requested_view(source)[0])
        text = to_json_plotly(result_payload(results_for(source, view), view))
        return flask.Response(text, mimetype="application/json")

    return routes


def _read_request(baseline: Results, view: View) -> tuple[DraftRequest, Draft]:
    try:
        request = DraftRequest.model_validate_json(flask.request.form.get("draft", ""))
        edit = _in_force(view) or ArtEdit(view.area, age=usual_age(baseline, view.area))
        if request.code is not None:
            edit = decode_edit(request.code, range(baseline.years[0], baseline.years[-1] + 1))
    except ValueError as error:
        raise InputError(
            Problem(
                "",
                message("The server did not understand this change. Please reload the page."),
                "",
            )
        ) from error
    edit = replace(edit, area_id=view.area, mode=request.mode or edit.mode)
    return request, Draft(baseline, edit, request.faults)


def _in_force(view: View) -> ArtEdit | None:
    return next((e for e in view.edits if e.area_id == view.area and edited_years(e)), None)


def _run(source: Source, view: View, draft: Draft) -> View:
    """The view with the draft in force. It is computed first, so that a refusal changes nothing."""
    if not draft.to_run and not _in_force(view):
        raise InputError(
            Problem(
                "",
                message("Change a figure first: type in the table, paste, upload or use a preset."),
                "",
            )
        )
    view = replace(view, edits=_with_draft(view, draft))
    encode_edits(view.edits)  # refuses what no link could hold
    results_for(source, view)
    return view


def _with_draft(view: View, draft: Draft) -> tuple[ArtEdit, ...]:
    edits = {edit.area_id: edit for edit in view.edits} | {view.area: draft.to_run}
    return tuple(filter(None, edits.values()))


def _codes_if_run(view: View, draft: Draft) -> list[str] | None:
    try:
        return encode_edits(_with_draft(view, draft))
    except InputError:  # which running it will explain
        return None


def _answer(view: View, draft: Draft) -> dict[str, Any]:
    count = len(edited_years(draft.edit))
    in_force = replace(draft, edit=_in_force(view) or ArtEdit(view.area))
    pending = _code(draft.to_run) != _code(in_force.to_run)
    if count and pending:
        status = plural(
            "{count} year changed, not yet run.", "{count} years changed, not yet run.", count
        )
    elif count:
        status = plural("{count} year changed.", "{count} years changed.", count)
    elif pending:
        status = message("The original figures are back, not yet run.")
    else:
        status = message("No figure is changed yet.")
    left_out = listing([fault.year for fault in draft.faults])
    return {
        "code": _code(draft.edit),
        "mode": draft.edit.mode,
        "faults": [asdict(fault) for fault in draft.faults],
        "age": draft.edit.age,
        "columns": sheet.columns(draft),
        "columnsExplained": sheet.columns_explained(draft),
        "rows": sheet.rows(draft),
        "planOnly": is_plan(draft.edit, draft.last_year),
        "pending": pending,
        "status": status,
        "leftOut": left_out and message("Left out until corrected: {cells}.", cells=left_out),
        "edits": encode_edits(view.edits),
        "editsIfRun": _codes_if_run(view, draft) if pending else None,
    }


def _code(edit: ArtEdit | None) -> str | None:
    return encode_edits([edit])[0] if edit else None
