"""A study that follows its folder while it is served."""

import logging
import threading
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from data.messages import joined, message, plural
from data.problems import InputError, Problem
from data.study.reading import read_study
from data.study.schema import TABLES, Study
from engine.results.snapshot import Results
from engine.running.pool import Pool
from engine.running.run import Progress, Run

log = logging.getLogger("hivatlas")

_STUDY_FILES = ("areas", "study", "cohorts", *TABLES)
CANCELLED = message(
    "The fit was cancelled, so some areas have no estimates. Resume it on the Studies page."
)
Stamp = frozenset[tuple[str, int, int, int]]


class LiveStudy:
    """Each version of the study has a run of its own, so no answer mixes two of them."""

    def __init__(
        self,
        folder: Path,
        workers: int | None,
        announce: Callable[[str], None],
        pool: Pool | None = None,
    ) -> None:
        self.folder, self._workers, self._announce, self._pool = folder, workers, announce, pool
        self._lock = threading.Lock()  # for whoever starts or stops a run
        self._cancelled = self._stopped = False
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
        if self._cancelled and progress.countries_done < progress.countries_total:
            return replace(progress, error=joined([error, CANCELLED]), cancelled=True)
        return replace(progress, error=error or None)

    @property
    def fit_progress(self) -> Progress:
        return self._run.progress

    def start(self) -> None:
        self._run.start()

    @property
    def waiting(self) -> bool:
        return self._run.waiting

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            self._run.stop()

    def cancel(self) -> None:
        """Finished districts stay in the cache, and finished countries on the map."""
        with self._lock:
            self._cancelled = True
            self._run.stop()

    def resume(self) -> None:
        if self._run.progress.finished:
            self._fit(self.results.study)

    def look_at(self, area_id: str) -> None:
        """A visitor is waiting for this study, and most of all for this area's country."""
        run = self._run
        if not run.progress.finished:
            run.hurry(run.results.study.areas["country_id"].get(area_id))

    def _fit(self, study: Study) -> None:
        with self._lock:
            if not self._stopped:
                self._run.stop()
                self._run, self._cancelled = self._run_of(study).start(), False

    def refresh(self) -> None:
        """Read the folder again if it has changed, and has been still since the last call."""
        before, self._seen = self._seen, _stamp(self.folder)
        if self._seen == self._read or self._seen != before:
            return
        outcome = self._try_reading()
        if _stamp(self.folder) != self._seen:  # some files would be older than others
            return
        self._read = self._seen
        if isinstance(outcome, InputError):
            self._refuse(outcome)
            return
        self._fit(outcome)
        self._refusal = ""
        self._announce(message("The study's files changed, and have been read again."))

    def _try_reading(self) -> Study | InputError:
        try:
            return read_study(self.folder)
        except InputError as error:
            return error
        except Exception as error:  # a half-saved file must not end the server for everyone
            log.exception(message("Could not read the study"))
            cause = message("Reading failed ({error}).", error=type(error).__name__)
            return InputError(Problem("", cause, ""))

    def _run_of(self, study: Study) -> Run:
        for warning in study.warnings:
            self._announce(message("Warning: {warning}", warning=warning))
        return Run(study, self._workers, pool=self._pool)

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
