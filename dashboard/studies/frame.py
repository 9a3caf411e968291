"""The document around each of the Studies pages."""

from http import HTTPStatus
from typing import Any
from urllib.parse import urlencode

import flask
from markupsafe import Markup

from dashboard.presentation import theme
from dashboard.presentation.names import PRODUCT
from dashboard.studies.markup import address, back, heading, link, tag
from dashboard.views.jobs import BusyError
from data.formats.files import MAX_FILE_BYTES
from data.library.store import UnknownStudyError
from data.messages import current, message
from data.messages.translations import LANGUAGES

# The colours that the pages share with the charts and exports, as the style sheets name them.
_COLOURS = {
    "ink": theme.INK,
    "muted": theme.MUTED,
    "line": theme.FAINT,
    "wash": theme.WASH,
    "land": theme.LAND,
    "water": theme.WATER,
    **dict(zip(("amber", "amber-wash"), theme.MARK_COLOURS["simulated"], strict=True)),
    **dict(zip(("edited", "edited-wash"), theme.MARK_COLOURS["edited"], strict=True)),
}
COLOUR_STYLE = "; ".join(f"--{name}: {value}" for name, value in _COLOURS.items())
_STYLES = ("styles/base.css", "styles/frame.css", "studies/studies.css")


def page(title: str, *content: Any, **state: Any) -> flask.Response:
    """`state` tells assets/studies/page.js to ask again (`data_poll`) or to leave (`data_go`)."""
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title, " · ", PRODUCT),
        tag("link", rel="icon", href="assets/icon.svg"),
        (tag("link", rel="stylesheet", href=f"assets/{name}") for name in _STYLES),
        tag("script", type="module", src="assets/studies/page.js"),
    )
    masthead = tag(
        "div",
        tag("h1", tag("a", tag("b", PRODUCT), href=address())),
        tag("nav", link(message("Studies"), address("studies")), class_="actions"),
        class_="masthead",
    )
    status = tag(
        "div",
        id="status",
        class_="notices",
        role="status",
        data_unreachable=message(
            "The atlas's server did not answer. Check that it is still running, then try again."
        ),
        data_sending=message("Sending {file}: {percent}%", file="{file}", percent="{percent}"),
        data_working=message("Working on it…"),
        data_reading=message("Reading and checking your files…"),
        data_dismiss=message("Dismiss"),
        data_limit=MAX_FILE_BYTES,
        data_too_large=message(
            "{file} is over the limit of {limit} MB. Leave out what is not needed, or simplify "
            "boundaries.",
            file="{file}",
            limit=MAX_FILE_BYTES // 10**6,
        ),
    )
    body = tag("body", tag("header", masthead), tag("main", content, **state), _languages(), status)
    document = tag("html", head, body, lang=current().code, style=COLOUR_STYLE)
    return flask.Response(
        Markup("<!DOCTYPE html>") + document, headers={"Cache-Control": "no-store"}
    )


def _languages() -> Markup:
    """This same page, in each language."""
    query = [pair for pair in flask.request.args.items(multi=True) if pair[0].lower() != "lang"]
    links = (
        link(name, f"?{urlencode([*query, ('lang', code)])}", "link", lang=code)
        for code, name in LANGUAGES.items()
    )
    return tag(
        "footer", tag("nav", links, aria_label=message("Language")), class_="other-languages"
    )


def refusal_page(error: Exception) -> flask.Response:
    title = message("This page cannot be shown")
    response = page(title, back(), heading(title), tag("p", str(error), role="alert"))
    statuses = {UnknownStudyError: HTTPStatus.NOT_FOUND, BusyError: HTTPStatus.SERVICE_UNAVAILABLE}
    response.status_code = statuses.get(type(error), HTTPStatus.BAD_REQUEST)
    return response
