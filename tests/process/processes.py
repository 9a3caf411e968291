"""Running the real `hivatlas` command, and comparing what it leaves in a cache."""

import os
import re
import signal
from contextlib import suppress

import pandas as pd
import psutil
import pytest

from bench.command import PATIENCE_SECONDS, Process, installed
from data.study.reading import read_study
from engine.running.run import Run, fit
from tests.studies import made_up_folder

needs_posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals or sets limits")
SOME_FITTED = r"Fitting: [1-9]"


class Case:
    """A made-up study's folder, and the numbers of an undisturbed fit."""

    def __init__(self, folder, countries, provinces, districts):
        self.folder = made_up_folder(folder, countries, provinces, districts)
        self.districts = countries * provinces * districts
        self.table = fit(read_study(self.folder)).table()

    def check_cache(self, cache):
        """The cache must hold the whole study, with exactly the undisturbed numbers."""
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("HIVATLAS_CACHE", str(cache))
            run = Run(read_study(self.folder))
        assert run.progress.finished
        pd.testing.assert_frame_equal(run.results.table(), self.table, check_exact=True)


def start(*arguments, cache=None, env=None, within=(), **options):
    """`within` is a command that goes on to run the rest of its arguments."""
    env = (env or {}) | ({"HIVATLAS_CACHE": cache} if cache else {})
    return Process([*within, installed("hivatlas"), *arguments], env, **options)


def run(*arguments, status=0, **options):
    """What the command prints. It must end with `status`, and without a traceback."""
    with start(*arguments, **options) as process:
        return ending(process, status)


def ending(process, status=0):
    assert process.finish() == status, process.output[-3000:]
    assert "Traceback" not in process.output, process.output[-3000:]
    return process.output


def came_from_cache(output):
    return int(re.search(r"(\d+) came from the cache", output)[1])


def press_ctrl_c(process):
    """A terminal sends it to the workers too."""
    os.killpg(process.popen.pid, signal.SIGINT)


def survivors(processes):
    """Those that do not end by themselves, which are then killed."""
    watching, left = list(processes), []
    for _ in range(PATIENCE_SECONDS):
        _, watching = psutil.wait_procs(watching, timeout=0.1)
        if not (left := [process for process in watching if _running(process)]):
            break
    for process in left:
        process.kill()
    return left


def _running(process):
    # In a container, nothing may be there to collect an orphan's exit status.
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False
