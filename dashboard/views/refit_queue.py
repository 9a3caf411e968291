"""The one way from a view to its numbers, for the page, the charts and the downloads alike."""

import threading
from collections import OrderedDict
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from dashboard.views.jobs import BusyError
from dashboard.views.line import LINE
from dashboard.views.scenario_queue import with_futures
from dashboard.views.view import View
from data.messages import message
from engine.edits import ArtEdit
from engine.results.pauses import pausing
from engine.results.snapshot import Results
from engine.running.run import Progress
from engine.scenarios.refit import apply_edits, prepare

# Each request that waits for a refit holds one of the server's threads, which must be more.
MOST_WAITING = 6
MOST_AHEAD = 1  # of those places, for drafts that are refitted before they are run
MOST_KEPT = 32

Scenario = tuple[Results, tuple[ArtEdit, ...]]


class Source(Protocol):
    """Results that may still be growing. Read them afresh for each request."""

    @property
    def results(self) -> Results: ...

    @property
    def progress(self) -> Progress: ...


class RefitQueue:
    """Applies edits in order of arrival and one at a time, which leaves a core for browsing."""

    def __init__(self) -> None:
        self.waiting = 0
        self._lock = threading.Lock()
        self._worker = ThreadPoolExecutor(1, "refit")
        self._preparing: Future[None] | None = None
        self._pending: dict[Scenario, Future[Results]] = {}
        self._finished: OrderedDict[Scenario, Results] = OrderedDict()

    @property
    def is_crowded(self) -> bool:
        """Whether a refit that nobody has asked for yet would be in the way."""
        return self.waiting >= MOST_AHEAD

    def prepare(self, baseline: Results, area_id: str) -> None:
        """Get ready for a district's first refit, if there is nothing else to do."""
        with self._lock:
            if not self.waiting and (self._preparing is None or self._preparing.done()):
                self._preparing = self._worker.submit(prepare, baseline, area_id)

    def results(self, baseline: Results, edits: tuple[ArtEdit, ...]) -> Results:
        scenario = baseline, edits
        with self._lock:
            if scenario in self._finished:
                self._finished.move_to_end(scenario)
                return self._finished[scenario]
            if self.waiting >= MOST_WAITING:
                raise BusyError(
                    message(
                        "The server is busy with other refits just now. Your figures are kept: "
                        "please try again in a few seconds."
                    )
                )
            if scenario not in self._pending:
                self._pending[scenario] = self._worker.submit(self._compute, scenario)
            pending = self._pending[scenario]
            self.waiting += 1
        LINE.leave()
        try:
            return pending.result()
        finally:
            with self._lock:
                self.waiting -= 1

    def _compute(self, scenario: Scenario) -> Results:
        try:
            with pausing(LINE.give_way):
                results = apply_edits(*scenario)
            with self._lock:
                self._finished[scenario] = results
                if len(self._finished) > MOST_KEPT:
                    self._finished.popitem(last=False)
            return results
        finally:
            with self._lock:
                del self._pending[scenario]


REFITS = RefitQueue()


def results_for(source: Source, view: View, patience: float | None = None) -> Results:
    """The source's results with the view's edits and scenario, for its group.

    Raises InputError or BusyError, and UnfinishedError after `patience` seconds of a scenario.
    """
    results = source.results
    # A district that awaits its fit has no numbers to edit, and neither have its ancestors.
    ready = results.areas["ready"]
    edits = tuple(edit for edit in view.edits if ready.get(edit.area_id, False))
    edited = REFITS.results(results, edits) if edits else results
    return with_futures(edited.of_group(view.sex, view.age), view, patience)
