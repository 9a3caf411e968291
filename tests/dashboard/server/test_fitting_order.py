"""The country that a visitor looks at is fitted first."""

import threading

import pytest

from dashboard.server.guards import web_application
from dashboard.studies.shelf import Shelf
from engine.running import run as running
from tests.studies import made_up_folder

CLICK = {
    "output": "area.children",
    "outputs": {"id": "area", "property": "children"},
    "inputs": [{"id": "area-request", "property": "data", "value": {"query": "area=DDD_1_1"}}],
    "changedPropIds": ["area-request.data"],
}
LOOKS = {
    "a link": lambda client: client.get("/data/view?area=DDD_1_1"),
    "its map": lambda client: client.get("/data/layer?within=DDD"),
    "a click": lambda client: client.post("/_dash-update-component", json=CLICK),
}


@pytest.mark.parametrize("look", LOOKS)
def test_it_begins_next_and_no_other_begins_until_it_is_done(look, tmp_path, monkeypatch):
    monkeypatch.setenv("HIVATLAS_CACHE", str(tmp_path / "cache"))
    events, under_way, looked = [], threading.Semaphore(0), threading.Event()

    class Watched(running.CountryFit):
        def run(self):
            events.append(f"{self.tree.top} begins")
            under_way.release()
            assert looked.wait(120)
            result = super().run()
            events.append(f"{self.tree.top} ends")
            return result

    monkeypatch.setattr(running, "CountryFit", Watched)
    shelf = Shelf(made_up_folder(tmp_path / "study", 4, 1, 1), None, 1, lambda news: None)
    client = web_application(shelf, "/", local_only=True).test_client()
    try:
        shelf.served.start()
        assert under_way.acquire(timeout=120) and under_way.acquire(timeout=120)
        assert LOOKS[look](client).status_code == 200
        client.get("/data/layer")  # the whole map, as it fills, changes nothing
        looked.set()
        while not shelf.served.progress.finished:
            under_way.acquire(timeout=0.05)
    finally:
        looked.set()
        shelf.stop()
    assert set(events[:2]) == {"AAA begins", "BBB begins"}
    assert events.index("DDD ends") < events.index("CCC begins")
    assert shelf.served.results.areas["ready"].all()
