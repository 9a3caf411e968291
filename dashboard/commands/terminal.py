"""What the command line shows: plain messages, and a progress bar with the time remaining."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.console import Console
from rich.progress import BarColumn, TextColumn
from rich.progress import Progress as Bar

from data.messages import in_words, joined, message, plural

if TYPE_CHECKING:
    from engine.results.snapshot import Results
    from engine.running.run import Progress


def say(text: object) -> None:
    print(_printable(text), flush=True)


def complain(text: object) -> None:
    print(_printable(text), file=sys.stderr, flush=True)


def warn(warnings: Iterable[object]) -> None:
    for warning in warnings:
        complain(message("Warning: {warning}", warning=warning))


def describe(progress: "Progress") -> str:
    """
    >>> from engine.running.run import Progress
    >>> describe(Progress(1200, 4550, 30, 47, seconds_left=95))
    '1,200 of 4,550 districts, 30 of 47 countries, about 1:35 left'
    """
    parts = [
        plural(
            "{done:,} of {count} district",
            "{done:,} of {count} districts",
            progress.total,
            done=progress.done,
        )
    ]
    if (countries := progress.countries_total) > 1:
        done = progress.countries_done
        parts.append(
            plural("{done} of {count} country", "{done} of {count} countries", countries, done=done)
        )
    if progress.seconds_left:
        minutes, seconds = divmod(round(progress.seconds_left), 60)
        parts.append(message("about {minutes}:{seconds:02} left", minutes=minutes, seconds=seconds))
    return joined(parts, ", ")


class Meter:
    """A bar in a terminal. A log file gets a `line` for every tenth instead."""

    def __init__(self) -> None:
        self._console = Console(stderr=True)
        self._bar: Bar | None = None
        self._tenths = -1

    def show(self, done: int, total: int, label: str, text: str, line: str) -> None:
        if self._console.is_terminal:
            if self._bar is None:
                columns = label, BarColumn(), TextColumn("{task.description}")
                self._bar = Bar(*columns, console=self._console, transient=True)
                self._bar.add_task("")
                self._bar.start()
            [task] = self._bar.task_ids
            self._bar.update(task, completed=done, total=total, description=text)
        elif (tenths := 10 * done // total) != self._tenths:
            self._tenths = tenths
            complain(line)

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
        self._bar = None


class ProgressBar(Meter):
    """Call it with each `Progress` of a fit."""

    last: "Progress | None" = None

    def __call__(self, progress: "Progress") -> None:
        self.last = progress
        if progress.finished:
            self.close()
            self._tenths = -1
            return
        text = describe(progress)
        line = message("Fitting: {progress}", progress=text)
        self.show(progress.done, progress.total, message("Fitting"), text, line)


@contextmanager
def progress_bar() -> Iterator[ProgressBar]:
    bar = ProgressBar()
    try:
        yield bar
    finally:
        bar.close()


def report_fit(results: "Results", fitted: int) -> None:
    leaves = results.areas.query("is_leaf")
    say(
        plural(
            "Fitted {count} district; {cached:,} came from the cache.",
            "Fitted {count} districts; {cached:,} came from the cache.",
            fitted,
            cached=len(leaves) - fitted,
        )
    )
    converged = leaves["converged"].sum()
    say(
        plural(
            "{count} of {total:,} converged.",
            "{count} of {total:,} converged.",
            converged,
            total=len(leaves),
        )
    )
    report_unsettled(results)


def report_unsettled(results: "Results") -> None:
    """Name the districts whose fit failed or did not converge."""
    for area_id, status in results.fitted.leaves.items():
        if not status.converged:
            name = results.fitted.tree.name[area_id]
            warn([f"{name} ({area_id}): {results.warnings(area_id)[0]}"])


def _printable(text: object) -> str:
    """Users' names may hold codes that steer a terminal, or letters that it cannot show."""
    plain = "".join(c if c.isprintable() or c == "\n" else " " for c in in_words(text))
    encoding = sys.stdout.encoding or "utf-8"
    return plain.encode(encoding, "replace").decode(encoding)
