import socket
import threading
from itertools import pairwise
from urllib.parse import urlsplit

import pytest

from bench.command import PATIENCE_SECONDS, fetch
from dashboard.server import guards as application
from dashboard.server import listening as server
from dashboard.server import tuning
from data.problems import InputError
from data.study.reading import read_study
from engine.running.run import fit
from engine.scenarios import refit
from tests.studies import made_up_folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = made_up_folder(tmp_path_factory.mktemp("study"), 1, 1, 2)
    fit(read_study(folder))
    return folder


def serve_briefly(folder, meanwhile=lambda url: None, **options):
    """What was announced. `meanwhile` runs while the page is served."""
    said = []

    def watch(progress):
        meanwhile(next(word for line in said for word in line.split() if "://" in word))
        raise KeyboardInterrupt

    usual = {"host": "127.0.0.1", "port": 0, "prefix": "/", "workers": 1, "open_browser": False}
    server.serve(folder, announce=said.append, watch=watch, **usual | options)
    return "\n".join(said)


def test_a_long_reply_pauses_for_others_and_arrives_whole(folder, monkeypatch):
    sizes, send = [], tuning.FairChannel.send

    def counted(channel, *arguments, **options):
        sizes.append(send(channel, *arguments, **options))
        return sizes[-1]

    def download(url):
        response = fetch(f"{url}download/study.csv")
        assert len(response.read()) == int(response.headers["Content-Length"]) > 1000

    monkeypatch.setattr(tuning, "BYTES_IN_A_ROW", 10)
    monkeypatch.setattr(tuning.FairChannel, "send", counted)
    serve_briefly(folder, download)
    assert len(sizes) > 2 and not any(map(min, pairwise(sizes)))


def test_a_wider_address_is_warned_of(folder, monkeypatch):
    class SeemsWide(socket.socket):
        """Bound to loopback like every other socket of the tests, but reporting otherwise."""

        def getsockname(self):
            return "0.0.0.0", super().getsockname()[1]

    def listen(host, port):
        return SeemsWide(fileno=socket.create_server(("127.0.0.1", 0)).detach())

    assert "Warning" not in serve_briefly(folder)
    monkeypatch.setattr(server, "listen", listen)
    said = serve_briefly(folder, host="0.0.0.0")
    assert "Warning: other computers can reach" in said
    assert "no login" in said


def test_the_page_is_served_while_the_simulator_warms_up(folder, monkeypatch):
    began, may_end = threading.Event(), threading.Event()
    monkeypatch.setattr(refit, "warm_up", lambda: (began.set(), may_end.wait()))

    def meanwhile(url):
        assert began.wait(PATIENCE_SECONDS)
        assert fetch(url + "data/layer").status == 200
        may_end.set()

    serve_briefly(folder, meanwhile)
    assert may_end.is_set()


def test_the_browser_is_opened_on_a_page_that_answers(folder, monkeypatch):
    opened, statuses = threading.Event(), []
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setattr(
        server.webbrowser, "open", lambda url: (statuses.append(fetch(url).status), opened.set())
    )
    serve_briefly(folder, lambda url: opened.wait(PATIENCE_SECONDS), open_browser=True)
    assert statuses == [200]


def test_a_request_that_is_cut_off_by_the_stop_logs_nothing(folder, monkeypatch, caplog):
    threads, began, may_end = [], threading.Event(), threading.Event()

    def slow_health(progress):
        threads.append(threading.current_thread())
        began.set()
        may_end.wait()
        return {}

    def meanwhile(url):
        client.connect(("127.0.0.1", urlsplit(url).port))
        monkeypatch.setattr(application, "_health", slow_health)
        client.sendall(b"GET /health HTTP/1.1\r\n\r\n")
        assert began.wait(PATIENCE_SECONDS)

    monkeypatch.setattr(server, "GRACE_SECONDS", 0)
    with socket.socket() as client:
        serve_briefly(folder, meanwhile)
        may_end.set()
        threads[0].join(PATIENCE_SECONDS)
    assert not threads[0].is_alive()
    assert caplog.records == []


@pytest.mark.parametrize("prefix", ["/<path:x>/", "/a b/", "/../", "https://example.org/atlas"])
def test_a_prefix_must_be_a_plain_path(folder, prefix):
    with pytest.raises(InputError, match=r"--prefix: .* is not a plain path"):
        serve_briefly(folder, prefix=prefix)


def test_a_host_that_is_no_address_is_named(folder):
    with pytest.raises(InputError, match=r"--host: .* is not an address of this computer"):
        serve_briefly(folder, host="two..dots")


@pytest.mark.parametrize(
    ("named", "options", "status"),
    [
        (False, {}, 200),
        (False, {"uploads": False}, 403),
        (False, {"prefix": "/atlas/"}, 403),
        (True, {}, 403),
        (True, {"uploads": True}, 200),
    ],
)
def test_uploads_are_on_unasked_only_for_one_persons_server(
    folder, monkeypatch, named, options, status
):
    monkeypatch.setattr("data.bundled.BUNDLED_STUDY", folder)
    statuses = []

    def begin_a_study(url):
        statuses.append(fetch(f"{url}studies/new", b"", {"X-Requested-With": "test"}).status)

    serve_briefly(folder if named else None, begin_a_study, **options)
    assert statuses == [status]
