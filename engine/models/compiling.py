"""numba's `njit(cache=True)`, but compiling afresh where the compiled code cannot be kept."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache

# For code that allocates nothing. Counting references to its slices would cost half of its time.
INNER_LOOP = {"nogil": True, "error_model": "numpy", "forceinline": True, "_nrt": False}
# All of fastmath but reordering, which makes the compiler hold sums back until registers run out.
VECTOR_MATH = {"contract", "arcp", "nsz", "nnan", "ninf"}


class _OptionalCache(FunctionCache):
    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # a damaged file
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):  # a full disk
            super().save_overload(*arguments)


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    def compile_lazily(function: Callable[..., Any]) -> Any:
        dispatcher: Any = njit(**options)(function)
        with suppress(RuntimeError):  # neither the install folder nor the user's is writable
            dispatcher._cache = _OptionalCache(function)
        return dispatcher

    return compile_lazily
