import pandas as pd
import pytest

from data.formats.tables import read_table
from data.importers.places.countries import chosen_countries
from data.importers.places.finding import find_area
from data.problems import InputError
from data.study.area_keys import area_ids

AREAS = pd.DataFrame(
    [
        ("TOTAL", "All countries", -1, ""),
        ("NER", "Niger", 0, "TOTAL"),
        ("NER_1", "Tillabéri", 1, "NER"),
        ("NER_1_1", "Tillabéri", 2, "NER_1"),
        ("NER_1_2", "Téra", 2, "NER_1"),
        ("NGA", "Nigeria", 0, "TOTAL"),
        ("NGA_1", "Niger", 1, "NGA"),
        ("SWZ", "Eswatini", 0, "TOTAL"),
        ("ZAF", "South Africa", 0, "TOTAL"),
        ("ZAF_1", "Cape", 1, "ZAF"),
        ("ZAF_1_1", "Cape", 2, "ZAF_1"),
    ],
    columns=["area_id", "area_name", "area_level", "parent_area_id"],
).set_index("area_id")


@pytest.mark.parametrize(
    ("text", "area_id"),
    [
        ("ner_1_2", "NER_1_2"),
        (" TERA ", "NER_1_2"),
        ("district de Téra", "NER_1_2"),
        ("Afrique du Sud", "ZAF"),
        ("africa do sul", "ZAF"),
        ("Swaziland", "SWZ"),
        ("tous les pays", "TOTAL"),
        ("Cape", "ZAF_1_1"),
    ],
)
def test_an_area_is_found_by_its_id_or_any_of_its_names(text, area_id):
    assert find_area(AREAS, text) == area_id


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Niger", r"Niger \(id NER\), Niger \(province, id NGA_1\)"),
        ("tillaberi", r"\(province, id NER_1\), Tillabéri \(district in Tillabéri, id NER_1_1\)"),
        ("Afrique du Sut", r"such as South Africa \(ZAF\)"),
        ("Terra", r"such as Téra \(NER_1_2\)"),
        ("", "no area called"),
    ],
)
def test_a_doubtful_name_is_never_guessed(text, said):
    with pytest.raises(InputError, match=said):
        find_area(AREAS, text)


def test_tables_and_the_country_option_name_a_country_in_any_language():
    table = read_table("area_name,lose\nÁfrica do Sul,0.2\nTéra,0.1\n".encode(), "plan.csv")
    assert area_ids(table, AREAS).tolist() == ["ZAF", "NER_1_2"]
    assert chosen_countries(["Tanzanie", "Quénia"]) == ["KEN", "TZA"]
