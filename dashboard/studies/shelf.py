"""The studies of one server: the one it was started with, and those of the user's library."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from pathlib import Path

from dashboard.studies.live import LiveStudy
from data.library.store import Library, UnknownStudyError
from engine.running.pool import Pool

SERVED = ""  # the id of the study that links without one open
MOST_OPEN = 3  # of the library's, not counting those still being fitted


class Shelf:
    """A study is read, and its fit joins the queue, when it is first asked for."""

    def __init__(
        self,
        folder: Path,
        library: Library | None,
        workers: int | None,
        announce: Callable[[str], None],
    ) -> None:
        self.library = library
        self._workers, self._pool = workers, Pool()
        self._lock = threading.Lock()
        self._open: OrderedDict[str, LiveStudy] = OrderedDict()
        self.served = LiveStudy(folder, workers, announce, self._pool)

    def if_open(self, study_id: str) -> LiveStudy | None:
        return self.served if study_id == SERVED else self._open.get(study_id)

    def folder(self, study_id: str) -> Path:
        if study_id == SERVED:
            return self.served.folder
        if self.library is None:
            raise UnknownStudyError
        return self.library.folder(study_id)

    def open(self, study_id: str) -> LiveStudy:
        """Raises InputError if there is no such study, or if its files cannot be used."""
        with self._lock:
            if study_id in self._open:
                self._open.move_to_end(study_id)
        if study := self.if_open(study_id):
            return study
        folder = self.folder(study_id)
        assert self.library
        with self.library.lock:
            if (study := self.if_open(study_id)) is None:
                study = LiveStudy(folder, self._workers, lambda news: None, self._pool)
                study.start()
                with self._lock:
                    self._open[study_id] = study
        return study

    def close(self, study_id: str) -> None:
        """The next request for it reads its folder again."""
        with self._lock:
            study = self._open.pop(study_id, None)
        if study:
            study.stop()

    def refresh(self) -> None:
        """Follow the folders, and close the studies that were looked at longest ago."""
        self.served.refresh()
        if self.library is None:
            return
        with self._lock:
            studies = list(self._open.items())
        for study_id, study in studies:
            if study.folder.exists():
                study.refresh()
            progress = study.progress
            fitted = progress.finished and not progress.error
            if fitted != self.library.was_fitted(study_id) and study is self.if_open(study_id):
                self.library.note_fitted(study_id, fitted)
        for study_id, study in studies[:-MOST_OPEN]:
            if study.progress.finished:
                self.close(study_id)

    def stop(self) -> None:
        for study_id in list(self._open):
            self.close(study_id)
        self.served.stop()
