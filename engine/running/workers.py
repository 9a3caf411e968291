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
from functools import partial
from multiprocessing import resource_tracker
from typing import TYPE_CHECKING, Any, TypeVar

import loky
import psutil

from data.messages import Message, message
from data.problems import InputError, Problem
from engine.running.agreement import difference, fingerprint, if_agreeing
from engine.threads import one_thread

if TYPE_CHECKING:
    from distributed import Client

T = TypeVar("T")

WORKER_MEMORY = 400_000_000  # bytes; the default count leaves this much for each
WORKER_SETTINGS = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    # Or glibc gives each district's arrays back to the system, only to ask for them again.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(64 << 20),
}


def default_count() -> int:
    return max(1, min(loky.cpu_count(), psutil.virtual_memory().available // WORKER_MEMORY))


class Workers:
    """Runs tasks and hands back their results in order."""

    def __init__(
        self,
        executor: Executor,
        count: int,
        shut_down: Callable[[], None],
        run: Callable[..., Any] | None = None,
        has_turn: Callable[[], bool] = lambda: True,
        is_lost: Callable[[], bool] = lambda: False,
    ) -> None:
        """`run` is called in a worker, with a task and its arguments."""
        self.count = count
        self._executor = executor
        self._shut_down = shut_down
        self._run = run or _on_one_thread
        self._has_turn, self._is_lost = has_turn, is_lost
        self._closed = threading.Event()
        self._closing = threading.Lock()

    @classmethod
    def local(cls, count: int) -> "Workers":
        if count == 1:
            thread = ThreadPoolExecutor(1)
            return cls(thread, 1, lambda: thread.shutdown(cancel_futures=True))
        if os.name == "posix":
            # The first worker would start it, and in Python 3.11 that lets Ctrl-C through again.
            resource_tracker.ensure_running()
        # loky starts fresh interpreters, and unlike `multiprocessing` does not rerun the script.
        pool = loky.ProcessPoolExecutor(
            count,
            initializer=_serve_parent,
            initargs=(os.getpid(),),
            env=WORKER_SETTINGS,
        )
        return cls(pool, count, lambda: pool.shutdown(kill_workers=True))

    @classmethod
    def on_cluster(cls, address: str) -> "Workers":
        """Every worker must give the numbers that this computer would."""
        client = _connect(address)
        try:
            _check_workers(client, address)
        except BaseException:
            client.close()
            raise
        count = sum(client.nthreads().values())
        checked = partial(if_agreeing, fingerprint(), _on_one_thread)
        executor = client.get_executor(pure=False)
        return cls(
            executor, count, client.close, checked, is_lost=lambda: client.status != "running"
        )

    def lent(self, give_back: Callable[[], None], has_turn: Callable[[], bool]) -> "Workers":
        """The same workers for one of several users, whose `close` leaves them running."""
        return Workers(self._executor, self.count, give_back, self._run, has_turn, self._is_lost)

    def await_turn(self) -> None:
        while not self._has_turn() and not self._closed.wait(0.1):
            pass
        if self._closed.is_set():
            raise CancelledError

    def map(self, task: Callable[..., T], arguments: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        """Only a few tasks are under way at a time, which bounds memory."""
        pending: deque[Future[T]] = deque()
        for each in arguments:
            self.await_turn()
            if self._is_lost():
                raise BrokenExecutor
            with _ctrl_c_held_back():
                pending.append(self._executor.submit(self._run, task, *each))
            if len(pending) > self.count + 1:
                yield self._result(pending.popleft())
        while pending:
            yield self._result(pending.popleft())

    def close(self) -> None:
        """Stop at once, whatever is under way."""
        with self._closing:
            if not self._closed.is_set():
                self._closed.set()
                self._shut_down()

    def _result(self, future: Future[T]) -> T:
        while not wait([future], timeout=0.2).done:
            if self._closed.is_set():
                raise CancelledError
            if self._is_lost():  # a task sent just as the scheduler went would never end
                raise BrokenExecutor
        if future.cancelled() and not self._closed.is_set():  # as when a scheduler is lost
            raise BrokenExecutor
        return future.result()


def _refusal(cause: Message, remedy: Message) -> InputError:
    return InputError(Problem("--scheduler", cause, remedy))


def _connect(address: str) -> "Client":
    try:
        from distributed import Client
    except ImportError:
        raise _refusal(
            message("dask.distributed is not installed."),
            message(
                "Install the extra in the project's folder: {command}.",
                command='pip install ".[cluster]"',
            ),
        ) from None
    # It logs a traceback for a lost scheduler, which the run reports in plain words.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise _refusal(
            message("No scheduler answers at {address}.", address=address),
            message("Start one with `dask scheduler`, and give the address that it prints."),
        ) from error


def _check_workers(client: "Client", address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=60)
        theirs = client.run(fingerprint)
    except Exception as error:
        raise _refusal(
            message("The cluster has no workers, or some lack this version of hivatlas."),
            message("Install it on each, then run `dask worker {address}`.", address=address),
        ) from error
    for other in theirs.values():
        if found := difference(fingerprint(), other):
            remedy = message(
                "Use one kind of processor and one Python on all the machines, this one included, "
                "and install the same hivatlas on each with {command}.",
                command='pip install -c requirements.lock ".[cluster]"',
            )
            raise _refusal(found, remedy)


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
    with one_thread():
        return task(*arguments)


def _serve_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed outright."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
