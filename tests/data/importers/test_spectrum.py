import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data.importers.spectrum.file import holds_spectrum, read_spectrum
from data.problems import InputError
from tests.data.importers.made_up import spectrum_file, spectrum_members, zipped

ADULT_CELLS = 2 * 35  # sexes times ages


def read(tmp_path, content):
    path = tmp_path / "country.PJNZ"
    path.write_bytes(content)
    return read_spectrum(path)


def edited(old, new):
    members = spectrum_members()
    assert old in members["made up.DP"]
    return zipped(members | {"made up.DP": members["made up.DP"].replace(old, new, 1)})


def with_cell(age, year, text):
    """A file with this for the men of one age who have HIV."""
    members = spectrum_members()
    lines = members["made up.DP"].split("\r\n")
    at = lines.index("<HIVBySingleAge MV2>") + 3 + age
    cells = lines[at].split(",")
    cells[3 + year - 1993] = text
    lines[at] = ",".join(cells)
    return zipped(members | {"made up.DP": "\r\n".join(lines)})


def test_cells_that_are_not_used_are_not_checked(tmp_path):
    (child,) = read(tmp_path, with_cell(3, 2000, "-79"))
    assert child.series.loc[2000, "plhiv"] == 106.5 * ADULT_CELLS
    (projected,) = read(tmp_path, with_cell(20, 2021, ""))
    assert (child.last_complete_year, projected.last_complete_year) == (2021, 2020)


def test_a_damaged_uncertainty_analysis_is_left_with_a_word(tmp_path):
    (projection,) = read(tmp_path, zipped(spectrum_members() | {"a.DPUAD": "Master ID,x,y\n66,,"}))
    assert "plhiv_lower" not in projection.series
    assert "uncertainty analysis cannot be read" in projection.caveats[0]


@pytest.mark.parametrize(
    ("file", "study", "saved"),
    [
        ("naomi-malawi/demo_mwi2024_v6.36.PJNZ", "malawi-2024", 2024),
        ("spectrum/demo_mwi2019.PJNZ", "malawi-2019", 2019),
        ("spectrum/Botswana2018.PJNZ", "botswana-2018", 2018),
    ],
)
def test_real_files_give_spectrums_own_figures(public, file, study, saved):
    (projection,) = read_spectrum(public / file)
    expected = pd.read_csv(public / "spectrum" / study / "spectrum.csv", index_col="year")
    found = projection.series.loc[expected.index, expected.columns]
    np.testing.assert_allclose(found, expected, atol=0.51, rtol=0)
    assert projection.year_saved == saved


def test_real_file_without_single_ages_is_never_read_as_no_epidemic(public):
    with pytest.raises(InputError, match=r"only zeros for: new infections, people on ART"):
        read_spectrum(public / "spectrum" / "Botswana2017.PJNZ")


@pytest.mark.parametrize(
    ("version", "population", "infections", "on_art", "timing"),
    [
        ("6.35", 1195, 6, 36, "counts people on 31 December"),
        ("6.2 Beta 29", 1195, 6, 36, "is taken to count people on 31 December"),
        ('"6,13"', 1200, 5.9, 38, "July to June"),
        ("6,13", 1200, 5.9, 38, "July to June"),
        ("5.756", 1200, 5.9, 38, "July to June"),
    ],
)
def test_the_version_sets_the_timing(tmp_path, version, population, infections, on_art, timing):
    (projection,) = read(tmp_path, spectrum_file(version=version))
    found = projection.series.loc[2013, ["population", "new_infections", "on_art"]] / ADULT_CELLS
    assert found.tolist() == pytest.approx([population, infections, on_art])
    assert timing in projection.timing
    assert projection.art_eligibility == {1993: 200, 2012: 999}
    assert projection.art_transmission_reduction == 0.75


def test_a_zip_of_regions_gives_each_and_ignores_macos_twins(tmp_path):
    members = {f"all/{code}.pjnz": spectrum_file(region=code) for code in (10, 11)}
    projections = read(tmp_path, zipped(members | {"__MACOSX/all/._10.pjnz": b"x"}))
    assert [projection.region_code for projection in projections] == [10, 11]


def test_other_zips_are_not_spectrum_files(tmp_path):
    path = tmp_path / "shapes.zip"
    path.write_bytes(zipped({"areas.shp": b""}))
    assert not holds_spectrum(path)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: spectrum_file()[:2000], "cut short"),
        (lambda: b"", "cut short"),
        (lambda: zipped({"north.PJNZ": spectrum_file()[:2000]}), r"north\.PJNZ.*cut short"),
        (lambda: zipped({"notes.txt": "x"}), r"0 \.DP files"),
        (lambda: edited("<BigPop MV3>", "<BigPop MV2>"), "lacks the block <BigPop MV3>"),
        (lambda: with_cell(20, 1994, "many"), "<HIVBySingleAge MV2> lacks .* age 20 in 1994"),
        (lambda: with_cell(60, 2020, "-9999"), "<HIVBySingleAge MV2> lacks .* age 60 in 2020"),
        (lambda: edited(",,,100,101", "<End>"), "<HIVBySingleAge MV2> has 0 of its 162 rows"),
        (lambda: edited(",,,2021", ",,,999999999"), "<FinalYear MV2> holds"),
    ],
)
def test_damage_is_named(tmp_path, make, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, make())


@pytest.mark.parametrize("nested", [False, True])
def test_a_file_that_unzips_past_the_limit_is_refused_unread(tmp_path, nested):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("huge.DP", "x")
        archive.getinfo("huge.DP").file_size = 600_000_000
    bomb = zipped({"north.PJNZ": content.getvalue()}) if nested else content.getvalue()
    with pytest.raises(InputError, match="600 MB when unzipped; the limit is 500 MB"):
        read(tmp_path, bomb)


def assert_sound_or_refused(folder, content):
    try:
        (projection,) = read(folder, content)
    except InputError as error:
        assert error.problems[0].remedy
    else:
        assert (projection.series.loc[: projection.last_complete_year] >= 0).all().all()


MEMBERS = spectrum_members()
CELLS = st.sampled_from(
    ["", "nan", "inf", "-5", "1e999", '"', "<End>", "\0", "é", "1,5", "\r", "0"]
)


@settings(max_examples=50, derandomize=True, deadline=None, database=None)
@given(st.data())
def test_mutated_contents_never_give_a_traceback(tmp_path_factory, data):
    name = data.draw(st.sampled_from(sorted(MEMBERS)))
    rows = [line.split(",") for line in MEMBERS[name].split("\r\n")]
    for _ in range(data.draw(st.integers(1, 3))):
        # The first rows hold the settings, so they are picked more often.
        at = data.draw(st.integers(0, 30) | st.integers(0, 2000)) % len(rows)
        if data.draw(st.booleans()):
            rows[at][data.draw(st.integers(0, 40)) % len(rows[at])] = data.draw(CELLS)
        else:
            rows[at : at + 1] = [rows[at]] * data.draw(st.sampled_from([0, 2]))
    content = zipped(MEMBERS | {name: "\r\n".join(map(",".join, rows))})
    assert_sound_or_refused(tmp_path_factory.getbasetemp(), content)


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(st.integers(-160, 60), st.integers(0, 255)), min_size=1, max_size=4))
def test_mutated_zip_headers_never_give_a_traceback(tmp_path_factory, changes):
    content = bytearray(zipped(MEMBERS))
    for at, byte in changes:
        content[at] = byte
    assert_sound_or_refused(tmp_path_factory.getbasetemp(), bytes(content))
