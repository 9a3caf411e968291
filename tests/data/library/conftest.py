import pytest

from data.library.store import Library
from tests.data.importers.made_up import naomi_folder
from tests.studies import made_up_folder


@pytest.fixture
def library(tmp_path):
    return Library(tmp_path / "data" / "studies")


@pytest.fixture
def naomi(tmp_path):
    return naomi_folder(tmp_path / "naomi")


@pytest.fixture
def plain(tmp_path):
    return made_up_folder(tmp_path / "plain", 1, 1, 2, format=2)
