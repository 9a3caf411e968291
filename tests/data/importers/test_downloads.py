"""Downloads, from a server on loopback. No test contacts the real addresses."""

import hashlib
import socket
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest

from data.importers import examples
from data.importers.examples import EXAMPLES, PublicFile, import_example
from data.problems import InputError
from data.study.reading import read_study
from tests.data.importers.made_up import naomi_folder, naomi_tables


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        content = self.server.files.get(self.path)
        if content is None:
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content[: len(content) // 2] if self.server.cut else content)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Made-up files that stand in for those of the Malawi example."""
    survey = naomi_tables()["survey"].replace({"DHS2010": examples.REPEATED_SURVEY})
    folder = naomi_folder(tmp_path / "files", survey=survey)
    listed = tuple(
        PublicFile("owner/repo/abc", f"data/{f.name}", hashlib.sha256(f.read_bytes()).hexdigest())
        for f in sorted(folder.iterdir())
    )
    monkeypatch.setitem(EXAMPLES, "malawi", replace(EXAMPLES["malawi"], files=listed))
    return folder


@pytest.fixture(autouse=True)
def server(files, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files = {f"/owner/repo/abc/data/{f.name}": f.read_bytes() for f in files.iterdir()}
        server.asked, server.cut = [], False
        monkeypatch.setattr(examples, "HOST", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def assert_refused(tmp_path, message, **options):
    with pytest.raises(InputError, match=message):
        import_example("malawi", tmp_path / "study", **options)
    assert not (tmp_path / "study").exists()


def test_files_are_downloaded_credited_and_imported(tmp_path, server):
    lines = []
    imported = import_example("malawi", tmp_path / "study", announce=lines.append)
    study = read_study(tmp_path / "study")
    assert sorted(server.asked) == sorted(server.files)
    assert len(lines) == len(server.files)
    assert len(study.leaves) == 8
    assert "Imperial College London" in study.settings.source
    assert "Imperial College London" in str(imported.report)
    assert examples.REPEATED_SURVEY not in set(study.prevalence["source"])


def test_wrong_checksum(tmp_path, server):
    server.files["/owner/repo/abc/data/c.csv"] = b"<html>Please log in</html>"
    assert_refused(tmp_path, r"c\.csv: .*wrong checksum")


def test_cut_connection(tmp_path, server):
    server.cut = True
    assert_refused(tmp_path, "connection was cut")


def test_file_gone_from_the_server(tmp_path, server):
    server.files.clear()
    assert_refused(tmp_path, "refused it: 404")


def test_no_network(tmp_path, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        monkeypatch.setattr(examples, "HOST", f"http://127.0.0.1:{closed.getsockname()[1]}")
        assert_refused(tmp_path, "no connection.*--from")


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


def test_addresses_and_checksums_are_the_published_ones(public, monkeypatch):
    monkeypatch.undo()
    sources = pd.read_csv(public / "sources.csv", index_col="file")
    for example in EXAMPLES.values():
        for file in example.files:
            row = sources.loc[f"{example.subfolder}/{file.name}"]
            assert file == PublicFile(f"{row.repository}/{row.commit}", row.path, row.sha256)
