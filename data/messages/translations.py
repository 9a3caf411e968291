"""The languages on offer, each read from its .po file when it is first spoken."""

from functools import cache
from pathlib import Path
from string import Formatter
from typing import TYPE_CHECKING

from data.messages.language import ENGLISH, Language

if TYPE_CHECKING:
    from babel.messages import Catalog
    from babel.messages import Message as Entry

# Each under its own name, which is how a reader who knows no other finds it.
LANGUAGES = {"en": "English", "fr": "Français", "pt": "Português"}
TRANSLATED = tuple(code for code in LANGUAGES if code != ENGLISH.code)


def code_of(tag: str) -> str:
    """The language on offer that a tag asks for, whatever its region. Empty if there is none.

    >>> code_of("pt-MZ"), code_of("FR"), code_of("sw")
    ('pt', 'fr', '')
    """
    code = tag.strip().lower().replace("_", "-").partition("-")[0]
    return code if code in LANGUAGES else ""


def catalogue_path(code: str) -> Path:
    return Path(__file__).with_name(f"{code}.po")


def read_catalogue(code: str) -> "Catalog":
    from babel.messages.pofile import read_po

    with catalogue_path(code).open("rb") as file:
        return read_po(file, locale=code)


@cache
def language_of(code: str) -> Language:
    return ENGLISH if code == ENGLISH.code else usable(read_catalogue(code))


def usable(catalogue: "Catalog") -> Language:
    """A slip in one translation leaves that sentence in English, and breaks nothing."""
    for entry in list(catalogue):
        if entry.id and not is_translated(entry):
            catalogue.delete(entry.id, entry.context)
    return Language.from_catalogue(catalogue)


def is_translated(entry: "Entry") -> bool:
    """Whether every form is there, with the same values as the English, formatted alike."""
    english, forms = _forms(entry.id), _forms(entry.string)
    if entry.fuzzy or len(forms) != len(english) or not all(forms):
        return False
    try:
        return all(_fields(a) == _fields(b) for a, b in zip(english, forms, strict=True))
    except ValueError:  # a brace is left open
        return False


def _forms(text: str | tuple[str, ...] | list[str] | None) -> list[str]:
    return [text] if isinstance(text, str) else list(text or ())


def _fields(template: str) -> set[tuple[str | None, ...]]:
    return {tuple(field) for _, *field in Formatter().parse(template) if field[0] is not None}
