"""`hivatlas import` and `hivatlas example`, from the command line."""

import zipfile

import pytest
from typer.testing import CliRunner

from app import cli
from data.study.reading import read_study
from tests.data.importers.made_up import (
    ihme_files,
    naomi_folder,
    naomi_package,
    spectrum_file,
    workbook,
    zipped,
)
from tests.process.processes import needs_posix, run

MEMORY_CAP = ["sh", "-c", 'ulimit -d 2000000 && exec "$@"', "sh"]  # in kB


def invoke(*arguments):
    return CliRunner().invoke(cli, list(map(str, arguments)))


def imported(out, *arguments):
    result = invoke(*arguments, "--out", out)
    assert result.exit_code == 0, result.exception
    return read_study(out), " ".join(result.output.split())


def test_naomi(tmp_path):
    study, output = imported(
        tmp_path / "mon étude",
        *("import", "naomi", naomi_folder(tmp_path / "in"), "--leave-out-survey", "DHS2010"),
        *("--province-level", 2, "--district-level", 3, "--last-year", 2018),
    )
    assert study.areas.loc["D2", "parent_area_id"] == "Z1"
    assert study.settings.last_year == 2018
    assert "DHS2010" not in set(study.prevalence["source"])
    assert all(words in output for words in ("Used", "Assumed", "Left out", "hivatlas serve"))


def test_spectrum(tmp_path):
    (tmp_path / "a.PJNZ").write_bytes(spectrum_file(scale=100))
    (tmp_path / "regions.csv").write_text("region,prevalence\nSouthern,13%\n", encoding="utf-8")
    study, _ = imported(
        tmp_path / "study",
        *("import", "spectrum", tmp_path / "a.PJNZ", "--last-year", 2018),
        *("--subnational", tmp_path / "regions.csv", "--subnational-year", 2016),
    )
    local = study.prevalence.query("area_id != 'MWI'")
    assert local[["year", "mean"]].to_numpy().tolist() == [[2016, 0.13]]
    assert study.settings.last_year == 2018


def test_naomi_outputs(tmp_path):
    (tmp_path / "a.PJNZ").write_bytes(spectrum_file())
    (tmp_path / "outputs.zip").write_bytes(zipped(naomi_package()))
    study, _ = imported(
        tmp_path / "study",
        *("import", "naomi", tmp_path / "outputs.zip", "--spectrum", tmp_path / "a.PJNZ"),
    )
    assert set(study.prevalence["source"]) == {"Naomi", "Spectrum"}


def test_unaids(tmp_path):
    table, aliases = tmp_path / "regions.csv", tmp_path / "aliases.csv"
    table.write_text(
        "region,prevalence\nNorth,6%\nSouthern,13%\n[red]Centre,7%\n", encoding="utf-8"
    )
    aliases.write_text("country,name,area\nMWI,North,Northern\n", encoding="utf-8")
    study, output = imported(
        tmp_path / "study",
        *("import", "unaids", workbook(tmp_path / "book.xlsx"), "--country", "mwi"),
        *("--subnational", table, "--subnational-year", 2016, "--aliases", aliases),
    )
    local = study.prevalence.query("area_id != 'MWI'")
    assert local[["year", "mean"]].to_numpy().tolist() == [[2016, 0.06], [2016, 0.13]]
    assert not study.settings.simulated
    assert '"[red]Centre": no province has this name' in output


def test_ihme(tmp_path):
    prevalence, boundaries, population, art = ihme_files(tmp_path)
    study, _ = imported(
        tmp_path / "study",
        *("import", "ihme", prevalence, boundaries, "--population", population, "--art", art),
        *("--workbook", workbook(tmp_path / "book.xlsx"), "--country", "MWI", "--unit", "percent"),
    )
    assert study.art["coverage"].tolist() == [0.7]
    assert study.calibration["plhiv"].count() == 18


@pytest.mark.parametrize(
    "command",
    [
        ["import", "naomi", "absent"],
        ["import", "spectrum", "absent"],
        ["import", "unaids", "absent"],
        ["import", "ihme", "absent", "absent"],
        ["example", "malawi", "--from", "absent"],
        ["example", "africa", "--from", "absent", "--country", "MWI"],
    ],
)
def test_a_folder_in_use_is_refused_before_anything_is_read(tmp_path, command):
    (tmp_path / "mine.txt").write_text("kept", encoding="utf-8")
    assert "exists already" in str(invoke(*command, "--out", tmp_path).exception)
    assert [path.name for path in tmp_path.iterdir()] == ["mine.txt"]


@pytest.mark.slow
@needs_posix
def test_files_past_the_limits_are_refused_under_a_memory_cap(tmp_path):
    folder = naomi_folder(tmp_path / "in")
    with (
        zipfile.ZipFile(folder / "b.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("huge.DP", "w") as member,
    ):
        for _ in range(510):
            member.write(bytes(1_000_000))
    with (folder / "c.csv").open("ab") as table:
        table.truncate(3_000_000_000)  # sparse: it takes no room on the disk
    output = run("import", "naomi", folder, "--out", tmp_path / "out", status=2, within=MEMORY_CAP)
    output = " ".join(output.split())
    assert "b.zip: The file holds 510 MB when unzipped" in output
    assert "c.csv: The file holds 3,000 MB" in output
    assert not (tmp_path / "out").exists()
