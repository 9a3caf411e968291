"""What there is to declare about a parameter of the URL, and the reading of a query."""

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass
from typing import Any, Literal
from urllib.parse import parse_qs

from data.messages import Message, message
from engine.results.snapshot import Results

MAX_QUOTED = 40

Value = str | int | list[str]
# Takes one value's text. It refuses by raising ValueError.
Reader = Callable[[str, "Link"], Any]
# Parts of the page ask for parameters by role, so a new one reaches every part that it changes.
Role = Literal[
    "page",  # everything depends on it: each request carries it, and a change reloads the page
    "results",  # which results: every number depends on it, the editor's too
    "measure",  # which of their numbers the map, the charts and the table show
    "chart",  # how the chart in the area's panel is drawn
]


@dataclass(frozen=True)
class Parameter:
    read: Reader
    role: Role | None = None
    name: str = ""  # in the URL, where that is not the field's
    write: Callable[[Any], Value] = lambda value: value
    default: Callable[["Link"], Any] | None = None  # where the field's own will not do
    follows: str | None = None  # the field whose value it takes when it is not stated
    always_stated: bool = False  # so that a link keeps its meaning when the study changes
    # From all the values that were read, to the field's. Without it, the last one counts.
    gather: Callable[[list[Any], "Link"], Any] | None = None


class Link:
    """A query. `link[field]` is read on demand, so that one parameter may depend on another."""

    def __init__(self, query: str, results: Results, declared: Mapping[str, Parameter]) -> None:
        self.texts = {key.lower(): texts for key, texts in parse_qs(query.lstrip("?")).items()}
        self.results = results
        self.notices: list[Message] = []
        self._declared = declared
        self._values: dict[str, Any] = {}

    def __getitem__(self, field: str) -> Any:
        if field not in self._values:
            self._values[field] = self._value(self._declared[field])
        return self._values[field]

    def _value(self, parameter: Parameter) -> Any:
        found = []
        for text in self.texts.get(parameter.name, []):
            try:
                found.append(parameter.read(text.strip(), self))
            except ValueError:
                self.notices.append(_ignored(parameter.name, text))
        if parameter.gather:
            return parameter.gather(found, self)
        if found:
            return found[-1]
        return parameter.default(self) if parameter.default else self[str(parameter.follows)]


def among(choices: Container[str]) -> Reader:
    def read(text: str, link: Link) -> str:
        if text.lower() not in choices:
            raise ValueError(text)
        return text.lower()

    return read


def _ignored(name: str, text: str) -> Message:
    quoted = text if len(text) <= MAX_QUOTED else text[:MAX_QUOTED] + "…"
    return message(
        "This link's {key} “{value}” does not fit this study, so it was left out.",
        key=name,
        value=quoted,
    )
