"""One set of workers for the fits of several studies, which take turns."""

import threading
from functools import partial

from engine.running.workers import Workers


class Pool:
    """Only the fit at the head of the line hands out tasks. Workers end when the line is empty."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._line: list[object] = []
        self._used: dict[object, Workers] = {}

    def join(self, fit: object, count: int) -> Workers:
        """At least `count` workers, at the end of the line. Closing them leaves it."""
        with self._lock:
            enough = (workers for workers in self._used.values() if workers.count >= count)
            workers = self._used[fit] = next(enough, None) or Workers.local(count)
            self._line = [*self._line, fit]
        return workers.lent(partial(self._leave, fit), lambda: not self.is_waiting(fit))

    def is_waiting(self, fit: object) -> bool:
        return fit in self._line[1:]

    def put_first(self, fit: object) -> None:
        """The fit that was first pauses, and loses nothing."""
        with self._lock:
            self._line = sorted(self._line, key=lambda other: other is not fit)

    def _leave(self, fit: object) -> None:
        with self._lock:
            self._line = [other for other in self._line if other is not fit]
            workers = self._used.pop(fit)
            idle = workers not in self._used.values()
        if idle:
            workers.close()
