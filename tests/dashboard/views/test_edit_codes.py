import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.views.edit_codes import MAX_CHARACTERS, MAX_EDITS, decode_edit, encode_edits
from data.problems import InputError
from engine.edits import ArtEdit

YEARS = range(1970, 2031)


def test_a_code_reads_as_documented():
    edit = ArtEdit("MWI_3", ((2017, 41000), (2018, 45500.5)), ((2025, 0.9),), "what_if")
    code = "MWI_3~what_if~2017:41000,45500.5,2025:c0.9"
    assert encode_edits([edit]) == [code]
    assert decode_edit(code, YEARS) == edit


@given(
    area_id=st.text(min_size=1, max_size=20),
    mode=st.sampled_from(["refit", "what_if"]),
    figures=st.dictionaries(
        st.sampled_from(YEARS), st.tuples(st.booleans(), st.integers(0, 10**6))
    ),
)
def test_any_edit_survives_the_round_trip(area_id, mode, figures):
    rows = sorted(figures.items())
    on_art = tuple((year, float(n)) for year, (is_count, n) in rows if is_count)
    coverage = tuple((year, n / 10**6) for year, (is_count, n) in rows if not is_count)
    edit = ArtEdit(area_id, on_art, coverage, mode)
    assert decode_edit(*encode_edits([edit]), YEARS) == edit


@pytest.mark.parametrize(
    "code",
    [
        "A",
        "A~guess~2017:1",
        "A~refit~41000",
        "A~refit~2017:many",
        "A~refit~2017:-1",
        "A~refit~2017:nan",
        "A~refit~2017:inf",
        "A~refit~2017:c90",
        "A~refit~2017:1,2017:c0.5",
        "A~refit~2030:1,2",
        "A~refit~2017:1,",
    ],
)
def test_an_unsound_code_is_refused(code):
    with pytest.raises(ValueError):
        decode_edit(code, YEARS)


def test_a_link_holds_every_year_of_many_districts_and_no_more():
    every_year = tuple((year, 123456.0) for year in range(2000, 2031))
    edits = [ArtEdit(f"NGA_12_{number}", every_year) for number in range(MAX_EDITS + 1)]
    assert sum(map(len, encode_edits(edits[:-1]))) < MAX_CHARACTERS
    for too_many in (edits, [ArtEdit("é" * 1100)]):
        with pytest.raises(InputError, match=r"too many.*art\.csv"):
            encode_edits(too_many)
