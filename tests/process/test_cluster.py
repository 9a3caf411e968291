"""`hivatlas fit --scheduler` on a real dask cluster, all of it on loopback."""

import platform
import socket
from contextlib import ExitStack, closing

import psutil
import pytest

from bench.command import Process, installed
from engine.errors import FitError
from engine.running.workers import Workers
from tests.process.processes import SOME_FITTED, ending, run, start

pytestmark = pytest.mark.slow

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    """A scheduler and two workers, each with a working folder and a cache of its own."""

    def __init__(self, folder, running):
        self.folder, self._running = folder, running
        self.scheduler = self._dask("scheduler", "scheduler", "--port", 0)
        self.address = self.scheduler.wait_for_text(r"tcp://127\.0\.0\.1:\d+")
        self.workers = []
        self.add_workers("one", "two")

    def add_workers(self, *names, **env):
        for name in names:
            arguments = "worker", self.address, "--nthreads", 1, "--no-nanny"
            self.workers.append(self._dask(name, *arguments, **env))
        for worker in self.workers:
            worker.wait_for_text("Registered to")

    def _dask(self, name, *arguments, **env):
        home = self.folder / name
        home.mkdir()
        env |= {"HIVATLAS_CACHE": home / "cache", "DASK_TEMPORARY_DIRECTORY": home}
        command = [installed("dask"), *arguments, *LOOPBACK]
        return self._running.enter_context(Process(command, env, cwd=home))

    def hosts(self):
        sockets = (
            connection
            for process in (self.scheduler, *self.workers)
            for connection in psutil.Process(process.popen.pid).net_connections()
        )
        return {end.ip for each in sockets for end in (each.laddr, each.raddr) if end}


@pytest.fixture
def cluster(tmp_path_factory):
    with ExitStack() as running:
        cluster = Cluster(tmp_path_factory.mktemp("cluster"), running)
        assert cluster.hosts() == {"127.0.0.1"}
        yield cluster


def test_a_cluster_gives_the_numbers_of_a_local_fit(cluster, small, tmp_path):
    said = run("fit", small.folder, "--scheduler", cluster.address, cache=tmp_path)

    assert f"Fitted {small.districts} districts" in said
    small.check_cache(tmp_path)
    assert list(cluster.folder.glob("*/cache")) == []


def test_and_the_same_when_a_worker_is_killed_midway(cluster, larger, tmp_path):
    with start("fit", larger.folder, "--scheduler", cluster.address, cache=tmp_path) as fitting:
        fitting.wait_for_text(SOME_FITTED)
        cluster.workers[0].popen.kill()
        assert "Fitted" not in fitting.output
        assert f"Fitted {larger.districts} districts" in ending(fitting)
    larger.check_cache(tmp_path)


def test_a_lost_scheduler_ends_the_fit_with_advice(cluster, larger, tmp_path):
    with start("fit", larger.folder, "--scheduler", cluster.address, cache=tmp_path) as fitting:
        fitting.wait_for_text(SOME_FITTED)
        cluster.scheduler.popen.kill()
        assert "start again to resume" in ending(fitting, 1)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="others all fuse multiply and add")
def test_a_worker_that_rounds_differently_is_refused_even_if_late(cluster, small, tmp_path):
    with closing(Workers.on_cluster(cluster.address)) as workers:
        assert list(workers.map(abs, [(-1,)])) == [1]
        cluster.add_workers("older", NUMBA_CPU_NAME="generic")
        for earlier in cluster.workers[:2]:
            earlier.popen.kill()
        with pytest.raises(FitError, match="rounds in another way"):
            list(workers.map(abs, [(-1,)]))

    said = run("fit", small.folder, "--scheduler", cluster.address, cache=tmp_path, status=2)
    assert "rounds in another way" in said
    assert "one kind of processor" in said


def test_an_absent_scheduler_is_named(small, tmp_path):
    with socket.socket() as reserved:  # ours, and not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        said = run("fit", small.folder, "--scheduler", address, cache=tmp_path, status=2)
    assert f"No scheduler answers at {address}" in said
