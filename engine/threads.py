"""How the engine uses threads."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import TypeVar

import scipy.linalg  # noqa: F401  It has a BLAS of its own, which must be loaded to be found.
from threadpoolctl import ThreadpoolController

T = TypeVar("T")
# Kernels and array operations release the interpreter, and the Python between them does not.
MOST_THREADS = 3


def side_by_side(work: Callable[[str], T], area_ids: Iterable[str]) -> Iterator[T]:
    """The results in order. Few are made ahead, which bounds memory and lets a reader stop."""
    count = min(os.cpu_count() or 1, MOST_THREADS)
    pending: deque[Future[T]] = deque()
    with ThreadPoolExecutor(count) as threads:
        for area_id in area_ids:
            pending.append(threads.submit(work, area_id))
            if len(pending) > 2 * count:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def one_thread() -> AbstractContextManager:
    """For linear algebra. The matrices are small, so more would only take cores from other workers.

    They would also change the last digits, and with them the keys of cached fits.
    """
    return _libraries().limit(limits=1)


@cache
def _libraries() -> ThreadpoolController:
    """Finding them takes as long as half a district's fit."""
    return ThreadpoolController()
