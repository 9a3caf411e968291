"""A study that follows its folder while it is served."""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from data.messages import joined, message, plural
from data.problems import InputError, Problem
from data.study.reading import read_study
from data.study.schema import TABLES, Study
from engine.results.snapshot import Results
from engine.running.run import Progress, Run

log = logging.getLogger("hivatlas")

_STUDY_FILES = ("areas", "study", "cohorts", *TABLES)
Stamp = frozenset[tuple[str, int, int, int]]


class LiveStudy:
    """Each version of the study has a run of its own, so no answer mixes two of them."""

    def __init__(self, folder: Path, workers: int | None, announce: Callable[[str], None]) -> None:
        self._folder, self._workers, self._announce = folder, workers, announce
        self._read = self._seen = _stamp(folder)
        self._refusal: str = ""
        self._run = self._run_of(read_study(folder))

    @property
    def results(self) -> Results:
        return self._run.results

    @property
    def progress(self) -> Progress:
        """Its error also says so when the folder has been edited into something unusable."""
        progress = self._run.progress
        error = joined(filter(None, [self._refusal, progress.error]))
        return replace(progress, error=error or None)

    @property
    def fit_progress(self) -> Progress:
        return self._run.progress

    def start(self) -> None:
        self._run.start()

    def stop(self) -> None:
        self._run.stop()

    def refresh(self) -> None:
        """Read the folder again if it has changed, and has been still since the last call."""
        before, self._seen = self._seen, _stamp(self._folder)
        if self._seen == self._read or self._seen != before:
            return
        outcome = self._try_reading()
        if _stamp(self._folder) != self._seen:  # some files would be older than others
            return
        self._read = self._seen
        if isinstance(outcome, InputError):
            self._refuse(outcome)
            return
        self._run.stop()
        self._run, self._refusal = self._run_of(outcome), ""
        self._run.start()
        self._announce(message("The study's files changed, and have been read again."))

    def _try_reading(self) -> Study | InputError:
        try:
            return read_study(self._folder)
        except InputError as error:
            return error
        except Exception as error:  # a half-saved file must not end the server for everyone
            log.exception(message("Could not read the study"))
            cause = message("Reading failed ({error}).", error=type(error).__name__)
            return InputError(Problem("", cause, ""))

    def _run_of(self, study: Study) -> Run:
        for warning in study.warnings:
            self._announce(message("Warning: {warning}", warning=warning))
        return Run(study, self._workers)

    def _refuse(self, error: InputError) -> None:
        first, *others = error.problems
        # Visitors have no need of the server's paths.
        shown = replace(first, file=Path(first.file).name)
        kept = message(
            "The study's files have an error. The page shows their last version that worked."
        )
        more = plural(
            "The server's terminal lists {count} more.",
            "The server's terminal lists {count} more.",
            len(others),
        )
        self._refusal = joined([kept, shown.as_message(), more if others else ""])
        self._announce(f"{kept}\n{error}")


def _stamp(folder: Path) -> Stamp:
    """Changes whenever one of the study's files does; exports and logs beside them don't count."""
    try:
        files = [path for path in folder.iterdir() if path.name.lower().startswith(_STUDY_FILES)]
        found = {path.name: path.stat() for path in files if path.exists()}
    except OSError:
        return frozenset()
    # The last also moves when a copy keeps the original's date, or when permissions are mended.
    return frozenset((name, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for name, s in found.items())
