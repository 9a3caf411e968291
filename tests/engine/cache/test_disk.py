import gc
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from data.problems import InputError
from engine.cache.disk import DiskCache


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("HIVATLAS_CACHE", str(tmp_path))


def record(number, size=100):
    return {"number": number, "array": np.full(size, number % 256, np.uint8)}


def closed_database(entries):
    store = DiskCache()
    for number in range(entries):
        store.put(f"key {number}", record(number))
    path = store.folder / "cache.db"
    del store
    gc.collect()  # the last connection to close moves the journal into the database
    return path


def check_usable(entries):
    store = DiskCache()
    for number in range(entries):
        found = store.get(f"key {number}")
        assert found is None or (found["array"] == number).all()
    for _ in range(2):  # the first may be lost with the damage that it uncovers
        store.put("new", record(7))
    assert store.get("new")["number"] == 7


@pytest.mark.parametrize("seed", range(20))
def test_random_damage_never_gives_a_wrong_record_or_a_dead_cache(seed):
    database, random = closed_database(20), np.random.default_rng(seed)
    content = np.fromfile(database, np.uint8)
    content[random.choice(np.flatnonzero(content), 1 + seed)] = random.integers(256, size=1 + seed)
    database.write_bytes(content[: len(content) // 2 if seed % 7 == 6 else None].tobytes())
    check_usable(20)


@pytest.mark.parametrize(
    "damage",
    [
        "ALTER TABLE Cache DROP COLUMN mode",
        "UPDATE Settings SET value = 'text' WHERE key = 'size'",
        "INSERT INTO Settings VALUES ('disk_unknown', 1)",
    ],
)
def test_a_database_with_other_contents_is_started_afresh(damage):
    with closing(sqlite3.connect(closed_database(3))) as connection, connection:
        connection.execute(damage)
    check_usable(3)


def test_a_large_entry_evicts_as_many_small_ones_as_it_must(monkeypatch):
    monkeypatch.setenv("HIVATLAS_CACHE_LIMIT_MB", "4")
    store = DiskCache()
    for number in range(90):
        store.put(f"key {number}", record(number, 40_000))
    store.get("key 0")
    store.put("large", record(1, 2_000_000))
    store.put("larger than the cache", record(1, 5_000_000))

    assert store.usage()[1] <= 4_000_000
    kept = [key for key in ("key 0", "key 1", "key 89", "large") if store.get(key)]
    assert kept == ["key 0", "key 89", "large"]


def test_a_cache_that_is_cleared_under_a_server_goes_on_being_shared():
    serving = DiskCache()
    serving.put("old", record(1))
    DiskCache().clear()
    assert serving.get("old") is None
    serving.put("new", record(2, 50_000))
    assert DiskCache().get("new")["number"] == 2


def test_a_folder_that_cannot_be_made_is_warned_of_once(tmp_path, monkeypatch, caplog):
    (tmp_path / "file").touch()
    monkeypatch.setenv("HIVATLAS_CACHE", str(tmp_path / "file"))
    store = DiskCache()
    store.put("key", record(1))
    assert store.get("key") is None
    assert caplog.text.count("set HIVATLAS_CACHE") == 1


@pytest.mark.parametrize("limit", ["0", "-5", "2 GB"])
def test_a_limit_must_be_a_size(monkeypatch, limit):
    monkeypatch.setenv("HIVATLAS_CACHE_LIMIT_MB", limit)
    with pytest.raises(InputError, match="is not a size"):
        DiskCache()
