import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.editor.entries import read_entries
from data.problems import InputError


def read(text, column="on_art"):
    entries, _ = read_entries(text, 2016, column)
    return {entry.year: entry.fault or entry.value for entry in entries}


@pytest.mark.parametrize(
    "text",
    [
        "12500\n13000",
        "12,500\r\n13,000\r\n",
        "12 500\n13\u00a0000",
        "12.500,0\n13.000",
        " 12500 \r13'000",
        '"12,500"\n"13,000"',
        "Number on ART\n12500\n13000",
        "12500\t13000",
        "2017\t13,000\n2016\t12,500\n",
        "Année\tPatients\n2016\t12500\n2017\t13000",
        "2016\t\t12500\n2017\t\t13000",
        "2016\t2017\n12500\t13000",
        "Year\t2016\t2017\nOn ART\t12500\t13000",
        "year,on_art\n2016,12500\n2017,13000",
        "2016;12500\n2017;13000",
    ],
)
def test_a_paste_is_read_however_the_spreadsheet_wrote_it(text):
    assert read(text) == {"2016": 12500, "2017": 13000}


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("72.5\n80", "coverage"),
        ("72,5\n80", "coverage"),
        ("0.725\n0.8", "coverage"),
        ("72,5 %\n80%", "on_art"),
        ("year\tcoverage\n2016\t0,725\n2017\t0,8", "on_art"),
    ],
)
def test_coverage_is_read_as_percent_or_as_fractions(text, column):
    entries, notices = read_entries(text, 2016, column)
    assert [(entry.column, entry.value) for entry in entries] == [
        ("coverage", pytest.approx(0.725)),
        ("coverage", pytest.approx(0.8)),
    ]
    assert bool(notices) == ("0.8" in text.replace(",", "."))


def test_counts_that_look_like_years_are_counts():
    assert read("1950\n2010\n2 050") == {"2016": 1950, "2017": 2010, "2018": 2050}
    assert read("2 016\n2 017") == {"2016": 2016, "2017": 2017}


def test_gaps_and_faults_do_not_shift_the_years_below_them():
    found = read("abc\n\n-5\n7")
    assert "“abc” is not a number" in found.pop("2016")
    assert "negative" in found.pop("2018")
    assert found == {"2019": 7}


def test_what_could_mean_two_things_is_asked_about():
    assert "could mean 12500" in read("12.500")["2016"]
    assert "0.8% or 80%" in read("0.8", "coverage")["2016"]
    assert read("0.8%", "coverage") == {"2016": 0.008}


@pytest.mark.parametrize("text", ["inf", "NaN", "1e999", "=A1", "12,34,5"])
def test_what_is_no_finite_number_is_a_fault(text):
    assert "is not a number" in read(text)["2016"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2016\t1\t2\n2017\t3\t4", "two columns"),
        ("100\t80\n110\t90", "years and figures"),
        ("1\n" * 500, "200 rows"),
    ],
)
def test_a_paste_of_the_wrong_shape_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(
    st.lists(st.sampled_from([*'\t\t\n\n,.;% -"', "2016", "1", "500", "art", "é"])).map("".join),
    st.sampled_from(["on_art", "coverage"]),
)
def test_any_text_gives_figures_or_messages(text, column):
    try:
        entries, _ = read_entries(text, 2016, column)
    except InputError as error:
        assert "Paste" in str(error)
    else:
        assert all(entry.fault or not entry.text or entry.value >= 0 for entry in entries)
