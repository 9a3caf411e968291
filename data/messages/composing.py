"""Values that stand in messages: lists, runs of years, and users' own text."""

from collections.abc import Iterable, Sequence

from data.messages.message import Message, joined, message, plural

EXAMPLES = 5  # how many cases of one fault are spelled out


def listing(items: Sequence[object], limit: int = EXAMPLES) -> Message:
    """A list short enough for a sentence.

    >>> listing(["a", "b"]), listing(range(9), limit=3)
    ('a, b', '0, 1, 2 and 6 more')
    """
    shown = joined((i if isinstance(i, Message) else shorten(i) for i in items[:limit]), ", ")
    if len(items) <= limit:
        return shown
    more = len(items) - limit
    return plural("{items} and {count} more", "{items} and {count} more", more, items=shown)


def alternatives(items: Sequence[object]) -> Message:
    """
    >>> alternatives(["a"]), alternatives(["a", "b", "c"])
    ('a', 'a, b or c')
    """
    if len(items) < 2:
        return listing(items)
    return message("{items} or {last}", items=listing(items[:-1], len(items)), last=items[-1])


def year_spans(years: Iterable[int]) -> str:
    """Years as runs.

    >>> year_spans([2010, 2004, 2011, 2012])
    '2004, 2010-2012'
    """
    known = set(years)
    starts = sorted(year for year in known if year - 1 not in known)
    ends = sorted(year for year in known if year + 1 not in known)
    return ", ".join(f"{a}-{b}" if a < b else f"{a}" for a, b in zip(starts, ends, strict=True))


def shorten(value: object, length: int = 60) -> str:
    """A user's value on one short line, without codes that would steer a terminal."""
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    clipped = text if len(text) <= length else text[: length - 3] + "..."
    return "".join(letter if letter.isprintable() else " " for letter in clipped)
