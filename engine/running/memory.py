"""Keeps a large country's fit within a laptop's memory."""

import ctypes
import sys
from contextlib import suppress


def give_back() -> None:
    """glibc keeps freed memory that lies between live objects, unless it is told otherwise."""
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):  # another C library
            ctypes.CDLL(None).malloc_trim(0)
