"""Names, types and writing of exported files."""

import re
import unicodedata
from collections.abc import Collection
from pathlib import Path

from data.formats.files import atomic_write
from data.messages import message
from data.problems import InputError, Problem
from engine.groups.group import ShownGroup

MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "gpkg": "application/geopackage+sqlite3",
    "geojson": "application/geo+json",
    "parquet": "application/vnd.apache.parquet",
    "png": "image/png",
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
}
FIGURE_ENDINGS = ("png", "svg", "pdf")
_LONGEST_PART = 40


def file_name(*parts: object, ending: str) -> str:
    """A name that is safe on any system and in an HTTP header.

    >>> file_name("Côte d'Ivoire", "../incidence", 2018, ending="png")
    'hivatlas-cote-d-ivoire-incidence-2018.png'
    """
    stems = ["hivatlas"]  # never empty, hidden, or a device such as "con"
    for part in parts:
        letters = unicodedata.normalize("NFKD", str(part)).lower()
        plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
        stems += re.findall(r"[a-z0-9]+", plain[:_LONGEST_PART])
    return f"{'-'.join(stems)}.{ending}"


def group_parts(sex: str, age: str) -> list[str]:
    """For a file's name, which leaves the usual group unsaid."""
    return [] if ShownGroup(sex, age).is_default else [sex, age]


def checked_ending(ending: str, allowed: Collection[str]) -> str:
    """The ending in lower case and without its dot, if it is one of those allowed."""
    plain = ending.lower().lstrip(".")
    if plain not in allowed:
        cause = (
            message("This cannot be saved as '.{ending}'.", ending=plain)
            if plain
            else message("The file name has no ending.")
        )
        choices = ", ".join(f".{choice}" for choice in allowed)
        remedy = message("End the file's name with one of: {endings}.", endings=choices)
        raise InputError(Problem("", cause, remedy))
    return plain


def write_file(path: Path, content: bytes) -> None:
    with atomic_write(path) as temporary:
        temporary.write_bytes(content)
