"""Programs written against a release keep working, and what its users stored still opens."""

import inspect
import io
import json
import re
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import typer

import hivatlas
from app import cli
from dashboard.server.dash_app import create_app
from dashboard.server.guards import web_application
from dashboard.studies.permission import Uploads
from dashboard.views.url import PARAMETERS, read_view, to_parameters
from data.library import changes
from data.library.drafts import Draft
from data.library.record import RECORD, SOURCES, own_files, read_record
from data.library.review import review
from data.library.store import Library
from data.study.schema import TABLES
from data.study.writing import whole_table
from engine.indicators.effects import EFFECTS
from engine.running.run import Run
from tests.dashboard.studies.atlas import shelved
from tests.dashboard.studies.test_routes import until
from tests.process.processes import run

ROOT = Path(__file__).parents[1]
KEYS = ["area_id", "year", "indicator"]
NUMBERS = ["mean", "lower", "upper"]


def releases_with(name):
    folders = [path.parent for path in sorted(ROOT.glob(f"tests/released/format-*/{name}"))]
    assert folders, name
    return pytest.mark.parametrize("release", folders, ids=lambda folder: folder.name)


each_release = releases_with("study")


def commands(command=None, name="hivatlas"):
    command = command or typer.main.get_command(cli)
    flags = [flag for each in command.params for flag in (*each.opts, *each.secondary_opts)]
    found = {name: [flag for flag in flags if flag.startswith("--")]}
    for below, child in getattr(command, "commands", {}).items():
        found |= commands(child, f"{name} {below}")
    return found


def as_estimates(table):
    """A table of effects gets a row each for before, after and the change."""
    if "change_mean" not in table:
        return table
    years = table["first_year"].astype(str) + "-" + table["last_year"].astype(str)
    parts = ("before", "after", "change")
    labels = table.drop(columns=[f"{part}_{number}" for part in parts for number in NUMBERS])
    rows = [
        labels.assign(year=years + part, **{each: table[f"{part}_{each}"] for each in NUMBERS})
        for part in parts
    ]
    return pd.concat(rows, ignore_index=True)


def assert_reproduces(released, now):
    """Labels exactly. Numbers within sampling error, as draws differ between processors."""
    then, now = pd.read_csv(released), pd.read_csv(now)
    assert list(now)[: len(then.columns)] == list(then)
    then, now = as_estimates(then), as_estimates(now)
    now = then[KEYS].merge(now, how="left", validate="one_to_one")[list(then)]
    exact = [column for column in then if column not in [*NUMBERS, "edit"]]
    pd.testing.assert_frame_equal(now[exact], then[exact])
    width = then["upper"] - then["lower"]
    # Format 1's projections were corrected: they lacked the uncertainty that districts share.
    # Counts keep their means, and their intervals may only have grown. The rest follows them.
    corrected = then["projected"] & (released.parent.name == "format-1")
    counts = corrected & then["indicator"].isin(["new_infections", "deaths", "plhiv"])
    assert (now["upper"] - now["lower"] >= 0.75 * width)[counts].all()
    allowed = (0.05 * width + 1e-3 * then["mean"].abs()).fillna(0.07)
    assert ((now["mean"] - then["mean"]).abs() <= allowed)[counts | ~corrected].all()
    width = width.mask(corrected)
    gap = (now["upper"] - now["lower"] - width).abs()
    # A count on ART has an interval only by the few draws that cannot place it, so that varies.
    slack = then["mean"].abs() * then["indicator"].eq("on_art").map({True: 0.03, False: 1e-3})
    assert (gap <= 0.25 * width + slack)[width.notna()].all()


def finished(release):
    source = Run(hivatlas.load(release / "study")).start()
    source.wait()
    return source


@each_release
def test_the_study_gives_its_export(release, tmp_path):
    run("export", release / "study", "--out", tmp_path / "now.csv")
    assert_reproduces(release / "export.csv", tmp_path / "now.csv")


@releases_with("group.csv")
def test_the_study_gives_its_export_for_a_group(release, tmp_path):
    group = "--area", "AAA", "--sex", "female", "--age", "15-24"
    run("export", release / "study", *group, "--out", tmp_path / "now.csv")
    assert_reproduces(release / "group.csv", tmp_path / "now.csv")


@each_release
def test_the_art_file_gives_its_refit(release, tmp_path):
    edit = "--area", "AAA_1_1", "--art", release / "art.csv"
    run("refit", release / "study", *edit, "--out", tmp_path / "now.csv")
    assert_reproduces(release / "refit.csv", tmp_path / "now.csv")


