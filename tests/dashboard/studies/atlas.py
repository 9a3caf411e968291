"""A server with a library, as tests of the routes and in the browser need it."""

import hashlib
from contextlib import contextmanager
from dataclasses import replace

from dashboard.studies.shelf import Shelf
from data.importers.examples import EXAMPLES, downloads
from data.importers.examples.catalogue import PublicFile
from data.importers.examples.importer import REPEATED_SURVEY
from data.library.store import Library
from tests.data.importers.made_up import naomi_folder, naomi_tables
from tests.data.importers.test_downloads import serving
from tests.studies import made_up_folder


@contextmanager
def shelved(folder):
    served = made_up_folder(folder / "served", 1, 1, 2)
    shelf = Shelf(served, Library(folder / "studies"), 1, lambda news: None)
    shelf.served.start()
    try:
        yield shelf
    finally:
        shelf.stop()


@contextmanager
def malawi_nearby(folder, monkeypatch):
    """Made-up files under the example's name, on a server of the test's own."""
    surveys = naomi_tables()["survey"].replace("PHIA2016", REPEATED_SURVEY)
    with serving() as server:
        files = []
        for path in sorted(naomi_folder(folder / "example", survey=surveys).iterdir()):
            content = server.files[f"/owner/repo/abc/{path.name}"] = path.read_bytes()
            checksum = hashlib.sha256(content).hexdigest()
            files.append(
                PublicFile(
                    f"malawi/{path.name}", "owner/repo", "abc", path.name, checksum, len(content)
                )
            )
        monkeypatch.setitem(EXAMPLES, "malawi", replace(EXAMPLES["malawi"], files=tuple(files)))
        monkeypatch.setattr(downloads, "HOST", server.url)
        monkeypatch.setattr(downloads, "cache_folder", lambda: folder / "downloads")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server
