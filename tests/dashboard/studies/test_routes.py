import re
import time
from html import unescape

import pytest

from dashboard.server.guards import web_application
from dashboard.studies.permission import Uploads
from dashboard.studies.shelf import MOST_OPEN
from data.library import changes
from data.study.reading import read_study
from tests.dashboard.studies.atlas import malawi_nearby, shelved
from tests.pseudo_language import bypassed, in_pseudo_language
from tests.studies import made_up_folder, made_up_study

OWN = {
    "X-Requested-With": "hivatlas",
    "Origin": "http://localhost",
    "Sec-Fetch-Site": "same-origin",
}


@pytest.fixture
def shelf(tmp_path):
    with shelved(tmp_path) as shelf:
        yield shelf


def client_of(shelf, uploads=Uploads.THIS_COMPUTER):
    return web_application(shelf, "/atlas/", local_only=True, uploads=uploads).test_client()


@pytest.fixture
def client(shelf):
    return client_of(shelf)


def do(client, action, /, **values):
    response = client.post(f"/atlas/studies/{action}", json=values, headers=OWN)
    assert response.status_code == 200, response.text
    return response.json


def add(shelf, title="Other", districts=1):
    return changes.add_copy(shelf.library, made_up_study(1, 1, districts), title)


def until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_the_link_names_the_study_and_old_links_keep_theirs(shelf, client):
    other = add(shelf)
    assert len(client.get("/atlas/data/study").json["areas"]) == 4
    assert len(client.get(f"/atlas/data/study?study={other}").json["areas"]) == 3
    assert "Other" in client.get(f"/atlas/_dash-layout?STUDY={other}").text
    assert client.get(f"/atlas/data/view?study={other}").json["view"]["study"] == other
    for path in ("", "data/layer", "download/table.csv", "studies-keep"):
        response = client.get(f"/atlas/{path}?study=../served")
        assert response.status_code == 404
        assert "not on this server" in response.text


@pytest.mark.parametrize(
    ("uploads", "headers", "status"),
    [
        (Uploads.OFF, OWN, 403),
        (Uploads.THIS_COMPUTER, OWN, 200),
        (Uploads.THIS_COMPUTER, {"Origin": "http://localhost"}, 403),
        (Uploads.THIS_COMPUTER, OWN | {"Origin": "http://localhost:9"}, 403),
        (Uploads.THIS_COMPUTER, OWN | {"Origin": "https://atlas.example"}, 403),
        (Uploads.THIS_COMPUTER, OWN | {"X-Forwarded-For": "192.0.2.1"}, 403),
        (Uploads.THIS_COMPUTER, OWN | {"Host": "rebound.example"}, 403),
        (
            Uploads.ON,
            OWN | {"Origin": "https://atlas.example", "X-Forwarded-For": "192.0.2.1"},
            200,
        ),
        (Uploads.ON, OWN | {"Sec-Fetch-Site": "same-site"}, 403),
        (Uploads.ON, {"X-Requested-With": "x", "Origin": "https://other.example"}, 403),
    ],
)
def test_who_may_change_a_study(shelf, uploads, headers, status):
    other, client = add(shelf), client_of(shelf, uploads)
    values = {"id": other, "confirmed": True}
    assert client.post("/atlas/studies/delete", json=values, headers=headers).status_code == status
    assert shelf.library.ids() == ([] if status == 200 else [other])


def test_only_an_upload_may_be_large(client):
    draft, body = do(client, "new")["draft"], b"0\n" * 1_500_000
    for path, status in [(f"studies/upload?draft={draft}&name=a.bin", 200), ("data/draft", 413)]:
        assert client.post(f"/atlas/{path}", data=body, headers=OWN).status_code == status


