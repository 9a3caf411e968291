import re
import sys

import pandas as pd
import pytest
from pypdf import PdfReader
from typer.main import get_command

import app
from dashboard.commands.help import reword
from data.messages import speak_by_default
from data.study.reading import read_study
from engine.edits import ArtEdit
from engine.running.run import fit
from engine.scenarios.refit import apply_edits
from tests.pseudo_language import bypassed, in_pseudo_language
from tests.studies import made_up_folder


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return made_up_folder(tmp_path_factory.mktemp("study"), countries=2)


@pytest.fixture
def hivatlas(monkeypatch, capsys, tmp_path):
    """Runs a command in a scratch folder, and gives what it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["hivatlas", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            app.main()
        printed = "".join(capsys.readouterr())
        assert ended.value.code == status, printed
        return printed

    return run


def test_check_describes_a_sound_study(hivatlas, study):
    assert "no errors, 0 warnings. 8 districts in 2 countries" in hivatlas("check", study)


def test_lang_goes_before_or_after_any_command(hivatlas, study):
    try:
        assert "aucune erreur, 0 avertissement." in hivatlas("check", study, "--lang=fr")
        assert "sem erros, 0 avisos. 8 distritos" in hivatlas("--lang", "pt", "check", study)
        assert "Um ficheiro Spectrum" in hivatlas("import", "naomi", "--help", "--lang", "pt")
        assert "no errors" in hivatlas("check", study, "--lang", "en")
        assert "Choose en, fr or pt." in hivatlas("check", study, "--lang", "sw", status=2)
    finally:
        speak_by_default(None)
        reword(app.cli)


def test_check_names_file_row_and_remedy_of_every_problem(hivatlas, tmp_path):
    folder = made_up_folder(tmp_path / "study")
    for name, column in (("art.csv", "on_art"), ("population.csv", "area_id")):
        table = pd.read_csv(folder / name, dtype=str)
        table.loc[1, column] = "many"
        table.to_csv(folder / name, index=False)
    printed = hivatlas("check", folder, status=2)
    assert "art.csv, row 3" in printed
    assert "population.csv, row 3" in printed


def test_a_second_fit_fits_nothing(hivatlas, tmp_path, monkeypatch):
    monkeypatch.setenv("HIVATLAS_CACHE", str(tmp_path / "cache"))
    folder = made_up_folder(tmp_path / "study", provinces=1)
    assert "Fitted 2 districts; 0 came" in hivatlas("fit", folder)
    assert "Fitted 0 districts; 2 came" in hivatlas("fit", folder)


def test_export_narrows_by_area_level_indicator_and_year(hivatlas, study):
    choices = "--area BBB --level 1 --indicator deaths --indicator ipr --year 2018 --year 2030"
    assert "simulated" in hivatlas("export", study, "--out", "out.csv", *choices.split())
    table = pd.read_csv("out.csv")
    expected = fit(read_study(study)).table(["BBB_1", "BBB_2"], ["deaths", "ipr"], [2018, 2030])
    assert list(table) == list(expected)
    assert table["area_id"].tolist() == expected["area_id"].tolist()
    assert table["mean"].tolist() == pytest.approx(expected["mean"].tolist())


def test_export_map_and_brief_take_a_group(hivatlas, study, tmp_path):
    group = "--area", "AAA", "--sex", "male", "--age", "50plus"
    hivatlas("export", study, *group, "--level", 0, "--indicator", "deaths", "--out", "out.csv")
    expected = fit(read_study(study)).table(["AAA"], ["deaths"], sex="male", age="50plus")
    assert pd.read_csv("out.csv")["mean"].tolist() == pytest.approx(expected["mean"].tolist())
    hivatlas("map", study, *group, "--indicator", "incidence", "--out", "map.pdf")
    hivatlas("brief", study, *group, "--out", "brief.pdf")
    for name in ("map.pdf", "brief.pdf"):
        assert "men aged 50+" in PdfReader(name).pages[0].extract_text()


def test_refit_takes_numbers_for_all_adults(hivatlas, study, tmp_path):
    people = round(0.9 * fit(read_study(study)).art("AAA_1_1", "15plus").at[2018, "used"])
    (tmp_path / "art.csv").write_text(f"year,age,on_art\n2018,15+,{people}\n", encoding="utf-8")
    command = "refit", study, "--area=AAA_1_1", "--art=art.csv", "--out=out.csv", "--what-if"
    assert "for ages 15plus" in hivatlas(*command, "--age=15-49", status=2)
    hivatlas(*command)
    rows = pd.read_csv("out.csv").query("area_id == 'AAA_1_1' and year == 2018")
    on_art = rows.set_index("indicator").loc["on_art"]
    assert (on_art["age"], on_art["mean"]) == ("15plus", pytest.approx(people, rel=0.005))


def test_an_area_s_export_fits_only_its_country(hivatlas, study, tmp_path, monkeypatch):
    monkeypatch.setenv("HIVATLAS_CACHE", str(tmp_path / "cache"))
    hivatlas("export", study, "--area", "AAA", "--out", "out.csv")
    assert pd.read_csv("out.csv")["parent_area_id"][0] == "TOTAL"
    assert "Fitted 4 districts; 4 came" in hivatlas("fit", study)


def test_a_trend_can_begin_at_the_baseline(hivatlas, study, tmp_path):
    def years(*options):
        hivatlas("map", study, "--indicator", "deaths", "--chart", "trend", *options, "--out=t.pdf")
        return PdfReader(tmp_path / "t.pdf").pages[0].extract_text().split()

    assert "2005" in years() and "2005" not in years("--since", "baseline")


def test_map_and_brief_write_their_files(hivatlas, study, tmp_path):
    hivatlas("map", study, "--indicator", "p_deaths_target", "--out", "map.png")
    hivatlas("brief", study, "--area", "Azania District 1.1", "--out", "brief.pdf")
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "brief.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(("flags", "mode"), [([], "refit"), (["--what-if"], "what_if")])
def test_refit_writes_the_district_and_its_ancestors(hivatlas, study, tmp_path, flags, mode):
    files = {path: path.read_bytes() for path in study.iterdir()}
    (tmp_path / "art.csv").write_text("Year;On ART\n2017;1 000\n2018;1 100\n", encoding="utf-16")
    printed = hivatlas("refit", study, "--area=AAA_1_1", "--art=art.csv", "--out=out.csv", *flags)
    assert "off ART" in printed
    table = pd.read_csv("out.csv")
    areas = ["TOTAL", "AAA", "AAA_1", "AAA_1_1"]
    assert table["area_id"].unique().tolist() == areas
    assert set(table["edited"]) == {mode}
    edit = ArtEdit.from_years("AAA_1_1", {2017: 1000, 2018: 1100}, mode=mode)
    expected = apply_edits(fit(read_study(study)), [edit]).table(areas)
    assert table["mean"].tolist() == pytest.approx(expected["mean"].tolist(), rel=1e-5)
    assert {path: path.read_bytes() for path in study.iterdir()} == files


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("export --out out.txt", "one of: .csv"),
        ("export --out out.csv --area Azana", "Azania (AAA)"),
        ("export --out out.csv --indicator cases", "incidence"),
        ("export --out out.csv --indicator aware", "cascade.csv"),
        ("export --out out.csv --year 1980", "2000 to 2030"),
        ("export --out out.csv --area AAA_1 --level 0", "no area of level 0"),
        ("map --out out.png --indicator deaths --target 75", "multiple of 0.05"),
        ("brief --out out.png --area AAA", ".pdf"),
        ("refit --out out.csv --area azania --art art.csv", "sum of smaller areas"),
        ("refit --out out.csv --area azania-district-1.1 --art art.csv", "no year 2045"),
        ("refit --out out.csv --area AAA_1_1 --art absent.csv", "cannot be read"),
    ],
)
def test_a_mistake_exits_with_2_before_any_fitting(
    hivatlas, study, tmp_path, monkeypatch, arguments, message
):
    monkeypatch.setenv("HIVATLAS_CACHE", str(tmp_path / "cache"))
    (tmp_path / "art.csv").write_text("year,on_art\n2045,10\n", encoding="utf-8")
    assert message in hivatlas(*arguments.split(), study, status=2)
    assert not list(tmp_path.glob("out.*"))
    assert "0 entries" in hivatlas("cache")


def test_an_export_never_replaces_a_study_s_own_file(hivatlas, study):
    assert "study's own files" in hivatlas("export", study, "--out", study / "art.csv", status=2)


def test_check_warns_of_a_slipped_digit(hivatlas, tmp_path):
    folder = made_up_folder(tmp_path / "study")
    art = pd.read_csv(folder / "art.csv")
    art.loc[14, "on_art"] *= 10
    art.to_csv(folder / "art.csv", index=False)
    assert re.search(r"art.csv, row 16.*AAA_1_1\) leaps from", hivatlas("check", folder))


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("check", 0),
        ("fit", 0),
        ("export --out out.csv --area AAA_1_1", 0),
        ("export --out out.txt", 2),
        ("export --out out.csv --area AAA_1 --level 0", 2),
        ("serve --prefix ?", 2),
    ],
)
def test_what_commands_print_is_in_the_language_spoken(hivatlas, study, arguments, status):
    endings = "csv xlsx gpkg geojson parquet"
    own = [arguments, endings, read_study(study).settings.title]
    with in_pseudo_language():
        printed = hivatlas(*arguments.split(), study, status=status)
    assert printed
    assert bypassed(printed, own) == []


def test_help_is_in_the_language_spoken(hivatlas):
    def texts(command):
        yield from (command.help, *(parameter.help for parameter in command.params))
        for below in getattr(command, "commands", {}).values():
            yield from texts(below)

    with in_pseudo_language():
        assert "Serve the dashboard" not in hivatlas("--help")
        assert bypassed(" ".join(filter(None, texts(get_command(app.cli))))) == []
    assert "Serve the dashboard" in hivatlas("--help")


def test_scenario_writes_the_area_with_all_below_and_above(hivatlas, study):
    rule = "--lose", "0.2", "--from", "2021-03", "--months", "6"
    files = "--out", "s.csv", "--effect", "e.csv", "--brief", "b.pdf"
    printed = hivatlas("scenario", study, "--area", "Azania Province 1", *rule, *files)
    assert "more deaths" in printed
    assert "1.39-1.87" in printed
    table, effect = pd.read_csv("s.csv"), pd.read_csv("e.csv")
    assert list(table["area_id"].unique()) == ["TOTAL", "AAA", "AAA_1", "AAA_1_1", "AAA_1_2"]
    assert set(table["edited"]) == {"scenario"}
    added = effect.query("indicator == 'deaths'").set_index("area_id")["change_mean"]
    assert added["TOTAL"] == pytest.approx(added["AAA_1_1"] + added["AAA_1_2"], abs=0.2)
    assert "in the past" in hivatlas(
        "scenario", study, "--area", "AAA", *rule[:3], "2018-03", "--out", "x.csv", status=2
    )


def test_an_allocation_s_file_is_a_plan(hivatlas, study):
    printed = hivatlas("allocate", study, "--area", "Azania", "--places", 900, "--out", "a.csv")
    assert "By the number untreated" in printed
    table = pd.read_csv("a.csv")
    assert list(table)[:4] == ["area_id", "area_name", "places", "infections_averted"]
    assert table["places"].sum() == 900
    printed = hivatlas("scenario", study, "--area", "AAA", "--plan", "a.csv", "--out", "s.csv")
    assert "900 more people" in printed
    printed = hivatlas("allocate", study, "--area", "AAA", "--places", 10**7, "--out", "a.xlsx")
    assert "do not fit under a ceiling of 95%" in printed


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["mapp"], "Queria dizer map?"),
        (["fit", "--worker", "2"], "Queria dizer --workers?"),
        (["fit", "--workers", "0"], "não pode ter esse valor. Veja `hivatlas fit --help`"),
        (["fit", "--workers"], "Falta o valor de --workers"),
        (["fit", "my", "study"], "Há mais argumentos"),
        (["import", "naomi", "--out", "x"], "É preciso indicar FOLDER."),
    ],
)
def test_a_mistyped_command_line_is_explained_in_the_language_spoken(hivatlas, arguments, said):
    try:
        assert said in hivatlas("--lang", "pt", *arguments, status=2)
    finally:
        speak_by_default(None)
        reword(app.cli)
