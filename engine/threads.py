"""Keep the linear algebra on one thread.

The matrices are small, so more would only take cores from other workers. They would also change the
last digits, and with them the keys of cached fits.
"""

from contextlib import AbstractContextManager
from functools import cache

import scipy.linalg  # noqa: F401  It has a BLAS of its own, which must be loaded to be found.
from threadpoolctl import ThreadpoolController


def one_thread() -> AbstractContextManager:
    return _libraries().limit(limits=1)


@cache
def _libraries() -> ThreadpoolController:
    """Finding them takes as long as half a district's fit."""
    return ThreadpoolController()
