"""Settings that keep one process quick and small while many threads answer visitors."""

import ctypes
import gc
import os
import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from waitress.channel import HTTPChannel

TURN_SECONDS = 0.0001  # a thread waits this long for a busy one, after each call into numpy
BYTES_IN_A_ROW = 4_000_000
_M_ARENA_MAX = -8  # from glibc's malloc.h


def share_memory_between_threads() -> None:
    """Each would keep what it has freed for itself, which doubles a busy server's memory.

    Call this before Arrow is imported, and before threads start.
    """
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 2)


@contextmanager
def tuned_for_many_visitors() -> Iterator[None]:
    gc.freeze()  # collections hold up every request, and need not search what the start made
    gc.enable()
    usual = sys.getswitchinterval()
    sys.setswitchinterval(TURN_SECONDS)
    try:
        yield
    finally:
        sys.setswitchinterval(usual)
        gc.unfreeze()


class FairChannel(HTTPChannel):
    """Waitress sends a whole download to a quick reader before it looks at anyone else."""

    _sent_in_a_row = 0

    def send(self, data: bytes, do_close: bool = True) -> int:
        if self._sent_in_a_row > BYTES_IN_A_ROW:
            self._sent_in_a_row = 0
            return 0  # as from a full socket, to which waitress comes back on its next round
        sent: int = super().send(data, do_close)
        self._sent_in_a_row += sent
        return sent
