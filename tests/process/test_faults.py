"""The real command, when the machine lets it down."""

import gc
import pickle
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress

import pandas as pd
import psutil
import pytest
from diskcache.core import MODE_BINARY, MODE_PICKLE

from bench.command import Process
from data.study.reading import read_study
from engine.running.run import fit
from tests.process.processes import (
    SOME_FITTED,
    came_from_cache,
    ending,
    needs_posix,
    press_ctrl_c,
    run,
    start,
    survivors,
)


class LeavesAMark:
    """Creates a file if it is ever unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


@pytest.fixture
def filled_cache(small, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("HIVATLAS_CACHE", str(tmp_path / "cache"))
        fit(read_study(small.folder))
    return tmp_path / "cache"


def files_of_at_most(kilobytes):
    return "sh", "-c", f'ulimit -f {2 * kilobytes} && exec "$@"', "sh"


def check_export(path, case):
    written = pd.read_parquet(path)
    assert len(written) == len(case.table)
    assert written["mean"].to_numpy() == pytest.approx(case.table["mean"].to_numpy(), rel=1e-4)


@needs_posix
def test_a_killed_fit_leaves_no_worker_and_resumes_to_the_same_numbers(larger, tmp_path):
    with start("fit", larger.folder, "--workers", 2, cache=tmp_path) as fitting:
        fitting.wait_for_text(SOME_FITTED)
        _, *workers = fitting.family()
        fitting.popen.kill()
        assert fitting.popen.wait() == -signal.SIGKILL
        assert len(workers) >= 2
        assert survivors(workers) == []

    resumed = run("fit", larger.folder, cache=tmp_path)
    assert 0 < came_from_cache(resumed) < larger.districts
    larger.check_cache(tmp_path)


@needs_posix
def test_ctrl_c_while_workers_start_is_quiet(small, tmp_path):
    with start("fit", small.folder, "--workers", 2, cache=tmp_path) as fitting:
        fitting.wait_until(lambda: workers_of(fitting), pause=0.01)
        _, *children = fitting.family()
        press_ctrl_c(fitting)
        assert "Warning" not in ending(fitting, 130)
        assert survivors(children) == []


@needs_posix
def test_no_worker_can_hear_ctrl_c_before_it_ignores_it():
    """The test above meets this only by chance. A new process, since the first start differs."""
    program = (
        "import signal; from engine.running.workers import Workers; workers = Workers.local(2);"
        "[blocked] = workers.map(signal.pthread_sigmask, [(signal.SIG_BLOCK, [])]);"
        "workers.close(); assert signal.SIGINT in blocked"
    )
    with Process([sys.executable, "-c", program]) as process:
        ending(process)


@pytest.mark.slow
def test_a_lost_worker_ends_the_fit_with_advice(larger, tmp_path):
    with start("fit", larger.folder, "--workers", 2, cache=tmp_path) as fitting:
        fitting.wait_for_text(SOME_FITTED)
        lost, *others = workers_of(fitting)
        lost.kill()
        assert "start again to resume" in ending(fitting, 1)
        assert survivors(others) == []


def workers_of(process):
    found = []
    for child in process.family():
        with suppress(psutil.NoSuchProcess):  # libraries run short commands while they load
            if "popen_loky" in " ".join(child.cmdline()):
                found.append(child)
    return found


def test_damaged_entries_are_made_again_and_a_pickle_is_never_loaded(small, filled_cache, tmp_path):
    [database] = filled_cache.rglob("cache.db")
    mark = tmp_path / "unpickled"
    with closing(sqlite3.connect(database)) as connection, connection:

        def entries(kind):
            query = "SELECT rowid, filename FROM Cache WHERE key LIKE ? ORDER BY key"
            rows = connection.execute(query, [f"{kind} %"])
            return [(row, name and database.parent / name) for row, name in rows]

        (_, flipped), (planted_row, planted) = entries("country")
        (cut, _), (lost, _), _, _ = entries("fit")  # these lie in the database itself
        content = bytearray(flipped.read_bytes())
        content[len(content) // 2] ^= 1
        flipped.write_bytes(content)
        planted.write_bytes(pickle.dumps(LeavesAMark(mark)))
        connection.execute("UPDATE Cache SET mode = ? WHERE rowid = ?", [MODE_PICKLE, planted_row])
        connection.execute("UPDATE Cache SET value = substr(value, 1, 1000) WHERE rowid = ?", [cut])
        gone = "UPDATE Cache SET mode = ?, filename = 'gone.val', value = NULL WHERE rowid = ?"
        connection.execute(gone, [MODE_BINARY, lost])

    assert came_from_cache(run("fit", small.folder, cache=filled_cache)) == 2
    assert not mark.exists()
    small.check_cache(filled_cache)


def test_a_damaged_database_is_rebuilt(small, filled_cache):
    [database] = filled_cache.rglob("cache.db")
    for path in database.parent.glob("cache.db*"):
        path.unlink()
    database.write_bytes(b"not a database " * 1000)

    assert "was damaged" in run("fit", small.folder, cache=filled_cache)
    small.check_cache(filled_cache)


@needs_posix
def test_a_cache_without_room_costs_no_result(small, tmp_path):
    cache, out = tmp_path / "cache", tmp_path / "estimates.parquet"
    said = run("export", small.folder, "--out", out, cache=cache, within=files_of_at_most(300))

    assert said.count("cannot be used") == 1
    check_export(out, small)
    assert [path for path in cache.rglob("*.val") if path.stat().st_size == 300 * 1024] == []


@needs_posix
def test_a_cache_without_room_is_still_read(small, filled_cache):
    gc.collect()  # closes this process's connections, and with them the database's journal
    said = run("fit", small.folder, cache=filled_cache, within=files_of_at_most(0))
    assert "cannot be used" in said
    assert came_from_cache(said) == small.districts


@pytest.mark.slow
@pytest.mark.parametrize("kilobytes", [16, 1000])
def test_a_really_full_disk_costs_no_result(small, tmp_path, kilobytes):
    """It holds the compiled simulator too. The disk is a tmpfs that only the command sees."""
    disk, out = tmp_path / "disk", tmp_path / "estimates.parquet"
    disk.mkdir()
    script = f'mount -t tmpfs -o size={kilobytes}k tmpfs "$0" && exec "$@"'
    within = "unshare", "--mount", "sh", "-c", script, disk
    if subprocess.run(["env", *within, "true"], capture_output=True).returncode:
        pytest.skip("this user cannot mount a tmpfs")

    env = {"NUMBA_CACHE_DIR": disk / "numba"}
    said = run("export", small.folder, "--out", out, cache=disk, env=env, within=within)
    assert "cannot be used" in said
    check_export(out, small)


@needs_posix
@pytest.mark.parametrize(
    "file_name",
    [
        "estimates.csv",
        *(
            pytest.param(f"estimates.{ending}", marks=pytest.mark.slow)
            for ending in ("xlsx", "gpkg", "geojson", "parquet")
        ),
    ],
)
def test_an_export_without_room_keeps_the_earlier_file(larger, tmp_path, file_name):
    out = tmp_path / file_name
    out.write_bytes(b"earlier")
    said = run("export", larger.folder, "--out", out, within=files_of_at_most(200), status=2)

    assert f"{file_name}: This cannot be written" in said
    assert list(tmp_path.iterdir()) == [out]
    assert out.read_bytes() == b"earlier"


@needs_posix
@pytest.mark.parametrize(
    "name", ["SIGINT", *(pytest.param(n, marks=pytest.mark.slow) for n in ("SIGTERM", "SIGKILL"))]
)
def test_an_interrupted_export_leaves_no_half_written_file(larger, tmp_path, name):
    out = tmp_path / "estimates.gpkg"
    with start("export", larger.folder, "--out", out) as exporting:
        exporting.wait_until(lambda: any(tmp_path.iterdir()), pause=0.001)
        exporting.popen.send_signal(signal.Signals[name])
        ending(exporting, -signal.SIGKILL if name == "SIGKILL" else 128 + signal.Signals[name])

    # Nothing can tidy up after SIGKILL, but what it leaves is hidden and has another name.
    left = [path.name for path in tmp_path.iterdir()]
    assert all(name == "SIGKILL" and file.startswith(".draft-") for file in left)


def test_two_fits_share_one_cache(small, tmp_path):
    with (
        start("fit", small.folder, cache=tmp_path) as one,
        start("fit", small.folder, cache=tmp_path) as other,
    ):
        assert "Warning" not in ending(one) + ending(other)
    small.check_cache(tmp_path)


def test_the_cache_keeps_to_its_limit_and_can_be_shown_and_cleared(small, tmp_path):
    cache, out = tmp_path / "cache", tmp_path / "estimates.parquet"
    own = cache / "results" / "report.txt"
    own.parent.mkdir(parents=True)
    own.write_bytes(b"not the cache's")
    limited = {"cache": cache, "env": {"HIVATLAS_CACHE_LIMIT_MB": 1}}

    def held():
        return sum(path.stat().st_size for path in cache.rglob("*.val"))

    run("export", small.folder, "--out", out, **limited)
    check_export(out, small)
    assert held() <= 1_000_000
    run("fit", small.folder, cache=cache)
    assert held() > 1_000_000  # so the limit was what held it

    shown = run("cache", **limited)
    assert str(cache) in shown
    assert "of at most 1 MB" in shown
    assert ": 0 entries" not in shown

    assert ": 0 entries" in run("cache", "--clear", **limited)
    assert held() == 0
    assert own.read_bytes() == b"not the cache's"
