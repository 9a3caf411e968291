"""Components that live in the browser and follow the view without asking the server."""

from collections.abc import Iterable
from typing import Any

from dash.development.base_component import Component


class Widget(Component):
    """The React component of that name in assets/widgets/, with these properties."""

    _namespace = "hivatlas_widgets"

    def __init__(self, name: str, children: Any = None, **properties: Any) -> None:
        self._type = name
        self._prop_names = self.available_properties = ["children", *properties]
        self._valid_wildcard_attributes = self.available_wildcard_properties = []
        # Given keywords, Dash tries to import the namespace for each: a millisecond apiece.
        super().__init__()
        vars(self).update(children=children, **properties)


def view_button(
    text: Any, class_name: str = "link", label: str | None = None, **changes: Any
) -> Widget:
    """A button that sets these URL parameters."""
    return Widget("ViewButton", text, changes=changes, className=class_name, label=label)


def segments(parameter: str, choices: dict[str, str]) -> list[Widget]:
    """Buttons of which the one in force is marked."""
    return [
        Widget("ViewButton", text, changes={parameter: value}, toggle=True)
        for value, text in choices.items()
    ]


def by_year(texts: Iterable[str], class_name: str | None = None) -> Widget:
    """One text for each year, of which that of the year on view is shown."""
    return Widget("ByYear", texts=list(texts), className=class_name)
