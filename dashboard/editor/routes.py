"""`data/draft`, which answers each change to the grid, and the editor's downloads."""

import io
from dataclasses import asdict, replace
from http import HTTPStatus
from typing import Any

import flask
import pandas as pd
from pydantic import BaseModel, Field

from dashboard.editor import actions, sheet
from dashboard.editor.art_table import art_with_edits
from dashboard.editor.draft import Draft, edited_years, is_plan, usual_age
from dashboard.editor.effect import affected_areas, effect_table
from dashboard.editor.entries import MOST_ROWS, Entry
from dashboard.editor.form import too_large
from dashboard.editor.result import not_edited
from dashboard.exports.files import MEDIA_TYPES, file_name, group_parts
from dashboard.views.edit_codes import decode_edit, encode_edits
from dashboard.views.jobs import BusyError
from dashboard.views.refit_queue import Source, results_for
from dashboard.views.requests import explain_refusals, refusal, requested_view, whole_view
from dashboard.views.view import View, without_scenario
from data.formats.files import MAX_UPLOAD_BYTES
from data.messages import listing, message, plural
from data.problems import InputError, Problem
from data.study.writing import csv_text, without_formulas
from engine.edits import ArtEdit, Mode
from engine.results.snapshot import Results

_ROOM_FOR_DRAFT = 100_000  # bytes, beside an upload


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

    @routes.errorhandler(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    def refuse_upload(_: Exception) -> flask.Response:
        return refusal(too_large(), HTTPStatus.REQUEST_ENTITY_TOO_LARGE)

    @routes.post("/data/draft")
    def change_draft() -> dict[str, Any]:
        flask.request.max_content_length = MAX_UPLOAD_BYTES + _ROOM_FOR_DRAFT
        view = without_scenario(requested_view(source)[0])
        request, draft = _read_request(source.results, view)
        notices: list[str] = []
        if file := flask.request.files.get("file"):
            content = file.read()
            if len(content) > MAX_UPLOAD_BYTES:
                flask.abort(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
            draft, notices = actions.upload(draft, content, file.filename or "")
        elif request.action:
            draft, notices = request.action.on(draft)
        if request.run:
            view = _run(source, view, draft)
        return _answer(view, draft) | {"notices": notices}

    @routes.get("/download/art.csv")
    def art_file() -> flask.Response:
        text = csv_text(art_of_view(source, whole_view(source)))
        return _attachment(text.encode("utf-8-sig"), "art.csv")

    @routes.get("/download/effect.csv")
    def effect_file() -> flask.Response:
        results, view = _edited_area(source)
        table = without_formulas(effect_table(results, affected_areas(results, view.area)))
        text = table.to_csv(index=False, lineterminator="\n")
        return _attachment(text.encode("utf-8-sig"), _name(results, view, "effect", "csv"))

    @routes.get("/download/edited.<any(csv, xlsx):ending>")
    def edited_file(ending: str) -> flask.Response:
        from dashboard.exports.tables import table_bytes  # slow to import

        results, view = _edited_area(source)
        areas = affected_areas(results, view.area)
        content = table_bytes(results, ending, areas, target=view.target)
        return _attachment(content, _name(results, view, "estimates", ending))

    return routes


def art_of_view(source: Source, view: View) -> pd.DataFrame:
    """The study's ART table with the view's edits in it."""
    edits = [edit for edit in view.edits if edit.age == ArtEdit.age]
    if of_adults := tuple(edit for edit in view.edits if edit not in edits):
        # Final rows count ages 15-49, and only running an edit says how many those are.
        edited = results_for(source, replace(without_scenario(view), edits=of_adults)).edited
        edits += [district.edit_15_49 for district in edited.values()]
        if any(edited_years(e) and e.area_id not in edited for e in of_adults):
            raise BusyError(
                message("An edited district is still being fitted. Please try again later.")
            )
    return art_with_edits(source.results, edits)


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
    edits = {edit.area_id: edit for edit in view.edits} | {view.area: draft.to_run}
    view = replace(view, edits=tuple(filter(None, edits.values())))
    encode_edits(view.edits)  # refuses what no link could hold
    results_for(source, view)
    return view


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
    }


def _code(edit: ArtEdit | None) -> str | None:
    return encode_edits([edit])[0] if edit else None


def _edited_area(source: Source) -> tuple[Results, View]:
    view = without_scenario(whole_view(source))
    results = results_for(source, view)
    if not results.areas.at[view.area, "edited"]:
        raise InputError(Problem("", not_edited(), ""))
    return results, view


def _name(results: Results, view: View, what: str, ending: str) -> str:
    marks = ["simulated"] * results.study.settings.simulated + ["edited"]
    return file_name(
        results.areas.at[view.area, "area_name"],
        what,
        *group_parts(view.sex, view.age),
        *marks,
        ending=ending,
    )


def _attachment(content: bytes, name: str) -> flask.Response:
    media_type = MEDIA_TYPES[name.rpartition(".")[2]]
    return flask.send_file(io.BytesIO(content), media_type, as_attachment=True, download_name=name)
