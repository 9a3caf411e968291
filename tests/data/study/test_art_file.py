import io

import pandas as pd
import pytest

from data.problems import InputError
from data.study.art_file import read_art_file


def read(text):
    return read_art_file(text.encode(), "art.csv")


@pytest.mark.parametrize(
    "text",
    [
        "year,on_art\n2017,950\n2018,12500\n",
        "Year\tOn ART\r\n2018\t12,500\r\n2017\t950\r\n",
        "My district\nyear;on_art\n2017;950,0\n2018;12.500,0\n",
        "2017,2018\n950,12500\n",
        "Indicator,2017,2018\nOn ART,950,12500\n",
        "area_id,year,on_art\nD,2017,950\n,2018,12 500\n",
        "year,on_art,final\n2017,950,\n2018,12500,true\n2018,9000,\n",
    ],
)
def test_ways_of_giving_the_figures(text):
    assert read(text).fillna(-1).to_numpy().tolist() == [[2017, 950, -1], [2018, 12500, -1]]


def test_counts_and_coverage_from_a_workbook():
    frame = pd.DataFrame({"year": [2018, 2025], "on_art": [12.345, None], "coverage": [None, 0.9]})
    frame.to_excel(file := io.BytesIO(), index=False)
    pd.testing.assert_frame_equal(read_art_file(file.getvalue(), "art.xlsx"), frame)


def test_a_year_left_empty_is_mentioned():
    art = read("year,on_art\n2017,\n2018,0\n")
    assert list(art["year"]) == [2018]
    assert [warning.row for warning in art.attrs["warnings"]] == [2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,on_art\n2017,lots\n2018,-1\n18,5\n", '(?s)row 2: on_art is "lots".*row 3.*row 4'),
        ("year,on_art\n2018,5\n2018,6\n", "row 3: The year 2018 is also in row 2"),
        ("year,coverage\n2018,85\n", "may be in percent"),
        ("year;on_art\n2018;12.500\n", "could mean 12500"),
        ("area_id,year,on_art\nA,2017,5\nB,2018,6\n", "several areas: A, B"),
        ("year,on_art\n", "no ART figures"),
        ("2017,950\n2018,12500\n", "no column year"),
        ("2017,950\n", "no column year"),
    ],
)
def test_faults(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_file_of_another_area_is_refused():
    with pytest.raises(InputError, match="figures of East"):
        read_art_file(b"area_id,year,on_art\nE,2018,5\n", "art.csv", other_areas={"E": "East"})
