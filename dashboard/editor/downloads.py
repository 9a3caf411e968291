"""The files that keep an edit's result."""

import io
from dataclasses import replace

import flask
import pandas as pd
from dash import html
from dash.development.base_component import Component

from dashboard.editor.art_table import art_with_edits
from dashboard.editor.draft import edited_years, is_plan
from dashboard.editor.effect import affected_areas, effect_table
from dashboard.exports.files import MEDIA_TYPES, file_name, group_parts
from dashboard.page.parts import download_links
from dashboard.views.jobs import BusyError
from dashboard.views.refit_queue import Source, results_for
from dashboard.views.requests import explain_refusals, whole_view
from dashboard.views.view import View, without_scenario
from data.messages import joined, message
from data.problems import InputError, Problem
from data.study.writing import csv_text, without_formulas
from engine.edits import ArtEdit
from engine.results.snapshot import Results

_ENDINGS = {"effect": ("csv",), "edited": ("xlsx", "csv"), "art": ("csv",)}


def offered_files(results: Results) -> Component:
    last_year = results.study.settings.last_year
    has_what_if = any(e.mode == "what_if" and not is_plan(e, last_year) for e in results.edits)
    offered = {
        "effect": (message("Before and after"), message("The totals above, for each area.")),
        "edited": (
            message("Edited estimates"),
            message("Every indicator and year, for each area."),
        ),
        "art": (
            message("The study's art.csv, with your edits"),
            message("Replace the study's ART table with it to make them permanent."),
        ),
    }
    rows = []
    for what, (name, detail) in offered.items():
        if what == "art" and has_what_if:
            detail = joined(
                [
                    detail,
                    message(
                        "There, a what-if of past years becomes a correction, and is refitted."
                    ),
                ]
            )
        text = html.Div([html.Strong(name), html.Small(detail)])
        rows.append(html.Li([text, html.Div(download_links(what, name, _ENDINGS[what]))]))
    return html.Div([html.H3(message("Keep this result")), html.Ul(rows, className="downloads")])


def edit_download_routes(source: Source) -> flask.Blueprint:
    routes = flask.Blueprint("edit_downloads", __name__)
    explain_refusals(routes)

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


def _edited_area(source: Source) -> tuple[Results, View]:
    view = without_scenario(whole_view(source))
    results = results_for(source, view)
    if not results.areas.at[view.area, "edited"]:
        cause = message("No edit in this link changes this area, so there is nothing to compare.")
        raise InputError(Problem("", cause, ""))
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
