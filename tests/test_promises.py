"""Programs written against a release keep working, and what its users stored still opens."""

import inspect
import io
import json
import re
from pathlib import Path

import pandas as pd
import pytest
import typer

import hivatlas
from app import cli
from dashboard.server.dash_app import create_app
from dashboard.views.url import read_view, to_parameters
from engine.running.run import Run
from tests.process.processes import run

ROOT = Path(__file__).parents[1]
each_release = pytest.mark.parametrize(
    "release", sorted(ROOT.glob("tests/released/format-*")), ids=lambda folder: folder.name
)
KEYS = ["area_id", "year", "indicator"]
NUMBERS = ["mean", "lower", "upper"]


def commands(command=None, name="hivatlas"):
    command = command or typer.main.get_command(cli)
    found = {name: [f for p in command.params for f in p.opts if f.startswith("--")]}
    for below, child in getattr(command, "commands", {}).items():
        found |= commands(child, f"{name} {below}")
    return found


def assert_reproduces(released, now):
    """Labels exactly. Numbers within sampling error, as draws differ between processors."""
    then, now = pd.read_csv(released), pd.read_csv(now)
    assert list(now)[: len(then.columns)] == list(then)
    now = then[KEYS].merge(now, how="left", validate="one_to_one")[list(then)]
    exact = [column for column in then if column not in [*NUMBERS, "edit"]]
    pd.testing.assert_frame_equal(now[exact], then[exact])
    width = then["upper"] - then["lower"]
    # Projections were corrected: they lacked the uncertainty that a country's districts share.
    # Counts keep their means, and their intervals may only have grown. The rest follows them.
    counts = then["projected"] & then["indicator"].isin(["new_infections", "deaths", "plhiv"])
    assert (now["upper"] - now["lower"] >= 0.75 * width)[counts].all()
    allowed = (0.05 * width + 1e-3 * then["mean"].abs()).fillna(0.07)
    assert ((now["mean"] - then["mean"]).abs() <= allowed)[counts | ~then["projected"]].all()
    width = width.mask(then["projected"])
    gap = (now["upper"] - now["lower"] - width).abs()
    # A count on ART has an interval only by the few draws that cannot place it, so that varies.
    slack = then["mean"].abs() * then["indicator"].eq("on_art").map({True: 0.03, False: 1e-3})
    assert (gap <= 0.25 * width + slack)[width.notna()].all()


@each_release
def test_the_study_gives_its_export(release, tmp_path):
    run("export", release / "study", "--out", tmp_path / "now.csv")
    assert_reproduces(release / "export.csv", tmp_path / "now.csv")


@each_release
def test_the_art_file_gives_its_refit(release, tmp_path):
    edit = "--area", "AAA_1_1", "--art", release / "art.csv"
    run("refit", release / "study", *edit, "--out", tmp_path / "now.csv")
    assert_reproduces(release / "refit.csv", tmp_path / "now.csv")


@each_release
def test_the_link_gives_its_view_and_its_numbers(release):
    link = json.loads((release / "link.json").read_text("utf-8"))
    source = Run(hivatlas.load(release / "study")).start()
    source.wait()
    view, notices = read_view(link["query"], source.results)
    assert not notices
    assert link["parameters"].items() <= to_parameters(view).items()
    reply = create_app(source).server.test_client().get(f"/download/series.csv?{link['query']}")
    assert_reproduces(release / "link.csv", io.BytesIO(reply.data))


@each_release
def test_commands_flags_and_python_names_remain(release):
    surface = json.loads((release / "surface.json").read_text("utf-8"))
    now = commands()
    for command, flags in surface["commands"].items():
        assert set(flags) <= set(now[command])
    for path, parameters in surface["python"].items():
        found = hivatlas
        for name in path.split("."):
            found = getattr(found, name)
        if parameters:
            assert list(inspect.signature(found).parameters)[: len(parameters)] == parameters


def test_the_docs_name_every_command_and_flag():
    lines = (ROOT / "docs" / "reference.md").read_text("utf-8").replace("\n        ", " ")
    for command, flags in commands().items():
        usage = " ".join(line for line in lines.splitlines() if line.strip().startswith(command))
        assert usage
        assert all(flag in usage for flag in flags), command


def test_the_documented_python_example_runs(tmp_path, monkeypatch):
    [example] = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "reference.md").read_text("utf-8"), re.DOTALL
    )
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(example, names)
    assert names["deaths"].shape == (31, 1000)
    assert names["extra"].mean() > 0
    assert (tmp_path / "eswatini.csv").is_file()
