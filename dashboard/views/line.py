"""Requests that compute take turns, and long work gives way to them.

Python runs one thread at a time. Twenty panels drawn together would all come late, and hold up
the thread that sends what is ready. Drawn in order of arrival, only the last comes late.
"""

import threading
import time
from collections import deque

LONGEST_TURN_SECONDS = 0.25  # a slower request goes on, but beside the next
LONGEST_WAY_SECONDS = 0.05  # so that long work moves on even if the line never empties


class Line:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._turns: deque[tuple[int, threading.Event]] = deque()  # by thread; the first is on
        self._began = 0.0
        self._empty = threading.Event()
        self._empty.set()

    def __len__(self) -> int:
        return len(self._turns)

    def join(self) -> None:
        """Returns when it is this thread's turn."""
        called = threading.Event()
        with self._lock:
            self._turns.append((threading.get_ident(), called))
            self._empty.clear()
            if len(self._turns) == 1:
                self._call_next()
        while not called.wait(LONGEST_TURN_SECONDS / 2):
            with self._lock:
                if time.monotonic() - self._began > LONGEST_TURN_SECONDS and not called.is_set():
                    self._end_turn()

    def leave(self) -> None:
        """End this thread's turn, if it has one."""
        with self._lock:
            if self._turns and self._turns[0][0] == threading.get_ident():
                self._end_turn()

    def give_way(self) -> None:
        """For long work to call between its steps."""
        self._empty.wait(LONGEST_WAY_SECONDS)

    def _end_turn(self) -> None:
        self._turns.popleft()
        if self._turns:
            self._call_next()
        else:
            self._empty.set()

    def _call_next(self) -> None:
        self._began = time.monotonic()
        self._turns[0][1].set()


LINE = Line()
