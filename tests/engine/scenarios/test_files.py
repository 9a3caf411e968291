import pytest

from data.problems import InputError
from engine.results.rules import Add, Lose, Reach
from engine.scenarios.files import read_costs, read_plan
from tests.studies import made_up_study

STUDY = made_up_study()


def plan(text, **defaults):
    return read_plan(STUDY, text.encode(), "plan.csv", defaults)


def test_a_plan_holds_each_kind_of_rule():
    found, warnings = plan(
        "area_id,lose,from,months,reach,by,places\n"
        "AAA_1,0.2,2021-03,,,,\nAAA_2_1,35%,March 2022,6,0.9,2025,\nAAA_2_2,0,,,,,120\n"
    )
    assert found.rules == (
        Lose("AAA_1", 0.2, 2021, 3),
        Lose("AAA_2_1", 0.35, 2022, 3, 6),
        Reach("AAA_2_1", 0.9, 2025),
        Add("AAA_2_2", 120),
    )
    assert warnings == []


def test_names_percent_headings_and_options_stand_in():
    found, _ = plan("District;Share (%)\nazania district 1.1;12,5\n", **{"from": "2020-06"})
    assert found.rules == (Lose("AAA_1_1", 0.125, 2020, 6),)


@pytest.mark.parametrize("month", ["2021-03", "2021-03-01", "03/2021", "Mar 2021", "202103"])
def test_a_month_is_read_as_spreadsheets_write_it(month):
    assert plan(f"area_id,lose,from\nAAA,0.2,{month}\n")[0].rules == (Lose("AAA", 0.2, 2021, 3),)


def test_a_date_without_its_rule_is_pointed_out():
    _, [warning] = plan("area_id,lose,from,reach,by\nAAA,n/a,2021-03,0.9,2025\n")
    assert "row 2: from is given, but lose is empty" in str(warning)


def test_a_total_beside_its_parts_is_pointed_out():
    _, [warning] = plan("area_id,lose,from\nAAA,0.2,2021-03\nAAA_1_1,0.2,2021-03\n")
    assert "row 3" in str(warning)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("AAA_1_1,0.2,2017-03", "row 2: 2017-03 is in the past.*2019-01"),
        ("AAA_1_9,0.2,2021-03", 'row 2: The area_id "AAA_1_9" is not in'),
        ("AAA_1_1,20,2021-03", "row 2: lose is 20.*12.5%"),
        ("AAA_1_1,0.2,", "row 2: from is empty.*such as 2027-03"),
        ("AAA_1_1,0.2,2021-03\nAAA_1_1,0.3,2021-03", "row 3: An earlier row"),
        ("AAA_1_1,0,2021-03", "changes nothing"),
    ],
)
def test_a_fault_is_told_with_its_row(rows, expected):
    with pytest.raises(InputError, match=expected):
        plan(f"area_id,lose,from\n{rows}\n")


def test_costs_are_read_and_checked():
    assert read_costs(STUDY, b"area_id,cost\nAAA_1,90\nAAA,120.5\n", "costs.csv") == (
        ("AAA", 120.5),
        ("AAA_1", 90),
    )
    with pytest.raises(InputError, match="row 2: The cost is empty, or not above 0"):
        read_costs(STUDY, b"area_id,cost\nAAA_1,0\n", "costs.csv")


@pytest.mark.parametrize("headings", ["zone;perte;début;durée", "zona;perda;início;meses"])
def test_a_plan_may_be_headed_in_french_or_portuguese(headings):
    found, warnings = plan(f"{headings}\nAzania;20 %;2021-03;6\n")
    assert (found.rules, warnings) == ((Lose("AAA", 0.2, 2021, 3, 6),), [])


def test_a_loss_does_not_become_one_for_good_in_silence():
    _, [warning] = plan("area_id,lose,from,until,note\nAAA,0.2,2021-03,2021-09,cuts\n")
    assert "until is ignored" in str(warning)


@pytest.mark.parametrize(
    ("heading", "cell"), [("Cost (USD)", "1200.5"), ("cost", "$1,200.50"), ("coût", "1 200,5 FCFA")]
)
def test_costs_may_name_their_currency(heading, cell):
    content = f"area_id;{heading}\nAAA;{cell}\n".encode()
    assert read_costs(STUDY, content, "costs.csv") == (("AAA", 1200.5),)


def test_two_currencies_are_refused():
    with pytest.raises(InputError, match="not a number"):
        read_costs(STUDY, b"area_id,cost\nAAA_1,$90\nAAA_2,900 ZAR\n", "costs.csv")
