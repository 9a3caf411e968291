"""ART edits as the text of the URL's `edit` parameter.

    MWI_3_05~refit~2017:41000,45500,2025:c0.9

is the district, the mode and its amounts. An amount is people on ART, or coverage after a `c`.
One without a year belongs to the year after the amount before it. Amounts are for ages
15-49, unless the mode ends in `.15plus`.
"""

from collections.abc import Container, Iterable
from typing import cast, get_args
from urllib.parse import quote

from data.messages import message
from data.problems import InputError, Problem
from engine.edits import EDITED_AGES, ArtEdit, Mode
from engine.scenarios.refit import MOST_EDITED_COVERAGE, MOST_PEOPLE

MAX_EDITS = 20
# Proxies refuse addresses past about 8,000 characters; the other parameters need room too.
MAX_CHARACTERS = 6000


def encode_edits(edits: Iterable[ArtEdit]) -> list[str]:
    """One code for each edit. Raises InputError if a link could not hold them.

    >>> encode_edits([ArtEdit("A", ((2017, 41000), (2018, 45500)), ((2025, 0.9),))])
    ['A~refit~2017:41000,45500,2025:c0.9']
    """
    codes = [_encode(edit) for edit in edits]
    if not fit_in_link(codes):
        raise InputError(
            Problem(
                "",
                message("These edits are too many to keep in a link."),
                message("Download the edited art.csv into your study, or reset some districts."),
            )
        )
    return codes


def fit_in_link(codes: list[str]) -> bool:
    size = sum(len(quote(code, safe=":,")) for code in codes)
    return len(codes) <= MAX_EDITS and size <= MAX_CHARACTERS


def decode_edit(code: str, years: Container[int]) -> ArtEdit:
    """The edit that `code` stands for. Raises ValueError if any part of it is unsound."""
    area_id, meaning, amounts = code.rsplit("~", 2)
    mode, age = meaning.split(".") if "." in meaning else (meaning, ArtEdit.age)
    if mode not in get_args(Mode) or age not in EDITED_AGES:
        raise ValueError(f"unknown mode {meaning!r}")
    on_art: dict[int, float] = {}
    coverage: dict[int, float] = {}
    year = -1
    for amount in amounts.split(",") if amounts else ():
        stated_year, _, number = amount.rpartition(":")
        year = int(stated_year) if stated_year else year + 1
        if year not in years or year in on_art or year in coverage:
            raise ValueError(f"year {year} is repeated or out of range")
        series, most = (
            (coverage, MOST_EDITED_COVERAGE) if number.startswith("c") else (on_art, MOST_PEOPLE)
        )
        value = float(number.removeprefix("c"))
        if not 0 <= value <= most:
            raise ValueError(f"{number!r} is out of range")
        series[year] = value
    return ArtEdit.from_years(area_id, on_art, coverage, cast(Mode, mode), age)


def _encode(edit: ArtEdit) -> str:
    amounts = {year: _number(value, 2) for year, value in edit.on_art}
    amounts |= {year: "c" + _number(value, 6) for year, value in edit.coverage}
    parts = [
        text if year - 1 in amounts else f"{year}:{text}" for year, text in sorted(amounts.items())
    ]
    meaning = edit.mode if edit.age == ArtEdit.age else f"{edit.mode}.{edit.age}"
    return f"{edit.area_id}~{meaning}~{','.join(parts)}"


def _number(value: float, decimals: int) -> str:
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".")
