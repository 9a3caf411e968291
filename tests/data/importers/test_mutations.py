"""Seeded mutations of the importers' tables give a study or a message, never a traceback."""

import csv
import io
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data.importers.ihme.importer import import_ihme
from data.importers.naomi.importer import import_naomi
from data.importers.unaids.importer import import_unaids
from data.problems import InputError
from tests.data.importers.made_up import (
    ESTIMATES,
    ihme_files,
    naomi_folder,
    naomi_package,
    spectrum_file,
    workbook,
)

pytestmark = pytest.mark.slow
seeded = settings(max_examples=30, derandomize=True, deadline=None, database=None)
CELLS = st.sampled_from(
    [
        "",
        "NA",
        "0",
        "-1",
        "1",
        "1.5",
        "1e308",
        "nan",
        "inf",
        "12%",
        "<0.1",
        "{x}",
        "é",
        "MWI",
        "1800",
    ]
)
PLAIN = "province,district,year,prevalence,lower,upper,art_coverage,population\n" + "".join(
    f"Southern,{name},2016,0.1,0.08,0.12,0.7,9000\n" for name in ("Zomba", "Mangochi", "Thyolo")
)
NAOMI_OUTPUT = (
    "area_id,area_name,area_level,sex,age_group,calendar_quarter,indicator,mean\n"
    + "".join(
        f"MWI_1_{n},{name},1,both,Y015_049,CY2020Q4,{indicator},{value + n / 100}\n"
        for n, name in enumerate(["Northern", "Central", "Southern"])
        for indicator, value in [("prevalence", 0.1), ("art_coverage", 0.7), ("population", 9000)]
    )
)


def mutate(path, data):
    rows = list(csv.reader(io.StringIO(path.read_text(encoding="utf-8"))))
    at = data.draw(st.integers(0, len(rows) - 1))
    column, cell = data.draw(st.integers(0, len(rows[0]) - 1)), data.draw(CELLS)
    match data.draw(st.sampled_from(["cell", "column", "no column", "copy", "cut", "no row"])):
        case "cell":
            rows[at][column] = cell
        case "column":
            rows[1:] = [[*row[:column], cell, *row[column + 1 :]] for row in rows[1:]]
        case "no column":
            rows = [row[:column] + row[column + 1 :] for row in rows]
        case "copy":
            rows.append([*rows[at][:column], cell, *rows[at][column + 1 :]])
        case "cut":
            rows = rows[: at + 1]
        case "no row":
            del rows[at]
    path.write_text("\n".join(map(",".join, rows)), encoding="utf-8")


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return workbook(tmp_path_factory.mktemp("book") / "book.xlsx")


@seeded
@given(st.data())
def test_naomi_tables(tmp_path_factory, data):
    folder = naomi_folder(tmp_path_factory.mktemp("naomi"))
    mutate(folder / f"{data.draw(st.sampled_from('cdef'))}.csv", data)
    with suppress(InputError):
        assert import_naomi(folder, district_level=data.draw(st.sampled_from([2, 3]))).study.leaves


@settings(seeded, max_examples=12)
@given(st.data())
def test_naomi_outputs(tmp_path_factory, data):
    folder = tmp_path_factory.mktemp("outputs")
    (folder / "a.PJNZ").write_bytes(spectrum_file())
    for name in ("indicators.csv", "boundaries.geojson"):
        (folder / name).write_text(naomi_package()[name], encoding="utf-8")
    mutate(folder / "indicators.csv", data)
    with suppress(InputError):
        assert import_naomi(folder).study.leaves


@seeded
@given(st.data())
def test_subnational_tables(tmp_path_factory, book, data):
    path = tmp_path_factory.mktemp("subnational") / "table.csv"
    path.write_text(data.draw(st.sampled_from([PLAIN, NAOMI_OUTPUT])), encoding="utf-8")
    mutate(path, data)
    with suppress(InputError):
        assert import_unaids(book, subnational=path, countries=["MWI"]).study.countries == ["MWI"]


@seeded
@given(st.data())
def test_ihme_tables(tmp_path_factory, book, data):
    prevalence, boundaries, population, art = ihme_files(tmp_path_factory.mktemp("ihme"))
    mutate(data.draw(st.sampled_from([prevalence, prevalence, population, art])), data)
    with suppress(InputError):
        imported = import_ihme(
            prevalence, boundaries, population=population, art=art, workbook=book
        )
        assert len(imported.study.leaves) == 2


@seeded
@given(
    st.sampled_from(sorted(ESTIMATES)),
    st.sets(st.integers(0, 2), min_size=1),
    CELLS,
    st.integers(1994, 2018),
)
def test_workbook_cells(tmp_path_factory, heading, parts, cell, after):
    def triple(_, year):
        return [cell if year > after and n in parts else ESTIMATES[heading][n] for n in range(3)]

    path = tmp_path_factory.mktemp("workbook") / "book.xlsx"
    workbook(path, estimates=ESTIMATES | {heading: triple})
    with suppress(InputError):
        assert import_unaids(path, countries=["MWI"]).study.prevalence["mean"].between(0, 1).all()
