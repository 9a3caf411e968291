from concurrent.futures import ThreadPoolExecutor

import pytest

from dashboard.views import line as module
from tests.dashboard.editor.editing import wait_until


@pytest.fixture
def line(monkeypatch):
    monkeypatch.setattr(module, "LONGEST_TURN_SECONDS", 600)
    monkeypatch.setattr(module, "LONGEST_WAY_SECONDS", 600)
    return module.Line()


def test_turns_come_in_order_of_arrival_and_long_work_after_them(line):
    served = []

    def visit(number):
        line.join()
        served.append(number)
        line.leave()

    def work():
        line.give_way()
        served.append("work")

    with ThreadPoolExecutor(6) as threads:
        line.join()
        threads.submit(work)
        for number in range(4):
            threads.submit(visit, number)
            wait_until(lambda: len(line) == number + 2)  # noqa: B023
        threads.submit(line.leave).result()  # which has no turn to end
        assert served == []
        line.leave()
    assert served == [0, 1, 2, 3, "work"]


def test_a_slow_request_does_not_hold_up_the_next(line, monkeypatch):
    monkeypatch.setattr(module, "LONGEST_TURN_SECONDS", 0.01)
    line.join()
    with ThreadPoolExecutor(1) as other:
        other.submit(line.join).result(120)
        line.leave()
        assert len(line) == 1
        other.submit(line.leave).result()
    assert len(line) == 0
