"""The Table tab: the map's areas in a grid, and how concentrated the burden is."""

from typing import Any

import dash_ag_grid as dag
from dash import html

from dashboard.page import charts
from dashboard.page.browser_words import grid_words
from dashboard.page.parts import Children, chart_downloads, note, remark
from dashboard.page.widgets import Widget
from dashboard.presentation.chart_data import concentration
from dashboard.views.view import View
from data.messages import message
from engine.results.snapshot import Results

GRID_ID = "table-grid"


def grid(results: Results, view: View) -> Children:
    """An empty grid. The TableRows widget fills it, so sorting and filters outlive a new year."""
    headings = {
        "rank": message("Rank"),
        "rankRange": message("Range"),
        "name": message("Area"),
        "place": message("In"),
        "mean": message("Estimate"),
        "width": message("95% interval"),
        "caveat": message("Note"),
    }

    def column(field: str, **settings: Any) -> dict[str, Any]:
        return {"field": field, "headerName": headings[field], **settings}

    def number(field: str, **settings: Any) -> dict[str, Any]:
        text = {"function": f"params.data.{field}Text"}
        return column(field, type="rightAligned", valueFormatter=text, **settings)

    columns = [
        column("rank", type="rightAligned", width=56),
        column(
            "rankRange",
            width=80,
            sortable=False,
            cellClass="muted",
            headerTooltip=message("The 95% range of the rank over the model's draws"),
        ),
        column(
            "name",
            flex=1,
            minWidth=90,
            tooltipField="name",
            cellClassRules={"edited": "params.data.edited"},
        ),
        column("place", flex=1, minWidth=90, tooltipField="place", cellClass="muted"),
        number("mean", width=104, filter="agNumberColumnFilter"),
        number("width", width=128),
        column("caveat", width=150, cellClass="muted", initialHide=True),
    ]
    options = {
        "rowHeight": 32,
        "enableBrowserTooltips": True,
        "headerHeight": 34,
        "animateRows": False,
        "accentedSort": True,
        "suppressMovableColumns": True,
        "enableCellTextSelection": True,
        "rowSelection": {"mode": "singleRow", "checkboxes": False},
        "localeText": grid_words(),
    }
    return [
        Widget("TableRows", grid=GRID_ID, label=message("Filter by name")),
        dag.AgGrid(
            id=GRID_ID,
            columnDefs=columns,
            defaultColDef={"cellDataType": False, "resizable": False},
            getRowId="params.data.id",
            dashGridOptions=options,
            style={"height": None},
            className="grid",
        ),
    ]


def concentration_panel(results: Results, view: View) -> Children:
    curve = concentration(results, view)
    if not curve.ids:
        return remark(curve.sentence, title=curve.title)
    return html.Div(
        [
            html.H3(curve.sentence),
            charts.concentration_curve(curve),
            note(curve.notes),
            chart_downloads("concentration"),
        ]
    )
