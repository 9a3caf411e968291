"""Work on drafts: one request at a time for each, and one review at a time in all."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from weakref import WeakValueDictionary

from dashboard.studies.shelf import Shelf
from dashboard.views.jobs import BusyError
from data.library.drafts import Draft
from data.library.needs import plan_for
from data.library.record import own_files
from data.library.review import Review, losses, review
from data.messages import Message, message
from data.problems import InputError, Problem
from data.study.reading import read_study

log = logging.getLogger("hivatlas")

MOST_AT_ONCE = 6  # each holds one of the server's threads, which must leave some for browsing


class Desk:
    def __init__(self, shelf: Shelf) -> None:
        assert shelf.library
        self._shelf, self._library = shelf, shelf.library
        self._places = threading.Semaphore(MOST_AT_ONCE)
        self._lock, self._reviewing = threading.Lock(), threading.Lock()
        self._locks: WeakValueDictionary[str, threading.Semaphore] = WeakValueDictionary()
        self._last: tuple[object, Review, list[Message]] | None = None

    @contextmanager
    def draft(self, token: str) -> Iterator[Draft]:
        if not self._places.acquire(blocking=False):
            raise BusyError(message("The server is busy with other files. Please try again."))
        try:
            with self._lock:
                own = self._locks.setdefault(token, threading.Semaphore())
            with own:
                yield Draft.load(self._library, token)
        finally:
            self._places.release()

    def reviewed(self, draft: Draft) -> tuple[Review, list[Message]]:
        """With the figures that the draft's study would lose. The latest is remembered."""
        files = [(p.name, p.stat().st_size, p.stat().st_mtime_ns) for p in own_files(draft.folder)]
        state = draft.token, draft.record.model_dump_json(), files
        with self._reviewing:
            if self._last is None or self._last[0] != state:
                self._last = None
                found = _review(draft)
                self._last = state, found, self._losses(draft, found)
            return self._last[1:]

    def forget(self) -> None:
        with self._reviewing:
            self._last = None

    def _losses(self, draft: Draft, found: Review) -> list[Message]:
        study_id = draft.record.study_id
        if study_id and found.study:
            with suppress(InputError):  # a study that cannot be read has nothing to lose
                opened = self._shelf.if_open(study_id)
                before = (
                    opened.results.study if opened else read_study(self._shelf.folder(study_id))
                )
                return losses(before, found.study)
        return []


def _review(draft: Draft) -> Review:
    """The page must stand whatever a file holds, or that file could not be removed."""
    try:
        return review(draft)
    except Exception as error:
        log.exception("Could not read the files of a new study")
        cause = message("Reading failed ({error}).", error=type(error).__name__)
        remedy = message("Remove the file that you added last. The server's log has the details.")
        return Review(plan_for(draft), [], [Problem("", cause, remedy)])
