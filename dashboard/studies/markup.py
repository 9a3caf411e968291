"""HTML for the Studies pages, in which text is always escaped, and their common parts."""

import json
from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import urlencode

import flask
from markupsafe import Markup, escape

from dashboard.views.requests import stated_language
from data.library.changes import LONGEST_TITLE
from data.messages import for_page, in_words, message

_VOID = ("input", "link", "meta")


def tag(element: str, /, *children: Any, **attributes: Any) -> Markup:
    """Children that are None or False are left out. `data_x` is `data-x`, and `class_` `class`.

    >>> str(tag("p", "<b>", None, [tag("i", 1)], class_='"', hidden=True))
    '<p class="&#34;" hidden>&lt;b&gt;<i>1</i></p>'
    """
    stated = "".join(
        f" {name.rstrip('_').replace('_', '-')}"
        + ("" if value is True else f'="{escape(in_words(value))}"')
        for name, value in attributes.items()
        if value is not None and value is not False
    )
    closing = "" if element in _VOID else f"{together(children)}</{element}>"
    return Markup(f"<{element}{stated}>{closing}")


def together(child: Any) -> Markup:
    if child is None or child is False:
        return Markup()
    if isinstance(child, Markup):
        return child
    if isinstance(child, Iterable) and not isinstance(child, str):
        return Markup().join(map(together, child))
    return escape(in_words(for_page(child)))


def address(path: str = "", /, **query: object) -> str:
    """Of a page beside `studies`, as all of these are, so that no prefix is needed."""
    if flask.has_request_context():  # a chosen language goes with the visitor
        query = {**query, "lang": stated_language(flask.request)}
    stated = urlencode({name: value for name, value in query.items() if value}, doseq=True)
    return f"./{path}" + (stated and f"?{stated}")


def doing(action: str, /, **values: object) -> dict[str, Any]:
    """The attributes by which a control posts these values, and its own, to one of the actions."""
    return {"data_action": action, "data_values": json.dumps(values)}


def button(text: str, style: str = "button", **attributes: Any) -> Markup:
    return tag("button", text, class_=style, **{"type": "button"} | attributes)


def link(text: str, href: str, style: str = "button", **attributes: Any) -> Markup:
    return tag("a", text, href=href, class_=style, **attributes)


def options(choices: Mapping[Any, Any], chosen: object = None) -> list[Markup]:
    return [tag("option", text, value=key, selected=key == chosen) for key, text in choices.items()]


def field(label: str, control: Markup) -> Markup:
    return tag("label", tag("span", label), control, class_="field")


def name_field(title: str, **attributes: Any) -> Markup:
    attributes |= {"type": "text", "name": "title", "value": title, "maxlength": LONGEST_TITLE}
    return field(message("Name"), tag("input", **attributes))


def section(title: str, *content: Any, **attributes: Any) -> Markup:
    return tag("section", tag("h3", title), content, **attributes)


def muted(*text: Any) -> Markup:
    return tag("p", text, class_="muted")


def bullets(lines: Iterable[Any]) -> Markup:
    return tag("ul", (tag("li", line) for line in lines), class_="bullets")


def heading(title: str, *beside: Any) -> Markup:
    return tag("div", tag("h2", title), beside, class_="heading")


def back() -> Markup:
    return link(message("All studies"), address("studies"), "link back")
