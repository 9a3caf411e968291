import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from dashboard.views.jobs import BusyError
from dashboard.views.line import LINE
from dashboard.views.refit_queue import MOST_WAITING, REFITS
from data.problems import InputError
from engine.edits import ArtEdit
from tests.dashboard.editor.editing import DISTRICT, refits_held, wait_until


def what_if(people):
    return (ArtEdit(DISTRICT, ((2018, people),), mode="what_if"),)


def test_identical_requests_share_a_computation_and_finished_ones_never_wait(results):
    finished = REFITS.results(results, what_if(1001))
    with ThreadPoolExecutor(MOST_WAITING) as crowd:
        with refits_held() as computed:
            same = [
                crowd.submit(REFITS.results, results, what_if(1002)) for _ in range(MOST_WAITING)
            ]
            wait_until(lambda: REFITS.waiting == MOST_WAITING)
            assert REFITS.results(results, what_if(1001)) is finished
            for people in (1002, 1003):  # even a repeat would hold one more thread
                with pytest.raises(BusyError):
                    REFITS.results(results, what_if(people))
        assert {each.result().edits for each in same} == {what_if(1002)}
    assert computed == [what_if(1002)]


def test_a_refit_gives_way_to_those_who_browse(results, monkeypatch):
    pauses = []
    monkeypatch.setattr(LINE, "give_way", lambda: pauses.append(threading.current_thread().name))
    REFITS.results(results, what_if(1005)).estimates("deaths", [DISTRICT])
    assert pauses and all(name.startswith("refit") for name in pauses)


def test_failures_give_their_places_back(results):
    for _ in range(MOST_WAITING + 1):
        with pytest.raises(InputError, match="not a number of people"):
            REFITS.results(results, what_if(-1))
    assert REFITS.results(results, what_if(1004)).edits == what_if(1004)
