import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data.formats.grids import read_grids
from data.formats.names import column_name, fold
from data.formats.numbers import unambiguous
from data.formats.tables import read_table
from data.problems import InputError

COLUMNS = ("area_id", "year", "count")
CLEAN = "area_id,year,count\nBouaké,2010,1234.5\nNA,2011,20\n"


def table_of(content):
    content = content.encode() if isinstance(content, str) else content
    return read_table(content, "t.csv", columns=COLUMNS)


def column_of(cells, delimiter="\t"):
    return table_of(f"year{delimiter}count\n" + "".join(f"2010{delimiter}{c}\n" for c in cells))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


ROWS = [["area_id", "year", "count"], ["Bouaké", 2010, 1234.5], ["NA", 2011, 20]]
WORKBOOKS = Path(__file__).with_name("workbooks")  # ROWS, from cell B3 on
SAVINGS = {
    "plain": CLEAN,
    **{e: CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "ctrl-z": CLEAN + "\x1a",
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": "area_id;year;count\nBouaké;2010;1234,5\nNA;2011;20\n",
    "thousands points": "area_id;year;count\nBouaké;2.010;1.234,5\nNA;2.011;20\n",
    "thousands commas": 'area_id,year,count\nBouaké,"2,010","1,234.5"\nNA,2011.0,20\n',
    "thousands spaces": "area_id;year;count\nBouaké;2 010;1\u202f234,5\nNA;2011;20\n",
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "padding": 'area_id , year , count\n "Bouaké" , 2010 ,\u00a01234.5\nNA, 2011, 20 \n',
    "headings": CLEAN.replace("area_id,year,count", "Area ID,YEAR, Count"),
    "joined headings": CLEAN.replace("area_id", "AREAID"),
    "title": 'Ministry, of; Health\n"year, all"\n\n' + CLEAN,
    "blank rows and columns": ",,,,\n,area_id,,year,count\n,Bouaké,,2010,1234.5\n\n,NA,,2011,20\n",
    "row names": '"","area_id","year","count"\n"1","Bouaké",2010,1234.5\n"2","NA",2011,20\n',
    "trailing delimiters": CLEAN.replace("5\n", "5,\n").replace("20\n", "20,,\n"),
    "padded by a spreadsheet": CLEAN.replace("\n", "," * 16_000 + "\n"),
    "a note at the side": "area_id,year,count,\nBouaké,2010,1234.5,ask\nNA,2011,20,\n",
    "two files joined": CLEAN.replace("NA", "area_id,year,count\nNA"),
    "guarded text": CLEAN.replace("NA", '="NA"'),
    "workbook": saved(workbook(Sheet1=ROWS)),
    **{ending: (WORKBOOKS / f"table.{ending}").read_bytes() for ending in ("xls", "ods")},
    "tags": CLEAN.replace("count\n", "count\n#adm2+code,#date+year,#population\n"),
    "units": CLEAN.replace("count\n", "count\n,,(people)\n"),
    "a total": CLEAN + "Grand Total,,1254.5\n",
    "a bare total": CLEAN + ",,1254.5\n",
    "later sheet": saved(workbook(Notes=[["Read me"]], Data=[["Title"], [], *ROWS])),
    "sheet named as the file": saved(workbook(old=ROWS[:2], t=ROWS)),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_ways_of_saving_give_the_same_values(saving):
    table = table_of(SAVINGS[saving])
    assert list(table.ids("area_id")) == ["Bouaké", "NA"]
    assert list(table.years()) == [2010, 2011]
    assert list(table.numbers("count")) == [1234.5, 20]
    assert not table.report.errors


def test_a_windows_letter_in_a_utf8_file_spoils_no_other():
    table = table_of(CLEAN.encode() + "São Tomé,2012,1\n".encode("cp1252"))
    assert list(table.text("area_id")) == ["Bouaké", "NA", "São Tomé"]


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    table = table_of('sep=,\nTitle\n\narea_id,year,count\n"two\nlines",2010,1\n\nB,2011,many\n')
    table.numbers("count")
    assert [problem.row for problem in table.report.errors] == [6]


@pytest.mark.parametrize(
    ("cells", "delimiter", "expected"),
    [
        (["1,234", "56"], "\t", [1234, 56]),
        (["1,234", "0,5"], "\t", [1.234, 0.5]),
        (["1.234", "0.5"], ";", [1.234, 0.5]),
        (["1.234", "1.234.567"], ";", [1234, 1234567]),
        (["1,234", "1,234,567"], ";", [1234, 1234567]),
        (["1'234", "1,5E+03", "−2", "+3"], ";", [1234, 1500, -2, 3]),
        (["NA", "n/a", "", "-", "...", "NaN", "7"], ";", [np.nan] * 6 + [7]),
    ],
)
def test_numbers(cells, delimiter, expected):
    table = column_of(cells, delimiter)
    np.testing.assert_array_equal(table.numbers("count"), expected)
    assert not table.report.errors


def test_another_column_can_settle_the_decimal_mark():
    table = table_of("year;count;share\n2010;12.345;0,25\n")
    assert list(table.numbers("count")) == [12345]
    assert not table.report.errors


@pytest.mark.parametrize(
    ("cells", "delimiter"),
    [(["12.345"], ","), (["12.345"], ";"), (["12,345"], ";"), (["12,345", "0,5", "0.5"], "\t")],
)
def test_an_ambiguous_number_is_never_guessed(cells, delimiter):
    table = column_of(cells, delimiter)
    table.numbers("count")
    assert "could mean 12345" in str(table.report.errors[0])


@pytest.mark.parametrize(
    "cell", ["inf", "1e999", "<500", "12 34", "1,23,4", "5%", "#DIV/0!", "0x1"]
)
def test_what_is_no_number_is_named(cell):
    table = column_of([cell])
    assert table.numbers("count").isna().all()
    assert f'count is "{cell}"' in str(table.report.errors[0])


def test_percent_in_cells_or_heading():
    cells = ["12.3%", "12,3 %", "0.123", "0,123"]
    assert list(column_of(cells).fractions("count")) == [0.123] * 4
    assert list(column_of(["1.250%"]).fractions("count")) == [0.0125]
    assert list(table_of("year,Count (%)\n2010,12.3\n2011,0.5%\n").fractions("count")) == [
        0.123,
        0.005,
    ]
    doubtful = table_of("year,Count (%)\n2010,0.12\n")
    doubtful.fractions("count")
    assert "says percent" in str(doubtful.report.errors[0])


def test_a_workbook_s_numbers_are_not_ambiguous():
    book = workbook(a=[["count", "share"], [12.345, 0.123]])
    book["a"]["B2"].number_format = "0.0%"
    table = table_of(saved(book))
    assert (table.numbers("count")[2], table.fractions("share")[2]) == (12.345, 0.123)
    assert not table.report.errors


@pytest.mark.parametrize(
    "content",
    [
        "year,count\n2010,12,345\n",
        "year,count\n2010,0,5\n",
        "year,count,note\n2010,12,345,\n",
        "year,count,\n2010,12,345\n",
    ],
)
def test_an_unquoted_comma_in_a_number_is_caught(content):
    assert "row 2: The row has more cells" in str(table_of(content).report.errors[0])


@pytest.mark.parametrize("cell", ["", "18", "2051", "1969", "2010.5", "2010/11", "2010-12-31"])
def test_what_is_no_year_is_named(cell):
    table = table_of(f"area_id,year\nA,{cell}\n")
    assert table.years().isna().all()
    assert [problem.row for problem in table.report.errors] == [2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\n,,\n", "is empty"),
        (b"<html><table><tr><td>2010", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x81", "not text"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "is damaged, or has a password"),
        (CLEAN.replace("NA", '"NA'), "row 3: A quotation mark"),
        (CLEAN.replace("count", "Year"), "More than one column is headed year"),
        ("a," * 2000, "1,000 columns"),
        (SAVINGS["workbook"][:-200], "cut short"),
        (saved(workbook(a=ROWS, b=ROWS)), "Several sheets"),
        (saved(workbook(a=[*ROWS, ["B", 2012, "=C2*2"]])), "never calculated"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_an_unreadable_file_gets_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        table_of(content)


def test_a_missing_file_gets_its_cause(tmp_path):
    with pytest.raises(InputError, match=r"art\.csv: The file cannot be read"):
        read_table(tmp_path / "art.csv")


def test_a_flood_of_one_fault_is_cut_short():
    table = column_of(["x"] * 1000)
    table.numbers("count")
    assert [problem.row for problem in table.report.errors] == [2, 3, 4, 5, 6, None]
    assert str(table.report.errors[-1]).endswith("16 and 985 more.")


def test_braces_and_control_codes_in_a_cell_stay_out_of_the_way():
    table = column_of(["{year}\x1b[2J"])
    table.numbers("count")
    assert '"{year} [2J"' in str(table.report.errors[0])


@pytest.mark.parametrize("ending", ["xls", "ods"])
def test_older_workbooks_keep_their_row_numbers(ending):
    assert list(table_of(SAVINGS[ending]).cells.index) == [4, 5]


def test_damage_that_swells_a_sheet_is_only_a_message():
    content = bytearray(SAVINGS["xls"])
    content[1811] = content[1813] = 255  # a cell moves to row and column 65,000
    with pytest.raises(InputError, match="is damaged"):
        table_of(bytes(content))


def test_a_row_that_only_lacks_its_year_is_no_total():
    table = table_of(CLEAN + "Man,,1254.5\n,,7\n")
    table.years()
    assert ([problem.row for problem in table.report.errors], table.report.warnings) == ([4, 5], [])


@pytest.mark.parametrize(
    ("cell", "months"),
    [
        *[(cell, (12, 12)) for cell in ("201812", "2018-12", "20181231", "2018-12-31", "12/2018")],
        *[(cell, (12, 12)) for cell in ("December 2018", "déc. 2018", "Dezembro de 2018")],
        *[(cell, (12, 12)) for cell in ("31/12/2018", "12/31/2018", "2018-12-01T00:00:00")],
        *[(cell, (10, 12)) for cell in ("2018Q4", "CY2018Q4", "T4 2018", "Oct to Dec 2018")],
        *[(cell, (1, 12)) for cell in ("2018", "2018.0", "January - December 2018")],
        ("2018S1", (1, 6)),
    ],
)
def test_periods(cell, months):
    table = table_of(f"area_id,year\nA,{cell}\n")
    assert table.periods().to_numpy().tolist() == [[*months, 2018]]


@pytest.mark.parametrize(
    "cell", ["FY17", "FY2017Q4", "2017/18", "2010-11", "2017July", "Oct 2017 - Sep 2018"]
)
def test_a_period_in_two_years_is_ambiguous(cell):
    table = table_of(f"area_id,year\nA,{cell}\n")
    assert table.periods()["year"].isna().all()
    assert "lies in two calendar years" in str(table.report.errors[0])


@pytest.mark.parametrize("cell", ["01/12/2018", "201813", "2018Q5", "2018W52", "Dec-18"])
def test_a_doubtful_period_is_never_guessed(cell):
    table = table_of(f"area_id,year\nA,{cell}\n")
    assert table.periods()["year"].isna().all()
    assert [problem.row for problem in table.report.errors] == [2]


def test_labels_are_one_clean_line():
    table = table_of('area_id,year\n"Bouake\u0301\u00a0\n\x1b[1mNord\x07",2010\n')
    assert list(table.labels("area_id")) == ["Bouaké Nord"]


def test_grids_hold_every_sheet():
    grids = read_grids(saved(workbook(a=[[None, "<500"]], b=[[], [1]])), "w.xlsx")
    assert (grids["a"].loc[1, 1], grids["b"].loc[2, 0]) == ("<500", "1")


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.lists(st.floats(0, 1e10) | st.integers(0, 10**6).map(lambda n: n / 1000), min_size=1))
def test_written_numbers_come_back_exactly(numbers):
    table = column_of(map(unambiguous, numbers), ",")
    assert list(table.numbers("count")) == numbers
    assert not table.report.errors


def test_names_fold():
    assert fold("CÔTE D’IVOIRE") == fold("Cote d'Ivoire") == "cote divoire"
    assert fold(" Ségou_(Région) ") == "segou region"
    assert column_name("ADM2 Code") == "adm2_code"
