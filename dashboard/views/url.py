"""A view as URL parameters, and back. Links are a promise: see docs/dashboard.md."""

from dataclasses import MISSING, Field, fields, replace
from typing import Any, get_args

from dashboard.views.parameter import Link, Parameter, Value
from dashboard.views.view import View
from data.messages import Message
from engine.results.snapshot import Results

MAX_NOTICES = 3


def _declared(field: Field[Any]) -> Parameter:
    """The field's parameter, with the name and default that it leaves to the field."""
    _, parameter = get_args(field.type)
    if parameter.default is None and field.default is not MISSING:
        parameter = replace(parameter, default=lambda _: field.default)
    return replace(parameter, name=parameter.name or field.name)


PARAMETERS = {field.name: _declared(field) for field in fields(View)}


def read_view(query: str, results: Results) -> tuple[View, list[Message]]:
    """The view that a query asks for, and a notice for each part that had to be left out."""
    link = Link(query, results, PARAMETERS)
    view = View(**{field: link[field] for field in PARAMETERS})
    return view, list(dict.fromkeys(link.notices))[:MAX_NOTICES]


def opening_view(query: str, results: Results) -> tuple[View, list[Message]]:
    """As `read_view`, for the page. An address that asks for no view gets fitted classes.

    Any other may be a link from before there was that choice, and keeps the fixed ones.
    """
    view, notices = read_view(query, results)
    stated = Link(query, results, PARAMETERS).texts
    is_link = any(each.name in stated for each in PARAMETERS.values() if each.role != "page")
    return view if is_link else replace(view, classes="year"), notices


def default_view(results: Results) -> View:
    """The latest estimates of incidence in the finest areas of the whole study."""
    return read_view("", results)[0]


def to_parameters(view: View) -> dict[str, Value]:
    """Every parameter of the view, as the URL spells it."""
    return {each.name: each.write(getattr(view, field)) for field, each in PARAMETERS.items()}


def declarations(results: Results) -> list[dict[str, Any]]:
    """What assets/model/view.js needs to write links and requests."""
    defaults = to_parameters(default_view(results))
    return [
        {
            "name": each.name,
            "role": each.role,
            "default": defaults[each.name],
            "follows": each.follows and PARAMETERS[each.follows].name,
            "alwaysStated": each.always_stated,
        }
        for each in PARAMETERS.values()
    ]
