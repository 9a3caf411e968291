import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor

import pytest

from engine.running import run as running
from engine.running.pool import Pool
from tests.studies import made_up_study


def test_fits_take_turns_on_the_same_workers():
    pool = Pool()
    first, second = pool.join("first", 1), pool.join("second", 1)
    assert (pool.is_waiting("first"), pool.is_waiting("second")) == (False, True)
    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(list, second.map(threading.get_ident, [()]))
        worker = list(first.map(threading.get_ident, [()]))
        assert not waiting.done()
        pool.put_first("second")
        assert waiting.result() == worker

        paused = threads.submit(list, first.map(threading.get_ident, [()]))
        first.close()
        with pytest.raises(CancelledError):
            paused.result()
    assert list(second.map(threading.get_ident, [()])) == worker
    second.close()
    assert worker[0] not in [thread.ident for thread in threading.enumerate()]


def test_the_country_that_is_looked_at_is_taken_first(tmp_path, monkeypatch):
    monkeypatch.setenv("HIVATLAS_CACHE", str(tmp_path))
    begun, both = [], threading.Barrier(2)

    def begin(study, *_):
        begun.extend(study.countries)
        both.wait(60)  # one worker has two countries under way
        raise ValueError

    monkeypatch.setattr(running, "CountryFit", begin)
    run = running.Run(made_up_study(4, 1, 1), workers=1)
    run.hurry("DDD")
    run.start().wait()
    assert set(begun[:2]) == {"DDD", "AAA"}
