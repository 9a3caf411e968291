"""The Dash application."""

import re
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import dash

from dashboard.editor.wiring import add_editor
from dashboard.page.layout import layout
from dashboard.presentation.names import PRODUCT
from dashboard.server import regions
from dashboard.server.downloads import download_routes
from dashboard.server.routes import data_routes, pack_scripts_once
from dashboard.views.refit_queue import Source
from data.messages import current, message

ASSETS = Path(__file__).resolve().parent.parent / "assets"

_PAGE = """<!DOCTYPE html>
<html lang="{language}">
<head>
{metas}
<meta name="description" content="{description}">
<title>{title}</title>
<link rel="icon" href="{icon}" type="image/svg+xml">
{css}
</head>
<body>
<div id="start" data-grid="{grid}" data-unreachable="{unreachable}">
<span class="spinner"></span><p role="status">{starting}</p><noscript>{needs_scripts}</noscript>
</div>
{app_entry}
{config}
{scripts}
<script id="_dash-renderer" src="{start}"></script>
</body>
</html>"""
_GRID_SCRIPT = re.compile(r'<script src="([^"]*/dash_ag_grid/[^"]*)"></script>')


class _Atlas(dash.Dash):
    def interpolate_index(self, *_: Any, **parts: Any) -> str:
        """The page, with no inline script and without the grid's, which is loaded on demand."""
        (grid,) = _GRID_SCRIPT.findall(parts["scripts"])
        return _PAGE.format_map(
            parts
            | {
                "scripts": _GRID_SCRIPT.sub("", parts["scripts"]),
                "grid": grid,
                "start": self.get_asset_url("start.js"),
                "icon": _icon(),
                "language": current().code,
                "description": escape(
                    message(
                        "HIV incidence and mortality by country, province and district, with "
                        "uncertainty."
                    )
                ),
                "starting": escape(message("Loading the atlas…")),
                "needs_scripts": escape(
                    message("The atlas needs JavaScript. Please allow it for this address.")
                ),
                "unreachable": escape(
                    message(
                        "The atlas's server did not answer. Check that it is still running, then "
                        "try again."
                    )
                ),
            }
        )


def _icon() -> str:
    """Inline, as browsers would ask for a file again each time the address changes."""
    return "data:image/svg+xml," + quote((ASSETS / "icon.svg").read_text(encoding="utf-8"))


def create_app(source: Source, prefix: str = "/") -> dash.Dash:
    """The dashboard for `source`, with every route below the path `prefix`."""
    prefix = f"/{prefix.strip('/')}/".replace("//", "/")
    app = _Atlas(
        __name__,
        title=PRODUCT,
        update_title=None,
        assets_folder=str(ASSETS),
        assets_ignore=r"^start\.js$",
        url_base_pathname=prefix,
        compress=True,
        suppress_callback_exceptions=True,  # the regions' contents come later than the layout
    )
    # Gzip's default level takes three times as long, for a tenth less to send.
    app.server.config["COMPRESS_LEVEL"] = 3
    app.server.after_request(pack_scripts_once)
    app.server.json.sort_keys = False
    app.layout = lambda: layout(source.results, regions.REGIONS)
    regions.add_callbacks(app, source)
    add_editor(app, source)
    for routes in (data_routes(source), download_routes(source)):
        app.server.register_blueprint(routes, url_prefix=prefix)
    return app
