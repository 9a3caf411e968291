"""A language's catalogue and number formats, and which language is being spoken."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property
from gettext import GNUTranslations, NullTranslations
from typing import TYPE_CHECKING

from babel import Locale
from babel.numbers import get_decimal_symbol, get_group_symbol

if TYPE_CHECKING:
    from babel.messages import Catalog

# Africa writes Portuguese numbers as Portugal does. Plain "pt" would mean Brazil's.
_REGIONS = {"pt": "pt_PT"}


@dataclass(frozen=True, eq=False)
class Language:
    code: str
    translations: NullTranslations = field(default_factory=NullTranslations)

    @classmethod
    def from_catalogue(cls, catalogue: "Catalog") -> "Language":
        """Compiled in memory, so that neither users nor translators need a build step."""
        from babel.messages.mofile import write_mo

        compiled = io.BytesIO()
        write_mo(compiled, catalogue)
        compiled.seek(0)
        return cls(str(catalogue.locale), GNUTranslations(compiled))

    @cached_property
    def locale(self) -> Locale:
        return Locale.parse(_REGIONS.get(self.code, self.code))

    @cached_property
    def decimal_mark(self) -> str:
        return get_decimal_symbol(self.locale)

    @cached_property
    def thousands_mark(self) -> str:
        return _widened(get_group_symbol(self.locale))

    @cached_property
    def _marks(self) -> dict[int, str]:
        return str.maketrans({".": self.decimal_mark, ",": self.thousands_mark})

    @cached_property
    def _percent_pattern(self) -> str:
        return _widened(re.sub("[#0,.]+", "{}", self.locale.percent_formats[None].pattern))

    def number(self, value: float, spec: str = "") -> str:
        """A number by Python's format `spec`, with this language's marks.

        >>> Language("de").number(1234.5, ",.1f"), Language("en").number(0.755, ".1%")
        ('1.234,5', '75.5%')
        """
        digits = format(value, spec).translate(self._marks)
        return self.percent(digits[:-1]) if spec.endswith("%") else digits

    def percent(self, digits: str) -> str:
        return self._percent_pattern.format(digits)


def _widened(text: str) -> str:
    """The narrow no-break space is missing from many fonts; the ordinary one is not."""
    return text.replace("\u202f", "\u00a0")


ENGLISH = Language("en")
_default: Language | None = None
_spoken: ContextVar[Language | None] = ContextVar("language", default=None)


def current() -> Language:
    return _spoken.get() or _default or ENGLISH


def chosen_default() -> Language | None:
    return _default


def speak_by_default(language: Language | None) -> None:
    """For every thread of this process, outside `speaking`. None takes the choice back."""
    global _default
    _default = language


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    """For this thread alone, so that visitors can be answered in different languages."""
    token = _spoken.set(language)
    try:
        yield
    finally:
        _spoken.reset(token)
