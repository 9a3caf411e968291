"""In an analyst's folder, beside files that have the names of our packages."""

import sys

import pytest

from bench.command import Process
from tests.process.processes import run

THEIRS = "raise SystemExit('This file must not be run.')"


def import_in(folder):
    with Process([sys.executable, "-c", "import hivatlas"], cwd=folder) as process:
        return process.finish(), process.output


@pytest.mark.parametrize("file", ["data.py", "engine.py", "data/__init__.py"])
def test_the_import_names_the_clash_and_the_remedy(tmp_path, file):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text(THEIRS, "utf-8")
    status, said = import_in(tmp_path)
    clash = file.partition("/")[0]
    assert status == 1
    assert (
        f"finds {tmp_path.resolve() / clash} first. Rename that, for example to my_{clash}" in said
    )


def test_a_folder_of_data_files_and_a_dashboard_of_their_own_are_no_clash(tmp_path):
    (tmp_path / "data").mkdir()
    for file in ("data/tidy.py", "dashboard.py", "app.py"):
        (tmp_path / file).write_text(THEIRS, "utf-8")
    assert import_in(tmp_path) == (0, "")


def test_the_command_and_its_workers_never_look_there(small, tmp_path):
    for name in ("data", "engine", "dashboard", "app"):
        (tmp_path / f"{name}.py").write_text(THEIRS, "utf-8")
    said = run("fit", small.folder, "--workers", 2, cache=tmp_path / "cache", cwd=tmp_path)
    assert f"Fitted {small.districts} districts" in said
