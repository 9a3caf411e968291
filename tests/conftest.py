"""Fixtures for the whole suite."""

import os
from pathlib import Path

import pytest

from data.bundled import BUNDLED_STUDY
from data.importers.naomi.importer import import_naomi
from data.study.reading import read_study
from engine.running.run import fit

PUBLIC = Path(__file__).resolve().parents[2] / "shared" / "public"
COUNTRIES = ("CIV", "MOZ", "RWA", "SWZ")


def pytest_collection_modifyitems(items):
    if os.environ.get("CI") or os.environ.get("SLOW"):
        return
    for item in items:
        if item.get_closest_marker("slow"):
            item.add_marker(pytest.mark.skip(reason="slow: run `make test SLOW=1`"))


@pytest.fixture(scope="session", autouse=True)
def suite_cache(tmp_path_factory):
    """One cache for the run, shared by its processes, so that each study is fitted once."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HIVATLAS_CACHE", os.environ.get("HIVATLAS_TEST_CACHE", str(folder)))
        patch.setenv("HIVATLAS_DATA", str(base / "data"))  # never the developer's own studies
        yield


@pytest.fixture(scope="session")
def public():
    """Other people's data, which is read in place and never committed."""
    if not PUBLIC.is_dir():
        reason = "the public data files are not in ../shared/public"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return PUBLIC


@pytest.fixture(scope="session")
def reference():
    """Three made-up districts, with the results of the R packages epp and eppasm."""
    return Path(__file__).parent / "reference"


@pytest.fixture(scope="session")
def countries():
    """Results for a few countries of the bundled study."""
    return fit(read_study(BUNDLED_STUDY).only(COUNTRIES))


@pytest.fixture(scope="session")
def malawi(public):
    return fit(read_study(public / "malawi-study"))


@pytest.fixture(scope="session")
def malawi_from_naomi(public):
    """The study in format 2. Its survey of 2020 repeats that of 2016, and is no evidence."""
    return import_naomi(public / "naomi-malawi", leave_out_surveys=["DEMO2020PHIA"]).study