@releases_with("plan.csv")
def test_the_plan_gives_its_scenario_and_its_effect(release, tmp_path):
    files = "--out", tmp_path / "now.csv", "--effect", tmp_path / "effect.csv"
    run("scenario", release / "study", "--area", "AAA", "--plan", release / "plan.csv", *files)
    assert_reproduces(release / "scenario.csv", tmp_path / "now.csv")
    assert_reproduces(release / "effect.csv", tmp_path / "effect.csv")


@releases_with("allocation.csv")
def test_the_allocation_keeps_its_columns_and_is_still_a_plan(release, tmp_path):
    """Not its shares: between districts that do about as well, other draws may choose otherwise."""
    then, now = pd.read_csv(release / "allocation.csv"), tmp_path / "now.csv"
    places = "--area", "AAA", "--places", then["places"].sum()
    run("allocate", release / "study", *places, "--out", now)
    assert list(pd.read_csv(now))[: len(then.columns)] == list(then)

    more = hivatlas.scenario(finished(release).results, "AAA", plan=release / "allocation.csv")
    averted = more.table(list(then["area_id"]), ["infections_averted"], [2030])["mean"]
    # The file's figures come from half of the draws.
    allowed = 0.1 * (then["infections_averted_upper"] - then["infections_averted_lower"])
    assert ((averted - then["infections_averted"]).abs() <= allowed).all()


@each_release
def test_the_link_gives_its_view_and_its_numbers(release):
    link = json.loads((release / "link.json").read_text("utf-8"))
    source = finished(release)
    view, notices = read_view(link["query"], source.results)
    assert not notices
    assert link["parameters"].items() <= to_parameters(view).items()
    reply = create_app(source).server.test_client().get(f"/download/series.csv?{link['query']}")
    assert_reproduces(release / "link.csv", io.BytesIO(reply.data))


@releases_with("library")
def test_the_study_made_in_the_browser_is_listed_mapped_and_zipped(release, tmp_path):
    shutil.copytree(release / "library", tmp_path / "studies")
    with shelved(tmp_path) as shelf:
        client = web_application(shelf, "/", local_only=True, uploads=Uploads.ON).test_client()
        [study_id] = shelf.library.ids()
        assert "Made-up files, première étude" in client.get("/studies").text
        versions = client.get(f"/studies-manage?id={study_id}").text
        assert "After edits were kept" in versions and "As it was added" in versions

        study = shelf.open(study_id)
        until(lambda: study.progress.finished)
        reply = client.get(f"/download/study.csv?study={study_id}")
        assert_reproduces(release / "library.csv", io.BytesIO(reply.data))
        with zipfile.ZipFile(io.BytesIO(client.get(f"/studies-zip?id={study_id}").data)) as archive:
            assert archive.namelist() == [path.name for path in own_files(shelf.folder(study_id))]


@releases_with("library")
def test_that_study_keeps_its_sources_its_choices_and_its_earlier_version(release, tmp_path):
    library = Library(shutil.copytree(release / "library", tmp_path / "studies"))
    [study_id] = library.ids()
    folder, [earlier] = library.folder(study_id), library.versions(study_id)
    # A record that cannot be read would pass for an empty one.
    for version in (folder, earlier):
        stored = json.loads((version / SOURCES / RECORD).read_bytes())
        assert read_record(version).model_dump(mode="json", exclude_unset=True) == stored

    draft = Draft.of_study(library, study_id)
    assert draft.record.items == read_record(folder).items
    stored, remade = hivatlas.load(folder), review(draft).study
    assert remade.leaves == stored.leaves
    assert remade.art.query("final")["coverage"].tolist() == [0.7]

    first = hivatlas.load(earlier)
    changes.restore(library, study_id, earlier.name)
    restored = hivatlas.load(folder)
    assert not restored.art["final"].any()
    for kind in TABLES:
        pd.testing.assert_frame_equal(whole_table(restored, kind), whole_table(first, kind))


@releases_with("routes.json")
def test_routes_parameters_and_indicators_remain(release):
    promised = json.loads((release / "routes.json").read_text("utf-8"))
    assert set(promised["parameters"]) <= {each.name for each in PARAMETERS.values()}
    assert set(promised["indicators"]) <= {*hivatlas.INDICATORS, *EFFECTS}
    client = web_application(finished(release), "/", local_only=True).test_client()
    for route in promised["routes"]:
        with client.get(f"/{route}?{promised['query']}") as reply:
            assert reply.status_code == 200, route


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
