import io

import openpyxl
import pandas as pd
import pytest

from data.importers.naomi.importer import import_naomi
from data.library.drafts import Draft
from data.library.excerpts import excerpts
from data.library.review import review
from data.library.spreadsheets import IN_TABLES, LEFT_OUT
from data.library.template import template
from data.study.reading import read_study
from data.study.schema import TABLES
from data.study.writing import whole_table
from tests.data.importers import made_up
from tests.data.library.handing_in import drafted, hand_in, kinds, saved


def assert_same(study, other):
    assert list(study.areas.index) == list(other.areas.index)
    for kind in TABLES:
        pd.testing.assert_frame_equal(whole_table(study, kind), whole_table(other, kind))


def test_naomis_inputs_give_the_study_of_the_command_line(library, naomi):
    everything = {f"inputs/{path.name}": path.read_bytes() for path in naomi.iterdir()}
    draft = drafted(library, all_zip=made_up.zipped(everything), notes_docx="minutes")
    assert kinds(draft) == {
        "a.geojson": "areas",
        "b.zip": "spectrum",
        "c.csv": "naomi_population",
        "d.csv": "naomi_survey",
        "e.csv": "naomi_art",
        "f.csv": "naomi_anc",
        "notes.docx": "",
    }
    assert_same(read_study(library.folder(saved(draft))), import_naomi(naomi).study)


def test_what_is_missing_is_said_and_levels_can_be_picked(library, naomi):
    draft = drafted(library, naomi / "a.geojson", naomi / "d.csv")
    assert [need.split(":")[0] for need in review(draft).missing] == [
        "Naomi's population file.",
        "National estimates",
    ]
    hand_in(draft, naomi / "b.zip", naomi / "c.csv")
    found = review(draft)
    assert (len(found.study.leaves), found.levels[2]) == (8, "level 2 (Zone, 4 areas)")
    draft.record.choices.district_level = 2
    assert review(draft).study.leaves == ["Z0", "Z1", "Z2", "Z3"]


def test_an_output_package_needs_national_estimates(library):
    draft = drafted(library, out_zip=made_up.zipped(made_up.naomi_package()))
    assert len(review(draft).missing) == 1
    hand_in(draft, n_pjnz=made_up.spectrum_file())
    found = review(draft)
    assert (len(found.study.leaves), len(found.levels)) == (8, 4)


def test_ihmes_files_are_told_apart(library, tmp_path):
    draft = drafted(library, *made_up.ihme_files(tmp_path))
    assert list(kinds(draft).values()) == ["ihme", "areas", "", "art"]
    draft.take_for("people.csv", "population")
    assert set(review(draft).study.population["population"]) == {50_000, 80_000, 60_000, 90_000}


def test_a_name_is_settled_from_its_suggestions_beside_the_workbook(library, tmp_path):
    local = "district,year,prevalence\nLilongway,2016,0.11\nBlantyre,2016,0.17\n"
    draft = drafted(library, made_up.workbook(tmp_path / "book.xlsx"), local_csv=local)
    assert kinds(draft) == {"book.xlsx": "unaids", "local.csv": "prevalence"}
    (miss,) = review(draft).report.unmatched
    area = miss.suggestions[0].values["id"]
    draft.record.choices.aliases = {miss.country: {miss.name: area}}
    found = review(draft)
    assert (found.report.unmatched, found.study.areas.at[area, "area_name"]) == ([], "Lilongwe")
    assert area in set(found.study.prevalence["area_id"])


def test_a_tables_names_are_settled_or_left_out(library, plain):
    art = "area_name,year,on_art\nAzania District 1.1,2018,900\n"
    art += "Azania Distrct 1.2,2018,70\nX,2018,5\n"
    draft = drafted(library, *plain.iterdir())
    assert hand_in(draft, tarv_csv=art) == ["tarv.csv took the place of art.csv."]
    found = review(draft)
    assert [problem.row for problem in found.problems] == [3, 4]
    assert found.report.unmatched[0].suggestions[0].values["id"] == "AAA_1_2"
    draft.record.choices.aliases = {IN_TABLES: {"Azania Distrct 1.2": "AAA_1_2", "X": LEFT_OUT}}
    study = read_study(library.folder(saved(draft)))
    assert study.art.set_index("area_id")["on_art"].to_dict() == {"AAA_1_1": 900, "AAA_1_2": 70}


