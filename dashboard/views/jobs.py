"""Long work for visitors: shared between them, watched, dropped when nobody wants it any more."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import Any, TypeVar

from dashboard.views.line import LINE
from data.messages import message
from engine.scenarios.apply import Watch

T = TypeVar("T")

AT_ONCE = 2  # so that a continent does not hold up a country
MOST_UNFINISHED = 8
MOST_WAITING = 4  # each holds one of the server's threads
MOST_BYTES = 300_000_000
# The page asks several times a second. To cancel it stops asking, which ends nobody else's wait.
ABANDONED_SECONDS = 8.0  # outlasts a stall of the network, after which the work would start again


class BusyError(Exception):
    """The server has no room for this work now. The message is shown to the visitor."""


class UnfinishedError(Exception):
    def __init__(self, done: int, total: int) -> None:
        self.done, self.total = done, total


class _AbandonedError(Exception):
    pass


@dataclass
class _Job:
    future: Future[Any] = field(default_factory=Future)
    asked: float = field(default_factory=time.monotonic)
    waiting: int = 0
    progress: tuple[int, int] = (0, 0)

    def watch(self, done: int, total: int) -> None:
        if not self.waiting and time.monotonic() - self.asked > ABANDONED_SECONDS:
            raise _AbandonedError
        self.progress = done, total
        LINE.give_way()


class Jobs:
    def __init__(self, most_bytes: int = MOST_BYTES) -> None:
        self._most_bytes, self._lock = most_bytes, threading.Lock()
        self._workers = ThreadPoolExecutor(AT_ONCE, "scenario")
        self._unfinished: dict[Hashable, _Job] = {}
        self._finished: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()

    @property
    def kept_bytes(self) -> int:
        return sum(size for _, size in self._finished.values())

    def get(
        self, key: Hashable, work: Callable[[Watch], tuple[T, int]], patience: float | None = None
    ) -> T:
        """What `work` gives beside its bytes. After `patience` seconds: `UnfinishedError`."""
        with self._lock:
            if key in self._finished:
                self._finished.move_to_end(key)
                return self._finished[key][0]
            is_crowded = sum(job.waiting for job in self._unfinished.values()) >= MOST_WAITING
            is_full = key not in self._unfinished and len(self._unfinished) >= MOST_UNFINISHED
            if is_full or (is_crowded and patience is None):
                raise BusyError(
                    message("The server is busy with other scenarios. Please try again shortly.")
                )
            if key not in self._unfinished:
                job = self._unfinished[key] = _Job()
                job.future = self._workers.submit(self._run, key, job, work)
            job = self._unfinished[key]
            job.waiting += 1
        LINE.leave()
        try:
            wait([job.future], 0 if is_crowded else patience)
        finally:
            with self._lock:
                job.asked = time.monotonic()
                job.waiting -= 1
        if not job.future.done():
            raise UnfinishedError(*job.progress)
        if isinstance(job.future.exception(), _AbandonedError):  # just as it was asked for again
            return self.get(key, work, patience)
        return job.future.result()

    def _run(self, key: Hashable, job: _Job, work: Callable[[Watch], tuple[T, int]]) -> T:
        try:
            job.watch(0, 0)
            value, size = work(job.watch)
            with self._lock:
                self._finished[key] = value, size
                while len(self._finished) > 1 and self.kept_bytes > self._most_bytes:
                    self._finished.popitem(last=False)
            return value
        finally:
            with self._lock:
                del self._unfinished[key]
