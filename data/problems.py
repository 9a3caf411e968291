"""What is wrong with a user's input, where, and how to mend it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

EXAMPLES = 5  # how many cases of one fault are spelled out


@dataclass(frozen=True)
class Problem:
    """One fault or warning. `row` counts as a spreadsheet does, from 1."""

    file: str
    cause: str
    remedy: str
    row: int | None = None

    def __str__(self) -> str:
        place = self.file if self.row is None else f"{self.file}, row {self.row}"
        message = f"{self.cause} {self.remedy}".strip()
        return f"{place}: {message}" if place else message


class InputError(Exception):
    """Input that cannot be used. The command line prints it and exits with 2."""

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


@dataclass
class Report:
    """Problems gathered so that the user hears of them all at once."""

    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def fail(self, file: str, cause: str, remedy: str) -> None:
        self.errors.append(Problem(file, cause, remedy))

    def warn(self, file: str, cause: str, remedy: str) -> None:
        self.warnings.append(Problem(file, cause, remedy))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note an `InputError` raised in the block, and carry on after it."""
        try:
            yield
        except InputError as error:
            self.errors.extend(error.problems)

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(self.errors)


def listing(items: Sequence[object], limit: int = EXAMPLES) -> str:
    """A list short enough for a sentence.

    >>> listing(["a", "b"]), listing(range(9), limit=3)
    ('a, b', '0, 1, 2 and 6 more')
    """
    shown = ", ".join(shorten(item) for item in items[:limit])
    return shown if len(items) <= limit else f"{shown} and {len(items) - limit:,} more"


def counted(number: int, one: str, several: str = "") -> str:
    """
    >>> counted(1, "district"), counted(4545, "district"), counted(2, "country", "countries")
    ('1 district', '4,545 districts', '2 countries')
    """
    return f"{number:,} {one if number == 1 else several or one + 's'}"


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
