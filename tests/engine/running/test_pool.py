import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor

import pytest

from engine.running.pool import Pool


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
