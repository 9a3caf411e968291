"""What is wrong with a user's input, where, and how to mend it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

from data.messages import Message, in_words, joined, message

Remedy = Message | Literal[""]  # empty where the cause says it all


@dataclass(frozen=True)
class Problem:
    """One fault or warning. `row` counts as a spreadsheet does, from 1."""

    file: str
    cause: Message
    remedy: Remedy
    row: int | None = None

    def __str__(self) -> str:
        return in_words(self.as_message())

    def as_message(self) -> Message:
        problem = joined([self.cause, self.remedy])
        if self.row is not None:
            return message(
                "{file}, row {row}: {problem}", file=self.file, row=self.row, problem=problem
            )
        return (
            message("{file}: {problem}", file=self.file, problem=problem) if self.file else problem
        )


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

    def fail(self, file: str, cause: Message, remedy: Remedy) -> None:
        self.errors.append(Problem(file, cause, remedy))

    def warn(self, file: str, cause: Message, remedy: Remedy) -> None:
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
