"""A made-up language, in which any text that bypasses the catalogues stands out.

Every letter of a message becomes a look-alike outside ASCII, and numbers take German marks. So
what is left in plain letters is a user's own text, or a fault.
"""

import re
from contextlib import contextmanager
from functools import cache
from string import ascii_letters

from babel.messages import Catalog

from data.messages import Language, speak_by_default
from data.messages.catalogue import extract

LOOK_ALIKES = str.maketrans(ascii_letters, "áƀçđéƒğĥíĵķĺɱñóþɋŕšţúʋŵχýžÁƁÇĐÉƑĞĤÍĴĶĹМÑÓÞɊŔŠŢÚƲŴΧÝŽ")


def disguised(template):
    parts = re.split(r"(\{[^{}]*\})", template)
    return "".join(p if at % 2 else p.translate(LOOK_ALIKES) for at, p in enumerate(parts))


@cache
def pseudo_language():
    catalogue = Catalog(locale="de")
    for entry in extract():
        if entry.id:
            forms = tuple(map(disguised, entry.id)) if entry.pluralizable else disguised(entry.id)
            catalogue.add(entry.id, forms, context=entry.context)
    return Language.from_catalogue(catalogue)


@contextmanager
def in_pseudo_language():
    """For the whole process, a server's threads included."""
    speak_by_default(pseudo_language())
    try:
        yield
    finally:
        speak_by_default(None)


def bypassed(text, own=()):
    """The plain words of `text`, less those of `own`: the names, ids and files that a user gave."""
    allowed = set(re.findall("[A-Za-z]+", " ".join(map(str, own))))
    return sorted(set(re.findall("[A-Za-z]{2,}", str(text))) - allowed)
