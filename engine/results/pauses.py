"""Points in long work at which a server may let more urgent work go first."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_wait: ContextVar[Callable[[], None]] = ContextVar("wait", default=lambda: None)


def pause() -> None:
    """Does nothing, except within `pausing`."""
    _wait.get()()


@contextmanager
def pausing(wait: Callable[[], None]) -> Iterator[None]:
    """This thread calls `wait` at each such point."""
    token = _wait.set(wait)
    try:
        yield
    finally:
        _wait.reset(token)
