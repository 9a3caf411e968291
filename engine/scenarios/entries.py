"""Rules from what people type, on the page, the command line or in Python."""

import math
import re

from data.formats.periods import parse_period
from data.messages import Message, message, shorten
from data.problems import InputError, Problem
from engine.results.rules import Lose, Reach

Entry = str | float | None


def loss(area_id: str, share: Entry, start: Entry, months: Entry = None) -> Lose:
    """
    >>> loss("MWI", "20%", "March 2025")
    Lose(area_id='MWI', share=0.2, year=2025, month=3, months=None)
    """
    text = "" if start is None else str(start).strip()
    if not (month := month_of(text)):
        raise _unread(text, message("Give the month in which the loss starts, such as 2027-03."))
    remedy = message("Give whole months, or leave them out for a loss for good.")
    length = whole(months, remedy) if is_given(months) else None
    return Lose(area_id, fraction(share), month[0], month[1], length)


def month_of(text: str) -> tuple[int, int] | None:
    """The year and month in which a period starts."""
    if plain := re.fullmatch(r"([0-9]{4})[-/]([0-9]{1,2})", text):  # here, never two years
        return int(plain[1]), int(plain[2])
    period = parse_period(text)
    return (period.year, period.first) if period else None


def reach(area_id: str, coverage: Entry, by: Entry) -> Reach:
    return Reach(area_id, fraction(coverage), year(by))


def year(entry: Entry) -> int:
    return whole(entry, message("Give the year to reach it by, such as 2030."))


def is_given(entry: Entry) -> bool:
    return entry is not None and str(entry).strip() != ""


def fraction(entry: Entry) -> float:
    """
    >>> fraction("12,5 %"), fraction(0.2)
    (0.125, 0.2)
    """
    text = "" if entry is None else str(entry).strip()
    try:
        value = float(text.rstrip("% ").replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise _unread(text.rstrip("%"), message("Give a share, such as 20%."))
    return round(value / 100 if text.endswith("%") else value, 10)


def whole(entry: Entry, remedy: Message) -> int:
    """
    >>> [whole(text, message("Give a number.")) for text in ("10,000", "10 000", "10.000", 6.0)]
    [10000, 10000, 10000, 6]
    """
    text = "" if entry is None else str(entry).strip().removesuffix(".0")
    if not re.fullmatch(r"-?([0-9]{1,16}|[0-9]{1,3}([,.\s][0-9]{3}){1,4})", text):
        raise _unread(text, remedy)
    return int(re.sub(r"[,.\s]", "", text))


def _unread(text: str, remedy: Message) -> InputError:
    cause = message('"{text}" cannot be read.', text=shorten(text))
    return InputError(Problem("", cause if text else message("A value is missing."), remedy))