def test_a_fit_waits_its_turn_and_can_be_cancelled_and_resumed(
    shelf, client, tmp_path, monkeypatch
):
    until(lambda: shelf.served.progress.finished)
    monkeypatch.setenv("HIVATLAS_CACHE", str(tmp_path / "empty"))
    ahead = shelf._pool.join("another fit", 1)
    study = shelf.open(other := add(shelf))
    assert "Waiting for another" in client.get("/atlas/studies").text
    do(client, "cancel", id=other)
    assert "cancelled" in client.get(f"/atlas/data/progress?study={other}").json["error"]
    assert client.get(f"/atlas/download/study.csv?study={other}").status_code == 503
    do(client, "resume", id=other)
    client.get(f"/atlas/data/view?study={other}")  # looking at it puts it first
    until(lambda: study.progress.finished)
    assert (study.progress.done, study.progress.error) == (1, None)
    ahead.close()


def test_only_the_latest_studies_stay_in_memory(shelf):
    ids = [add(shelf) for _ in range(MOST_OPEN + 1)]
    studies = [shelf.open(each) for each in ids]
    until(lambda: all(study.progress.finished for study in studies))
    shelf.open(ids[0])
    shelf.refresh()
    assert [each for each in ids if not shelf.if_open(each)] == [ids[1]]
    assert shelf.library.was_fitted(ids[1])


def test_an_edit_of_the_served_study_is_kept_in_a_copy(shelf, client):
    until(lambda: shelf.served.progress.finished)
    go = do(client, "keep?year=2015&edit=AAA_1_1~refit~2018:1234")["go"]
    (copy,) = shelf.library.ids()
    assert go == f"./?year=2015&study={copy}"
    assert read_study(shelf.folder(copy)).art.query("final")["on_art"].tolist() == [1234]
    assert not read_study(shelf.served.folder).art["final"].any()


def test_a_failed_download_is_told_and_can_be_tried_again(shelf, client, tmp_path, monkeypatch):
    with malawi_nearby(tmp_path, monkeypatch) as server:
        files, server.files = server.files, {}
        do(client, "example", name="malawi")
        until(lambda: 'role="alert"' in client.get("/atlas/studies").text)
        assert shelf.library.ids() == []
        assert "--from" not in client.get("/atlas/studies").text
        server.files = files
        do(client, "example?lang=fr", name="malawi")
        do(client, "example", name="malawi")
        until(lambda: "data-go" in client.get("/atlas/studies?example=malawi").text)
    (study_id,) = shelf.library.ids()
    page = client.get("/atlas/" + do(client, "change", id=study_id)["go"][2:]).text
    assert "Districts du Malawi" in page
    assert "e.csv" in page and "Save and fit again" in page


def test_every_sentence_comes_from_the_catalogue(shelf, client, tmp_path):
    folder, other = made_up_folder(tmp_path / "own", 1, 1, 2), add(shelf)
    draft = do(client, "new")["draft"]
    own = ["HIV Atlas", "Other", "Made-up study", "Azania District Province AAA", "area_id year"]
    own += ["English Français Português"]  # each language is offered under its own name
    own += ["on_art Nowhere csv geojson toml", *(path.name for path in folder.iterdir())]

    def words(path):
        page = re.sub(
            r"(?s)<select name=\"country\".*?</select>", "", client.get(f"/atlas/{path}").text
        )
        return unescape(re.sub(r"<small>[^<]* · [^<]*</small>|<[^>]*>", " ", page))

    def upload(name, content):
        client.post(f"/atlas/studies/upload?draft={draft}&name={name}", data=content, headers=OWN)

    with in_pseudo_language():
        for path in folder.iterdir():
            upload(path.name, path.read_bytes())
        pages = [words(f"studies-add?draft={draft}")]
        upload("art.csv", "area_id,year,on_art\nNowhere,2018,5\n")
        pages += map(
            words, [f"studies-add?draft={draft}", "studies-add", f"studies-manage?id={other}"]
        )
        pages += [words("studies-keep?edit=AAA_1_1~what_if~2018:5"), words("?study=gone")]
        listed = words("studies")
    assert bypassed(" ".join(pages), own) == []
    assert bypassed(re.sub(r"\S+[./]\S+", "", listed), own) == []
