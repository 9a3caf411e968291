"""Messages, and putting them into words.

Templates are literals with named fields, so that Babel can extract them. A field takes Python's
format specs (`{people:,.0f}`, `{share:.1%}`), and gets the language's marks. An integer without a
spec, such as a year, is left ungrouped, except for a plural's `{count}`.
"""

from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from string import Formatter
from typing import Any, NamedTuple

from data.messages.language import Language, current


class Template(NamedTuple):
    one: str
    several: str = ""
    context: str = ""
    translated: bool = True

    def pick(self, language: Language, values: Mapping[str, Any]) -> str:
        catalogue = language.translations
        if not self.translated:
            return self.one
        if self.several:
            form = catalogue.ngettext(self.one, self.several, values["count"])
            return form.replace("{count}", "{count:,}")
        return (
            catalogue.pgettext(self.context, self.one)
            if self.context
            else catalogue.gettext(self.one)
        )


class _Filler(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if getattr(value, "ndim", 0):  # a column, which `Message.filled` replaces by a cell
            return "…"
        if isinstance(value, Real) and not isinstance(value, bool):
            spec = format_spec or ("d" if isinstance(value, Integral) else ".10g")
            return current().number(value, spec)  # type: ignore[arg-type]
        return format(in_words(value), format_spec)


class Message(str):
    """Reads as text in the language in which it was made; `in_words` says it in any other.

    It is a `str` because programs get messages as warnings, labels and causes of errors.
    """

    template: Template
    values: Mapping[str, Any]

    def __new__(cls, template: Template, values: Mapping[str, Any]) -> "Message":
        made = super().__new__(cls, _fill(template, values))
        made.template, made.values = template, values
        return made

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.template, self.values

    def filled(self, **values: Any) -> "Message":
        """The same message with other values, in the language now spoken."""
        return Message(self.template, {**self.values, **values})


def message(template: str, /, **values: Any) -> Message:
    """
    >>> message("In {year}, {people:,.0f} ({share:.0%}).", year=2018, people=1234.2, share=0.5)
    'In 2018, 1,234 (50%).'
    """
    return Message(Template(template), values)


def plural(one: str, several: str, count: int, /, **values: Any) -> Message:
    """
    >>> plural("{count} district is fitted.", "{count} districts are fitted.", 4545)
    '4,545 districts are fitted.'
    """
    return Message(Template(one, several), {"count": int(count), **values})


def in_context(context: str, template: str, /, **values: Any) -> Message:
    """For a short text that means different things in different places."""
    return Message(Template(template, context=context), values)


def verbatim(text: object) -> Message:
    """What no catalogue holds: a user's own text, or a library's account of a failure."""
    return Message(Template("{text}", translated=False), {"text": text})


def joined(parts: Iterable[object], separator: str = " ") -> Message:
    """Whole sentences one after another, or the items of a list. Empty parts are left out.

    >>> joined([message("One."), "", message("Two.")])
    'One. Two.'
    """
    values = {f"part{at}": part for at, part in enumerate(parts) if not _is_empty(part)}
    template = separator.join(f"{{{name}}}" for name in values)
    return Message(Template(template, translated=False), values)


def _is_empty(part: object) -> bool:
    return isinstance(part, str) and not part


def in_words(value: object) -> str:
    """Plain text in the language now spoken. Call it where a kept message is shown."""
    return _fill(value.template, value.values) if isinstance(value, Message) else str(value)


def _fill(template: Template, values: Mapping[str, Any]) -> str:
    return _Filler().vformat(template.pick(current(), values), (), values)
