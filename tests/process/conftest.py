"""Made-up studies for the real command."""

import pytest

from tests.process.processes import Case


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return Case(tmp_path_factory.mktemp("small"), 2, 1, 2)


@pytest.fixture(scope="module")
def larger(tmp_path_factory):
    """Takes long enough to be interrupted."""
    return Case(tmp_path_factory.mktemp("larger"), 2, 6, 2)
