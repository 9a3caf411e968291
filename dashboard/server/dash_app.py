"""The Dash application."""

import re
from collections.abc import Callable
from functools import cache
from html import escape
from http import HTTPStatus
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import quote

import dash
import flask
import pydantic_core
from flask.json.provider import DefaultJSONProvider

from dashboard.editor.downloads import edit_download_routes
from dashboard.editor.routes import editor_routes
from dashboard.page.layout import Offers, layout
from dashboard.presentation.names import PRODUCT
from dashboard.scenarios import forms
from dashboard.scenarios.routes import scenario_routes
from dashboard.server import regions
from dashboard.server.downloads import download_routes
from dashboard.server.languages import answer_in_requested_language
from dashboard.server.routes import data_routes, pack_scripts_once
from dashboard.studies.frame import COLOUR_STYLE
from dashboard.views.refit_queue import Source
from data.messages import current, message

ASSETS = Path(__file__).resolve().parents[2] / "assets"

# Python would ask the system, and some Windows computers call .js plain text. Browsers then refuse
# to run it.
MEDIA_TYPES = {
    ".js": "text/javascript; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".svg": "image/svg+xml",
    ".woff2": "font/woff2",
}

_PAGE = """<!DOCTYPE html>
<html lang="{language}" data-numbers="{numbers}" style="{colours}">
<head>
{metas}
<meta name="description" content="{description}">
<title>{title}</title>
<link rel="icon" href="{icon}" type="image/svg+xml">
<script src="{guard}"></script>
{css}
{modules}
</head>
<body>
<div id="start" data-grid="{grid}" data-unreachable="{unreachable}" data-broken="{broken}">
<p class="starting" role="status"><span class="spinner"></span>{starting}</p>
<p class="failure" role="alert">{not_started}</p>
</div>
{app_entry}
{config}
{scripts}
<script id="_dash-renderer" type="module" src="{start}"></script>
</body>
</html>"""
_GRID_SCRIPT = re.compile(r'<script src="([^"]*/dash_ag_grid/[^"]*)"></script>')
_ROUTES = data_routes, editor_routes, edit_download_routes, scenario_routes, download_routes
_GUARD = "guard.js"
_STUDIES = "studies"  # the folder of the assets of those pages, which Dash does not draw


class _Atlas(dash.Dash):
    def interpolate_index(self, *_: Any, **parts: Any) -> str:
        """The page, with no inline script and without the grid's, which is loaded on demand."""
        (grid,) = _GRID_SCRIPT.findall(parts["scripts"])
        # Fetched all at once, instead of each when the one that imports it has arrived.
        modules = (f'<link rel="modulepreload" href="{self.get_asset_url(m)}">' for m in _modules())
        return _PAGE.format_map(
            parts
            | {name: escape(sentence) for name, sentence in _sentences().items()}
            | {
                "scripts": _GRID_SCRIPT.sub("", parts["scripts"]),
                "grid": grid,
                "guard": self.get_asset_url(_GUARD),
                "modules": "\n".join(modules),
                "start": self.get_asset_url("atlas.js"),
                "icon": _icon(),
                "colours": COLOUR_STYLE,
                "language": current().code,
                "numbers": str(current().locale).replace("_", "-"),
            }
        )


class _QuickJson(DefaultJSONProvider):
    """Python's own takes longer to write a continent's map than it takes to make."""

    def dumps(self, obj: Any, **_: Any) -> str:
        return pydantic_core.to_json(obj, fallback=self.default).decode()


def _sentences() -> dict[str, str]:
    """Those that are needed before the study has arrived, or if it never does."""
    return {
        "description": message(
            "HIV incidence and mortality by country, province and district, with uncertainty."
        ),
        "starting": message("Loading the atlas…"),
        "not_started": message(
            "The atlas's scripts did not run. Allow JavaScript for this address, then reload the "
            "page. If that does not help, use a recent version of Firefox, Chrome, Edge or Safari."
        ),
        "unreachable": message(
            "The atlas's server did not answer. Check that it is still running, then try again."
        ),
        "broken": message("One of the page's scripts failed. Reload the page to try again."),
    }


@cache
def _modules() -> list[str]:
    names = (path.relative_to(ASSETS).as_posix() for path in ASSETS.rglob("*.js"))
    return sorted(name for name in names if name != _GUARD and not name.startswith(f"{_STUDIES}/"))


def _state_media_type(response: flask.Response) -> flask.Response:
    ending = PurePosixPath(flask.request.path).suffix
    is_file = response.mimetype != "text/html"  # Dash answers any unknown path with the page
    if is_file and ending in MEDIA_TYPES and response.status_code < HTTPStatus.BAD_REQUEST:
        response.content_type = MEDIA_TYPES[ending]
    return response


def _icon() -> str:
    """Inline, as browsers would ask for a file again each time the address changes."""
    return "data:image/svg+xml," + quote((ASSETS / "icon.svg").read_text(encoding="utf-8"))


def create_app(
    source: Source, prefix: str = "/", offers: Callable[[], Offers] = Offers
) -> dash.Dash:
    """The dashboard for `source`, with every route below the path `prefix`."""
    prefix = f"/{prefix.strip('/')}/".replace("//", "/")
    app = _Atlas(
        __name__,
        title=PRODUCT,
        update_title=None,
        assets_folder=str(ASSETS),
        assets_ignore=r"\.js$",  # Dash would load them as plain scripts, not as modules
        assets_path_ignore=[f"^{_STUDIES}$"],
        url_base_pathname=prefix,
        compress=True,
        suppress_callback_exceptions=True,  # the regions' contents come later than the layout
    )
    # Gzip's default level takes three times as long, for a tenth less to send.
    app.server.config["COMPRESS_LEVEL"] = 3
    answer_in_requested_language(app.server)
    app.server.after_request(pack_scripts_once)
    app.server.after_request(_state_media_type)
    app.server.json = _QuickJson(app.server)
    app.layout = lambda: layout(
        source.results, regions.REGIONS, offers(), forms.controls(source.results)
    )
    regions.add_callbacks(app, source)
    for routes in _ROUTES:
        app.server.register_blueprint(routes(source), url_prefix=prefix)
    return app
