import pytest

from engine.running.run import fit
from tests.dashboard.editor.editing import editable_study


@pytest.fixture(scope="session")
def results():
    return fit(editable_study())
