"""Downloads, from servers on loopback. No test contacts the real addresses."""

import hashlib
import os
import shutil
import socket
import ssl
import subprocess
import threading
from contextlib import contextmanager, suppress
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import pandas as pd
import pytest
from typer.testing import CliRunner

from dashboard.commands.examples import commands
from data.importers.examples import EXAMPLES, downloads, example_plan, import_example
from data.importers.examples.catalogue import PublicFile
from data.importers.examples.importer import REPEATED_SURVEY
from data.problems import InputError
from data.study.reading import read_study
from tests.data.importers.made_up import naomi_folder, naomi_tables
from tests.pseudo_language import bypassed, in_pseudo_language

CONTENT = bytes(range(256)) * 1024  # eight pieces


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, wanted = self.server, self.headers["Range"]
        server.asked.append((unquote(self.path), wanted))
        content = server.files.get(unquote(self.path))
        if content is None:
            self.send_error(404)
            return
        start = int(wanted[6:-1]) if wanted and server.ranges else 0
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(content) - start))
        self.end_headers()
        with suppress(ConnectionError):
            self.wfile.write(content[start:][: server.cut_after])
        server.released.wait(server.stall)

    def do_CONNECT(self):
        self.send_error(407)

    def log_message(self, *arguments):
        pass


@contextmanager
def serving(context=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if context:
            server.socket = context.wrap_socket(server.socket, server_side=True)
        server.files, server.asked, server.cut_after, server.ranges = {}, [], None, True
        server.stall, server.released = 0, threading.Event()
        server.url = f"http{'s' if context else ''}://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.released.set()
        server.shutdown()


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith(("_proxy", "ca_bundle"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("HIVATLAS_CACHE", str(tmp_path / "cache"))
    with serving() as server:
        monkeypatch.setattr(downloads, "HOST", server.url)
        yield server


@pytest.fixture
def closed_port():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        yield closed.getsockname()[1]


def offer(server, name, content):
    server.files[f"/owner/repo/abc/data/{name}"] = content
    checksum = hashlib.sha256(content).hexdigest()
    return PublicFile(f"own/{name}", "owner/repo", "abc", f"data/{name}", checksum, len(content))


@pytest.fixture
def file(server):
    return offer(server, "a & b.csv", CONTENT)


@pytest.fixture
def files(tmp_path, server, monkeypatch):
    """Made-up files that stand in for those of the Malawi example."""
    survey = naomi_tables()["survey"].replace({"DHS2010": REPEATED_SURVEY})
    folder = naomi_folder(tmp_path / "files", survey=survey)
    listed = tuple(offer(server, f.name, f.read_bytes()) for f in sorted(folder.iterdir()))
    monkeypatch.setitem(EXAMPLES, "malawi", replace(EXAMPLES["malawi"], files=listed))
    return folder


def fetch(file, on_bytes=lambda count: None):
    return downloads.download(file, on_bytes).read_bytes()


def refusal(file):
    with pytest.raises(InputError) as caught:
        fetch(file)
    with in_pseudo_language():
        assert bypassed(caught.value, [downloads.address(file), file.name]) == []
    return str(caught.value)


def assert_refused(tmp_path, message, **options):
    with pytest.raises(InputError, match=message):
        import_example("malawi", tmp_path / "study", **options)
    assert not (tmp_path / "study").exists()


def test_files_are_announced_downloaded_credited_and_imported(tmp_path, files, server):
    plan, steps = example_plan("malawi"), []
    assert plan.total == plan.remaining == sum(map(len, server.files.values()))
    assert f"6 files, 0.1 MB, from 127.0.0.1:{server.server_port} (owner/repo)" in plan.summary
    assert server.asked == []

    imported = import_example("malawi", tmp_path / "study", progress=steps.append)
    study = read_study(tmp_path / "study")
    assert sorted(path for path, _ in server.asked) == sorted(server.files)
    done = [step.done for step in steps]
    assert done == sorted(done)
    assert done[-1] == steps[-1].total == plan.total
    assert len(study.leaves) == 8
    assert "Imperial College London" in study.settings.source
    assert "Imperial College London" in str(imported.report)
    assert REPEATED_SURVEY not in set(study.prevalence["source"])
    assert "nothing is downloaded" in plan.summary


def test_the_command_says_what_it_downloads_and_how_far_it_is(tmp_path, files):
    result = CliRunner().invoke(commands, ["malawi", "--out", str(tmp_path / "study")])
    assert result.exit_code == 0
    assert result.output.index("This downloads 6 files") < result.output.index("Downloading: ")


@pytest.mark.parametrize("ranges", [True, False])
def test_a_cancelled_download_resumes_and_a_whole_one_is_kept(file, server, ranges):
    def cancel(count):
        if count >= 65_536:
            raise KeyboardInterrupt

    server.ranges = ranges
    with pytest.raises(KeyboardInterrupt):
        fetch(file, cancel)
    assert fetch(file) == fetch(file) == CONTENT
    assert [wanted for _, wanted in server.asked] == [None, "bytes=65536-"]


def test_a_line_that_keeps_breaking_is_tried_again_while_it_brings_something(file, server):
    server.cut_after = 65_536
    assert "connection was cut" in refusal(file)
    assert len(server.asked) == downloads.ATTEMPTS
    assert fetch(file) == CONTENT


def test_a_spoilt_start_is_fetched_afresh(file, server):
    [path] = server.files
    server.files[path], server.cut_after = b"x" * len(CONTENT), 65_536
    refusal(file)
    server.files[path], server.cut_after = CONTENT, None
    assert fetch(file) == CONTENT


@pytest.mark.parametrize(
    "page", [b"<html>Please log in</html>", CONTENT * 2], ids=["short", "long"]
)
def test_wrong_checksum(tmp_path, file, server, page):
    server.files = dict.fromkeys(server.files, page)
    assert "wrong checksum" in refusal(file)
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


def test_file_gone_from_the_server(tmp_path, files, server):
    server.files.clear()
    assert_refused(tmp_path, "refused it: 404")


def test_no_network(file, closed_port, monkeypatch):
    monkeypatch.setattr(downloads, "HOST", f"http://127.0.0.1:{closed_port}")
    assert "no connection" in refusal(file)


def test_a_silent_server(file, server, monkeypatch):
    server.cut_after, server.stall = 0, 30
    monkeypatch.setattr(downloads, "TIMEOUT_SECONDS", 0.2)
    assert "timed out" in refusal(file)


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_an_untrusted_certificate_and_its_remedy(tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    options = "-x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    command = ["openssl", "req", *options.split(), "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with serving(context) as secure:
        monkeypatch.setattr(downloads, "HOST", secure.url)
        file = offer(secure, "a.csv", CONTENT)
        assert "is not trusted" in refusal(file)
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "absent.pem"))
        assert "trusted certificates cannot be read" in refusal(file)
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
        assert fetch(file) == CONTENT


@pytest.mark.parametrize("listening", [True, False])
def test_a_proxy_that_refuses_or_is_absent(file, server, closed_port, monkeypatch, listening):
    monkeypatch.setattr(downloads, "HOST", f"https://127.0.0.1:{closed_port}")
    monkeypatch.delenv("no_proxy")
    port = server.server_port if listening else closed_port
    monkeypatch.setenv("https_proxy", f"http://someone:made-up@127.0.0.1:{port}")
    said = refusal(file)
    assert "The proxy" in said
    assert "made-up" not in said


def test_a_disk_that_cannot_be_written_and_its_remedy(tmp_path, file, monkeypatch):
    (tmp_path / "cache").write_text("a file, where the folder should be")
    with pytest.raises(InputError, match=r"cannot be saved on the disk.*HIVATLAS_CACHE"):
        fetch(file)
    monkeypatch.setenv("HIVATLAS_CACHE", str(tmp_path / "elsewhere"))
    assert fetch(file) == CONTENT


def test_an_existing_folder_is_refused_before_any_download(files, server):
    with pytest.raises(InputError, match="exists already"):
        import_example("malawi", files)
    assert server.asked == []


def test_from_a_folder_needs_no_server_and_is_checked_too(tmp_path, files, server):
    assert len(import_example("malawi", source=files).study.leaves) == 8
    (files / "d.csv").write_bytes(b"changed")
    assert_refused(tmp_path, r"d\.csv: .*wrong checksum", source=files)
    (files / "c.csv").unlink()
    assert_refused(tmp_path, r"c\.csv: It is not in", source=files)
    assert server.asked == []


def test_a_plan_holds_only_what_its_countries_need():
    def roles(*countries):
        return [file.role for file in example_plan("africa-2024", countries).files]

    assert roles("Ghana") == ["workbook", "workbook", "provinces"]
    assert roles("LSO", "GHA")[3:] == ["population", "estimates", "boundaries"]
    assert roles().count("boundaries") == 20


def test_a_lost_district_file_costs_only_its_country(public, server):
    for file in example_plan("africa-2024", ["SWZ"]).files:
        path = f"/{file.repository}/{file.commit}/{file.path}"
        server.files[path] = (public / file.file).read_bytes()
    imported = import_example("africa-2024", countries=["SWZ", "LSO"])
    [loss] = [line for line in imported.report.left_out if "lso.geojson" in line]
    assert "districts in LSO, which keeps the bundled places" in loss
    assert "404" in loss
    ids = pd.Series(imported.study.leaves)
    assert ids.str.startswith("SWZ_1_").sum() == 4
    assert ids.str.startswith("LSO-2-").sum() == len(ids) - 4
    assert imported.study.prevalence["area_id"].str.startswith("LSO-1-").sum() == 10


def test_addresses_checksums_and_sizes_are_the_published_ones(public):
    sources = pd.read_csv(public / "sources.csv", index_col="file")
    for example in EXAMPLES.values():
        for file in example.files:
            listed = file.repository, file.commit, file.path, file.sha256
            assert listed == tuple(sources.loc[file.file])
            assert file.size == (public / file.file).stat().st_size
