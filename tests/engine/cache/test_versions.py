import shutil

import pytest

from engine.cache import versions


@pytest.fixture
def versions_after(tmp_path, monkeypatch):
    """Whether the fit's and the country's versions survive one replacement in a source file."""
    shutil.copytree(versions.ENGINE, tmp_path / "engine", ignore=shutil.ignore_patterns("__py*"))
    before = versions.fit_version(), versions.engine_version()
    monkeypatch.setattr(versions, "ENGINE", tmp_path / "engine")

    def change(name, old, new):
        path = versions.ENGINE / name
        source = path.read_text("utf-8")
        assert old in source
        path.write_text(source.replace(old, new), "utf-8")
        after = versions.fit_version.__wrapped__(), versions.engine_version.__wrapped__()
        return tuple(a == b for a, b in zip(before, after, strict=True))

    return change


@pytest.mark.parametrize(
    ("name", "old", "new", "kept"),
    [
        ("indicators/definitions.py", '"HIV incidence"', '"New cases"', (True, True)),
        ("running/tasks.py", "are not finite", "have no end", (True, True)),
        ("sampling/prior.py", "A Latin hypercube", "Stratified", (True, True)),
        ("indicators/formulas.py", "1000 * counts", "100 * counts", (True, False)),
        ("inputs/population.py", "import numpy as np", "import numpy as np; X = 1", (True, False)),
        ("sampling/prior.py", "WALK_SD = 0.06", "WALK_SD = 0.07", (False, False)),
    ],
)
def test_only_what_can_change_a_number_changes_a_key(versions_after, name, old, new, kept):
    assert versions_after(name, old, new) == kept
