"""Where tasks run: in this process, in worker processes, or on a dask cluster."""

import logging
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import loky
import psutil
from threadpoolctl import threadpool_limits

from data.problems import InputError, Problem

T = TypeVar("T")

WORKER_MEMORY = 400_000_000  # bytes; the default count leaves this much for each


def default_count() -> int:
    return max(1, min(loky.cpu_count(), psutil.virtual_memory().available // WORKER_MEMORY))


class Workers:
    """Runs tasks and hands back their results in order."""

    def __init__(self, executor: Executor, count: int, shut_down: Callable[[], None]) -> None:
        self.count = count
        self._executor = executor
        self._shut_down = shut_down
        self._closed = threading.Event()

    @classmethod
    def local(cls, count: int) -> "Workers":
        if count == 1:
            thread = ThreadPoolExecutor(1)
            return cls(thread, 1, lambda: thread.shutdown(cancel_futures=True))
        # loky starts fresh interpreters, and unlike `multiprocessing` does not rerun the script.
        pool = loky.ProcessPoolExecutor(
            count,
            initializer=_serve_parent,
            initargs=(os.getpid(),),
            env={"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        )
        return cls(pool, count, lambda: pool.shutdown(kill_workers=True))

    @classmethod
    def on_cluster(cls, address: str, version: Callable[[], str]) -> "Workers":
        """`version` must give the same on every worker as here."""

        def refuse(cause: str, remedy: str) -> InputError:
            return InputError(Problem("--scheduler", cause, remedy))

        try:
            from distributed import Client
        except ImportError:
            remedy = 'Install the extra in the project\'s folder: pip install ".[cluster]".'
            raise refuse("dask.distributed is not installed.", remedy) from None
        # It logs a traceback for a lost scheduler, which the run reports in plain words.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        try:
            client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            remedy = "Start one with `dask scheduler`, and give the address that it prints."
            raise refuse(f"No scheduler answers at {address}.", remedy) from error
        try:
            client.wait_for_workers(1, timeout=60)
            if set(client.run(version).values()) != {version()}:
                raise ImportError
        except Exception as error:
            client.close()
            cause = "The cluster has no workers, or some lack this version of hivatlas."
            raise refuse(cause, f"Install it on each, then run `dask worker {address}`.") from error
        count = sum(client.nthreads().values())
        return cls(client.get_executor(pure=False), count, client.close)

    def map(self, task: Callable[..., T], arguments: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        """Only a few tasks are under way at a time, which bounds memory."""
        pending: deque[Future[T]] = deque()
        for each in arguments:
            if self._closed.is_set():
                raise CancelledError
            with _ctrl_c_held_back():
                pending.append(self._executor.submit(_on_one_thread, task, *each))
            if len(pending) > self.count + 1:
                yield self._result(pending.popleft())
        while pending:
            yield self._result(pending.popleft())

    def close(self) -> None:
        """Stop at once, whatever is under way."""
        if not self._closed.is_set():
            self._closed.set()
            self._shut_down()

    def _result(self, future: Future[T]) -> T:
        while not wait([future], timeout=0.2).done:
            if self._closed.is_set():
                raise CancelledError
        if future.cancelled() and not self._closed.is_set():  # as when a scheduler is lost
            raise BrokenExecutor
        return future.result()


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Workers start within `submit` and inherit this, which covers them until they ignore it."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _on_one_thread(task: Callable[..., T], *arguments: Any) -> T:
    # The matrices are small: more BLAS threads would only take cores from other workers.
    with threadpool_limits(1):
        return task(*arguments)


def _serve_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed outright."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