@pytest.mark.parametrize("cell", ["many", -3])
def test_a_problem_is_shown_at_its_row(library, naomi, cell):
    art = made_up.naomi_tables()["art"].astype({"art_current": object})
    art.loc[5, "art_current"] = cell
    draft = drafted(library, *naomi.iterdir())
    hand_in(draft, e_csv=art.to_csv(index=False))
    (excerpt,) = excerpts(draft, review(draft).problems).values()
    assert (excerpt.row, excerpt.column, excerpt.cells[4]) == (7, 4, str(cell))
    hand_in(draft, naomi / "e.csv")
    assert review(Draft.load(library, draft.token)).study


def test_two_files_for_one_place_are_not_chosen_between(library, plain):
    draft = drafted(library, *plain.iterdir(), art2_csv=(plain / "art.csv").read_bytes())
    (problem,) = review(draft).problems
    assert "art.csv" in problem.file and "art2.csv" in problem.file


def test_the_template_filled_in_makes_a_study(library):
    book = openpyxl.load_workbook(io.BytesIO(template("RWA")))
    for column, value in zip("DEH", (2015, 0.03, 9000), strict=True):
        book["prevalence"][f"{column}2"] = value
    book["art"]["D40"] = 2015  # a year alone says nothing
    book["art"]["D2"], book["art"]["F2"] = 2015, 0.75
    book.save(content := io.BytesIO())
    found = review(drafted(library, rwanda_xlsx=content.getvalue()))
    assert (found.problems, found.warnings) == ([], [])
    study = found.study
    assert (study.settings.title, study.settings.simulated) == ("Rwanda", False)
    assert len(study.leaves) == 30
    assert study.prevalence[["area_id", "mean"]].values.tolist() == [["RWA", 0.03]]
    assert study.art["coverage"].tolist() == [0.75]


def test_the_template_left_empty_is_refused(library):
    found = review(drafted(library, rwanda_xlsx=template("RWA")))
    assert [problem.cause for problem in found.problems] == ["No row has both a year and a figure."]


def test_a_figure_without_its_year_in_the_template_is_not_passed_over(library):
    book = openpyxl.load_workbook(io.BytesIO(template("RWA")))
    book["prevalence"]["D2"], book["prevalence"]["E2"] = 2015, 0.03
    book["art"]["D2"], book["art"]["F2"], book["art"]["E9"] = 2015, 0.75, 1200
    book.save(content := io.BytesIO())
    draft = drafted(library, rwanda_xlsx=content.getvalue())
    (excerpt,) = excerpts(draft, review(draft).problems).values()
    assert (excerpt.row, excerpt.cells[3:5]) == (9, ["", "1200"])


def test_tables_of_names_ask_for_a_country(library):
    prevalence = "district,year,prevalence,sample_size\nGasabo,2015,6%,400\n"
    draft = drafted(library, a_csv=prevalence, b_csv="area_name,year,coverage\nRwanda,2015,75%\n")
    assert "choose a country" in review(draft).missing[0]
    draft.record.choices.country = "RWA"
    assert review(draft).study.prevalence["mean"].tolist() == [0.06]


def test_a_plain_table_is_laid_over_an_import(library, naomi):
    draft = drafted(library, *naomi.iterdir(), new_csv="area_id,year,age,on_art\nD0,2018,15+,777\n")
    study = review(draft).study
    art = whole_table(study, "art").query("area_id == 'D0' and age == '15+'")
    assert art.set_index("year")["on_art"][[2017, 2018]].tolist() == [500, 777]
    assert any("new.csv" in note for note in study.settings.notes)


def test_the_public_files_are_recognised(library, public):
    sheets = sorted((public / "africa-2024" / "unaids").iterdir())
    draft = drafted(library, *sheets, public / "africa" / "2023_long_nd_ssd_eri.csv")
    assert list(kinds(draft).values()) == ["unaids", "unaids", "prevalence"]
    draft.record.choices.country = "MWI"
    assert review(draft).study.settings.last_year == 2024
