"""A part of the side panel that the server draws. server/regions.py lists them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from dashboard.page.parts import Children
from dashboard.views.view import Tab, View
from engine.results.snapshot import Results


@dataclass(frozen=True)
class Region:
    id: str
    tab: Tab
    draw: Callable[[Results, View], Children]
    parameters: tuple[str, ...]  # of the URL, by name or role; with none, it is drawn only once
    grid: bool = False  # it holds a dash-ag-grid, whose script is loaded on demand

    def for_browser(self) -> dict[str, Any]:
        return {"id": self.id, "tab": self.tab, "parameters": self.parameters, "grid": self.grid}

    def container(self) -> Component:
        return html.Div(html.Div(className="skeleton tall"), id=self.id, className="region")


def stores(regions: Iterable[Region]) -> list[Component]:
    """Parameters put in `view-change` are applied."""
    names = ["view-change", *(f"{region.id}-request" for region in regions)]
    return [dcc.Store(id=name) for name in names]
