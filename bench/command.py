"""The real `hivatlas` command as a process of its own, for the benchmark and the tests."""

import json
import os
import re
import shutil
import subprocess
import sysconfig
import threading
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, Self, TypeVar

import psutil

T = TypeVar("T")

PATIENCE_SECONDS = 600  # only a failure waits this long
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def installed(name: str) -> str:
    """A command of this Python's environment."""
    path = shutil.which(name, path=sysconfig.get_path("scripts"))
    if path is None:
        raise FileNotFoundError(f"{name} is not installed beside this Python: run `make install`.")
    return path


class Process:
    """Collects all that a program prints. Leaving the block ends it and its children."""

    def __init__(
        self, command: Sequence[object], env: Mapping[str, object] | None = None, **options: Any
    ) -> None:
        """`env` is added to this process's variables; None removes one."""
        variables = {**os.environ, "PYTHONIOENCODING": "utf-8", **(env or {})}
        self.popen = subprocess.Popen(
            [str(part) for part in command],
            env={name: str(value) for name, value in variables.items() if value is not None},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,  # a group of its own, as a terminal gives it
            **options,
        )
        self.output = ""
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        family = self.family()
        self.popen.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.popen.wait(10)
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.popen.wait()

    def family(self) -> list[psutil.Process]:
        """The process and all below it."""
        with suppress(psutil.NoSuchProcess):
            if self.popen.poll() is None:
                process = psutil.Process(self.popen.pid)
                return [process, *process.children(recursive=True)]
        return []

    def wait_until(self, condition: Callable[[], T | None], pause: float = 0.05) -> T:
        """The condition's first true value. The program must keep running until then."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (value := condition()):
            if self.popen.poll() is not None:
                raise RuntimeError(f"It ended with status {self.finish()}:\n{self.output}")
            if time.monotonic() > deadline:
                raise TimeoutError(self.output)
            time.sleep(pause)
        return value

    def wait_for_text(self, pattern: str) -> str:
        return self.wait_until(lambda: re.search(pattern, self.output))[0]

    def finish(self) -> int:
        """The exit status, once it and its children have printed their last."""
        status = self.popen.wait(PATIENCE_SECONDS)
        self._reader.join(PATIENCE_SECONDS)
        return status

    def _read(self) -> None:
        assert self.popen.stdout
        with self.popen.stdout as lines:
            for line in lines:
                self.output += line


class Server(Process):
    """`hivatlas serve` on a free loopback port."""

    def __init__(self, *arguments: object, program: object = None, **options: Any) -> None:
        command = [program or installed("hivatlas"), "serve", "--no-browser", "--port", 0]
        super().__init__([*command, *arguments], **options)

    @property
    def url(self) -> str:
        return self.wait_for_text(r"http://127\.0\.0\.1:\d+/\S*")

    def json(self, path: str) -> Any:
        return json.loads(fetch(self.url + path).read())

    def wait_for_status(self, status: str) -> None:
        self.wait_until(lambda: self.json("health")["status"] == status, pause=0.1)


def fetch(url: str, body: bytes | None = None, headers: Mapping[str, str] | None = None) -> Any:
    """The response, whatever its status."""
    request = urllib.request.Request(url, body, dict(headers or {}))
    try:
        return _DIRECT.open(request, timeout=PATIENCE_SECONDS)
    except urllib.error.HTTPError as refusal:
        return refusal
