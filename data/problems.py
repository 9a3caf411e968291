"""What is wrong with a user's input, where, and how to mend it."""

from collections.abc import Iterable
from dataclasses import dataclass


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
