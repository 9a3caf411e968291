"""`hivatlas serve`, as its own process."""

import re
import shutil
import socket
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

from bench.command import Process, Server, fetch
from tests.browser.browsing import Visitor
from tests.browser.conftest import browser, visit  # noqa: F401
from tests.dashboard.editor.editing import Editor
from tests.process.processes import (
    SOME_FITTED,
    came_from_cache,
    ending,
    needs_posix,
    press_ctrl_c,
    run,
    survivors,
)

pytestmark = pytest.mark.slow

# ruff: noqa: F811

MANUAL = Path(__file__).parents[2] / "docs" / "deployment.md"
LOGIN = {"username": "amina", "password": "made up for this test"}


@pytest.fixture(scope="module")
def folder(small, tmp_path_factory):
    """A test that edits it must leave it usable."""
    return shutil.copytree(small.folder, tmp_path_factory.mktemp("served") / "étude 1")


@pytest.fixture(scope="module")
def server(folder):
    with Server(folder, "--prefix", "/atlas/", env={"FLASK_DEBUG": 1, "DASH_DEBUG": "true"}) as it:
        it.wait_for_status("ready")
        yield it
        it.popen.terminate()
        assert "Warning" not in ending(it)


def test_it_listens_on_loopback_alone_with_debugging_off(server):
    sockets = [each for process in server.family() for each in process.net_connections()]
    assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}
    assert '"ui":false' in fetch(server.url).read().decode()


def test_a_port_in_use_is_named_before_the_study_is_read(server, tmp_path):
    port = re.search(r":(\d+)/", server.url)[1]
    said = run("serve", tmp_path / "no such study", "--port", port, "--no-browser", status=2)
    assert f"Port {port} is in use" in said
    assert "--port 805" in said


def test_requests_have_size_limits(server):
    def status(head):
        port = int(re.search(r":(\d+)/", server.url)[1])
        with socket.create_connection(("127.0.0.1", port)) as connection:
            connection.sendall(f"POST /atlas/ HTTP/1.1\r\n{head}\r\n\r\n".encode())
            return int(connection.recv(100).split()[1])

    assert status("Content-Length: 2000001") == 413
    assert status("Cookie: " + "a" * 33_000) == 431
    largest_upload = b"A" * 1_100_000
    assert fetch(server.url + "health", largest_upload).status == 405
    assert fetch(server.url + "?compare=" + "A" * 7000).status == 200


def use_the_atlas(visitor):
    visitor.search("Azania District 1.2")
    expect(visitor.page.locator("#area h2")).to_have_text("Azania District 1.2")
    assert visitor.traces()
    visitor.button("Download").click()
    saved, _ = visitor.download("The numbers on this map as CSV")
    assert "AAA_1_2" in set(pd.read_csv(saved)["area_id"])
    visitor.page.keyboard.press("Escape")
    visitor.button("Edit ART").click()
    editor = Editor(visitor)
    editor.upload("art.csv", b"year,on_art\n2018,1234\n")
    editor.run()
    assert "1234" in visitor.parameters["edit"][0]
    visitor.button("Table").click()
    expect(visitor.page.locator(".ag-row[row-id='AAA_1_2']")).to_be_visible()


def test_the_page_works_under_a_prefix_and_the_security_policy(server, visit):
    assert server.url.endswith("/atlas/")
    use_the_atlas(visit(server.url))
    assert fetch(server.url.removesuffix("atlas/") + "data/study").status == 404


@contextmanager
def nginx_as_in_the_manual(upstream, home):
    nginx = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if not (nginx and shutil.which("openssl")):
        pytest.skip("nginx or openssl is not installed")
    certify = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost "
        "-keyout key.pem -out certificate.pem"
    )
    subprocess.run(certify.split(), cwd=home, check=True, capture_output=True)
    (home / "passwords").write_text("{username}:{{PLAIN}}{password}".format(**LOGIN), "utf-8")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    site = re.search(r"```nginx\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)[1]
    site = site.replace("/etc/hivatlas", str(home))
    site, listens = re.subn(r"listen \S+", f"listen 127.0.0.1:{port}", site)
    site, passes = re.subn(r"http://127\.0\.0\.1:8050", upstream, site)
    assert listens == passes == site.count("proxy_pass") == 1
    spools = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
    (home / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; error_log stderr; events {}"
        f"http {{ access_log off; {' '.join(f'{s}_temp_path {s};' for s in spools)} {site} }}",
        "utf-8",
    )

    def listening():
        with suppress(ConnectionError), socket.create_connection(("127.0.0.1", port)):
            return True

    with Process([nginx, "-p", home, "-c", home / "nginx.conf", "-e", "stderr"]) as proxy:
        proxy.wait_until(listening)
        yield f"https://127.0.0.1:{port}/atlas/"


def test_the_page_works_behind_the_documented_proxy(server, browser, tmp_path):
    with (
        nginx_as_in_the_manual(server.url.removesuffix("/atlas/"), tmp_path) as url,
        browser.new_context(ignore_https_errors=True) as stranger,
        browser.new_context(ignore_https_errors=True, http_credentials=LOGIN) as member,
    ):
        assert stranger.request.get(url + "health").status == 401
        by_name = member.request.get(url + "health", headers={"Host": "atlas.example.org"})
        assert by_name.json()["status"] == "ready"

        visitor = Visitor(member).open(url.removesuffix("/"))
        use_the_atlas(visitor)
        assert visitor.errors == []
        assert [r for r in visitor.requests[1:] if not r.startswith((url, "blob:", "data:"))] == []


def test_an_edited_study_is_taken_up_once_it_is_usable(server, folder, visit):
    def on_art():
        table = pd.read_csv(fetch(server.url + "download/table.csv?indicator=on_art"))
        return table.set_index("area_id")["mean"]

    visitor, before = visit(server.url), on_art()
    alert = visitor.page.get_by_role("alert").filter(has_text="last version")
    art = pd.read_csv(folder / "art.csv")

    art.assign(year=["soon", *art["year"][1:]]).to_csv(folder / "art.csv", index=False)
    server.wait_for_status("problem")
    visitor.page.evaluate("window.dispatchEvent(new Event('focus'))")
    expect(alert).to_contain_text("art.csv, row 2")
    assert "art.csv, row 2" in server.wait_for_text(r"last version.*\n.*")
    assert on_art().equals(before)

    art.loc[art["area_id"] == "AAA_1_1", "on_art"] //= 2
    art.to_csv(folder / "art.csv", index=False)
    server.wait_for_status("ready")
    after = on_art()
    assert after["AAA_1_1"] == pytest.approx(before["AAA_1_1"] / 2, rel=0.01)
    assert after.drop("AAA_1_1").equals(before.drop("AAA_1_1"))
    visitor.page.evaluate("window.dispatchEvent(new Event('focus'))")
    expect(alert).to_have_count(0)


@needs_posix
def test_ctrl_c_stops_all_workers_and_the_next_start_resumes(larger, tmp_path):
    with Server(larger.folder, "--workers", 2, env={"HIVATLAS_CACHE": tmp_path}) as server:
        assert server.json("health")["status"] == "fitting"
        assert fetch(server.url).status == 200
        server.wait_for_text(SOME_FITTED)
        _, *workers = server.family()
        press_ctrl_c(server)
        said = ending(server)
        assert len(workers) >= 2
        assert survivors(workers) == []
    assert "the next start resumes" in said
    assert "Warning" not in said

    assert 0 < came_from_cache(run("fit", larger.folder, cache=tmp_path)) < larger.districts
    larger.check_cache(tmp_path)
