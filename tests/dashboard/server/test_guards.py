import gzip
import json
import os
from itertools import count
from types import SimpleNamespace
from urllib.parse import quote

import flask
import pytest

from dashboard.page import map_payloads
from dashboard.server.dash_app import ASSETS
from dashboard.server.guards import OnePerRequest, web_application
from engine.running.run import Progress, unfitted
from tests.studies import made_up_study


@pytest.fixture(scope="module")
def source():
    return SimpleNamespace(results=unfitted(made_up_study()), progress=Progress(1, 4, 0, 1))


@pytest.fixture(scope="module")
def client(source):
    return web_application(source, "/atlas/", local_only=True).test_client()


@pytest.mark.parametrize(
    ("progress", "status"),
    [
        (Progress(1, 4, 0, 1), "fitting"),
        (Progress(4, 4, 1, 1, finished=True), "ready"),
        (Progress(1, 4, 0, 1, finished=True, error="It broke."), "problem"),
    ],
)
def test_health(client, source, monkeypatch, progress, status):
    monkeypatch.setattr(source, "progress", progress)
    response = client.get("/atlas/health")
    assert response.status_code == 200
    assert response.json == {
        "status": status,
        "districts_done": progress.done,
        "districts": 4,
        "problem": progress.error,
    }


@pytest.mark.parametrize(
    "path", ["/atlas/", "/atlas/data/study", "/atlas/assets/atlas.js", "/atlas/download/a.b", "/x"]
)
def test_every_answer_has_the_security_headers(client, path):
    headers = client.get(path).headers
    policy = dict(part.split(" ", 1) for part in headers["Content-Security-Policy"].split("; "))
    assert policy.get("script-src", policy["default-src"]) == "'self'"
    assert policy["frame-ancestors"] == "'none'"
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert headers["Referrer-Policy"] == "no-referrer"
    assert "Access-Control-Allow-Origin" not in headers


@pytest.mark.parametrize("host", ["localhost", "LocalHost:9000", "127.0.0.1:8050", "[::1]:8050"])
def test_this_computers_names_are_answered(client, host):
    assert client.get("/atlas/health", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize(
    "host", ["site.example:8050", "localhost.example", "127.0.0.1.example", "[", ""]
)
def test_other_names_are_refused_on_loopback(client, host):
    response = client.get("/atlas/data/study", headers={"Host": host})
    assert response.status_code == 403
    assert "Host header" in response.text


def test_any_name_is_answered_when_open_to_the_network(source):
    client = web_application(source, "/", local_only=False).test_client()
    assert client.get("/health", headers={"Host": "office.example:8050"}).status_code == 200


def test_no_route_reads_a_path_that_the_visitor_chose(client, tmp_path, caplog):
    private = tmp_path / "private.json"
    private.write_text("not for visitors", "utf-8")
    relative = os.path.relpath(private, ASSETS).replace(os.sep, "/")
    paths = [private.as_posix(), relative, "../" * 12 + relative, relative.replace("/", "\\")]
    spellings = paths + [quote(path, safe="").replace(".", "%2e") for path in paths]

    starts = {rule.rule.partition("<")[0] for rule in client.application.url_map.iter_rules()}
    starts.add("/atlas/_dash-component-suites/dash/")
    for start in starts:
        for path in spellings:
            for url in (start + path, f"{start}?area={path}&file={path}"):
                response = client.get(url)
                assert b"not for visitors" not in response.data
                assert response.status_code < 500, url
    assert caplog.records == []


def test_a_map_is_made_once_for_each_version_of_the_study(client, source, monkeypatch):
    made = []

    def layer_payload(results, view):
        made.append(view)
        return {"title": results.study.settings.title, "filling": [0] * 1000}

    def title(query="indicator=deaths", host="localhost"):
        headers = {"Accept-Encoding": "gzip", "Host": host}
        response = client.get(f"/atlas/data/layer?{query}", headers=headers)
        assert response.headers.getlist("X-Content-Type-Options") == ["nosniff"]
        ok = response.status_code == 200
        return json.loads(gzip.decompress(response.data))["title"] if ok else None

    monkeypatch.setattr(map_payloads, "layer_payload", layer_payload)
    assert title() == title() == "Made-up study"
    assert len(made) == 1
    assert title(host="site.example") is None
    title("indicator=plhiv")
    assert len(made) == 2
    assert client.get("/atlas/data/layer?indicator=deaths").json["title"] == "Made-up study"
    monkeypatch.setattr(source, "results", unfitted(made_up_study(title="Another")))
    assert title() == "Another"


def test_a_request_sees_one_version_however_often_it_looks():
    class Changing:
        results = 0

        @property
        def progress(self):
            if self.results == 0:  # a country finishes between the two reads
                self.results = next(versions)
                return "of 0"
            return f"of {self.results}"

    versions, changing = count(1), Changing()
    held, app = OnePerRequest(changing), flask.Flask(__name__)
    with app.test_request_context():
        assert (held.results, held.progress) == (1, "of 1")
        changing.results = next(versions)
        assert (held.results, held.progress) == (1, "of 1")
    with app.test_request_context():
        assert (held.results, held.progress) == (2, "of 2")
