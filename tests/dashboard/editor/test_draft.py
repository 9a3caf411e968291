import numpy as np
import pytest

from dashboard.editor import sheet
from dashboard.editor.draft import Draft, edited_years
from dashboard.editor.entries import read_entries
from engine.edits import ArtEdit
from engine.scenarios.refit import apply_edits
from tests.dashboard.editor.editing import DISTRICT, PLANNED, UNREPORTED


@pytest.fixture
def draft(results):
    return Draft(results, ArtEdit(DISTRICT))


def enter(draft, column, year, text):
    return draft.entered(read_entries(text, year, column)[0])


def rows(draft):
    return {row["year"]: row for row in sheet.rows(draft)}


def test_a_reported_figure_is_converted_by_its_own_years_ratio(draft, results):
    reported, used = results.art(DISTRICT).loc[2017, ["reported", "used"]]
    assert used < 0.9 * reported
    edited = enter(draft, "reported", 2017, "9000")
    assert edited.edit.on_art == ((2017, pytest.approx(9000 * used / reported)),)
    assert rows(edited)["2017"]["cells"]["reported"]["text"] == "9,000"


def test_a_year_without_a_report_has_no_ratio(draft):
    edited = enter(draft, "reported", 2018, "9000\n9500")
    assert edited_years(edited.edit) == {2018}
    assert "Nothing was reported for 2019" in rows(edited)["2019"]["fault"]


@pytest.mark.parametrize("column", ["reported", "on_art", "coverage"])
def test_pasting_the_grids_own_figures_edits_only_those_that_differ(draft, column):
    texts = {year: row["cells"][column]["text"] for year, row in rows(draft).items()}
    texts["2012"] = "40%" if column == "coverage" else "4000"
    edited = enter(draft, column, 2000, "\n".join(texts.values()))
    assert (edited_years(edited.edit), edited.faults) == ({2012}, ())


def test_a_future_figure_is_kept_beside_a_change_that_would_move_it(draft):
    held = rows(draft)["2025"]["cells"]["coverage"]["text"]
    edited = enter(enter(draft, "coverage", 2020, "40"), "coverage", 2025, held)
    assert edited_years(edited.edit) == {2020, 2025}


def test_a_year_holds_one_figure_and_an_emptied_cell_none(draft):
    edited = enter(enter(draft, "on_art", 2017, "5000"), "coverage", 2017, "55")
    assert (edited.edit.on_art, edited.edit.coverage) == ((), ((2017, 0.55),))
    assert enter(edited, "on_art", 2017, "").to_run is None


@pytest.mark.parametrize(
    ("column", "text", "year", "message"),
    [
        ("on_art", "2017\t1\n2017\t2\n2017\t2", "2017", "more than one figure"),
        ("on_art", "2016\t5000\n2045\t5", "2045", "not one of the study's years, 2000–2030"),
        ("on_art", "2016\t5000\nTotal\t5", "Total", "not one of the study's years"),
        ("on_art", "5000000000", "2017", "this many people"),
        ("coverage", "4500", "2017", "cannot pass 200%"),
    ],
)
def test_a_fault_is_left_out_and_other_edits_stay(draft, column, text, year, message):
    edited = enter(enter(draft, "on_art", 2016, "5000"), column, 2017, text)
    assert edited.edit == ArtEdit(DISTRICT, ((2016, 5000),))
    assert message in rows(edited)[year]["fault"]
    assert edited.restored([year]).faults == ()


def test_flags_start_above_100_percent_and_above_a_25_percent_jump(draft):
    def flag(column, year, text):
        return rows(enter(draft, column, year, text))["2018"]["flag"]

    assert not any(row["flag"] for row in rows(draft).values())
    assert rows(draft)["2006"]["jump"]  # the programme's own growth is marked, without words
    assert flag("on_art", 2017, "6000\n7500") == flag("on_art", 2017, "6000\n4500") == ""
    assert "Up 26% on 2017" in flag("on_art", 2017, "6000\n7560")
    assert "Down 26% on 2017" in flag("on_art", 2017, "6000\n4440")
    assert "Up from nobody" in flag("on_art", 2017, "0")
    assert flag("coverage", 2017, "100\n100") == ""
    assert "Above 100%" in flag("coverage", 2017, "100\n100.1")


@pytest.mark.parametrize("area_id", [DISTRICT, PLANNED, UNREPORTED])
def test_the_grid_fills_a_plan_as_the_engine_does(results, area_id):
    draft = Draft(results, ArtEdit(area_id, coverage=((2021, 0.8), (2027, 0.7))))
    assert draft.to_run.mode == "what_if"
    simulated = apply_edits(results, [draft.to_run]).art(area_id)["coverage"]
    np.testing.assert_allclose(sheet.amounts(draft)["coverage"], simulated, atol=0.01)
