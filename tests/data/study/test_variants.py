"""Tables as people save or type them, which were once misread or refused."""

import io

import pandas as pd
import pytest

from data.formats.tables import read_table
from data.problems import InputError
from tests.data.study.given import AREAS, figures, study_with


def test_a_column_of_ages_does_not_make_thousands_into_decimals():
    rows = "AAA_1_1;2018;female;25.450\nAAA_1_1;2018;male;24.100\nAAA_1_2;2018;both;150.000"
    with pytest.raises(InputError, match="could mean 25450"):
        study_with(population=f"area_id;year;sex;population\n{rows}")


def test_nor_does_a_number_that_a_workbook_stores():
    content = io.BytesIO()
    pd.DataFrame({"aware": [0.85], "vl_tested": ["5.420"]}).to_excel(content, index=False)
    table = read_table(content.getvalue(), "cascade.xlsx")
    table.numbers("vl_tested")
    assert "could mean 5420" in str(table.report.errors[0])


@pytest.mark.parametrize("heading", ["area_id", "area"])
def test_ids_and_names_are_read_under_either_heading(heading):
    study = study_with(art=f"{heading},year,on_art\nAAA_1_1,2018,3000\nman,2018,9000")
    assert figures(study.art, "on_art") == [["AAA_1_1", 2018, 3000], ["AAA_1_2", 2018, 9000]]


def test_a_name_of_two_areas_is_not_guessed_among_ids():
    areas = AREAS.assign(area_name=["Azania", "Man", "Bouaké", "Man"])
    with pytest.raises(InputError, match="Man"):
        study_with(areas=areas, art="area_id,year,on_art\nMan,2018,9000")


def test_a_total_may_be_named_in_the_column_of_provinces():
    rows = "province,district,year,on_art\nNord,Man,2018,9000\n{},,2018,9000"
    assert figures(study_with(art=rows.format("Total")).art, "on_art") == [["AAA_1_2", 2018, 9000]]
    with pytest.raises(InputError, match="row 3: area_name is empty"):
        study_with(art=rows.format("Nord"))


@pytest.mark.parametrize(
    ("kind", "columns", "cells", "said"),
    [
        ("calibration", "plhiv,AIDS deaths (15+)", "20000,600", "If it holds deaths,"),
        ("calibration", "plhiv,lower,upper", "20000,18000,22000", "If it holds plhiv_upper,"),
        ("anc", "tested,positive,known positive", "900,30,60", "both include these women"),
    ],
)
def test_a_column_that_matters_is_not_ignored_in_silence(kind, columns, cells, said):
    study = study_with(**{kind: f"area_id,year,{columns}\nAAA,2018,{cells}"})
    assert any(said in str(warning) for warning in study.warnings)
