from urllib.parse import urlencode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.views.url import default_view, opening_view, read_view, to_parameters
from tests.dashboard.awkward_study import EDIT, results, view

LINK = (
    "indicator=p_deaths_target&level=1&year=2030&within=A&area=A1&compare=A2&compare=-12"
    "&target=90&tab=targets&chart=fit&edit=-12~what_if~2017:1234,1500"
)


def to_query(view):
    return urlencode(to_parameters(view), doseq=True, safe=":,")


def test_a_released_link_keeps_its_meaning():
    expected = view(
        indicator="p_deaths_target",
        level=1,
        year=2030,
        within="A",
        area="A1",
        compare=("A2", "-12"),
        target=0.9,
        tab="targets",
        chart="fit",
        edits=(EDIT,),
    )
    assert read_view(LINK, results()) == (expected, [])
    assert read_view(to_query(expected), results()) == (expected, [])


def test_no_parameters_give_the_top_area_in_the_last_estimated_year():
    assert read_view("", results()) == (view(), [])


@pytest.mark.parametrize(
    ("query", "classes"),
    [
        ("", "year"),
        ("lang=fr&study=mine&utm_source=newsletter", "year"),
        ("indicator=incidence&level=2&year=2018", "fixed"),
        ("Within=A", "fixed"),
        ("year=2018&classes=year", "year"),
    ],
)
def test_only_a_fresh_visit_opens_with_fitted_classes_unasked(query, classes):
    assert opening_view(query, results())[0].classes == classes


@pytest.mark.parametrize(
    ("query", "changes"),
    [
        ("?Indicator=MORTALITY", {"indicator": "mortality"}),
        ("level=Province", {"level": 1}),
        ("target=0.5", {"target": 0.5}),
        ("target=55%25", {"target": 0.55}),
        ("within=a", {"within": "A", "area": "A"}),
        ("within=B2", {"within": "B2", "area": "B2", "level": 1}),
        ("year=2001&year=+2002", {"year": 2002}),
        ("year=&utm_source=newsletter", {}),
        ("area=A&compare=A&compare=B&compare=B", {"area": "A", "compare": ("B",)}),
        ("indicator=p_ipr_target&statistic=upper", {"indicator": "p_ipr_target"}),
    ],
)
def test_plain_variations_are_understood(query, changes):
    assert read_view(query, results()) == (view(**changes), [])


@pytest.mark.parametrize(
    "part",
    [
        "indicator=luck",
        "year=1850",
        "year=2018.5",
        "level=7",
        "level=-1",
        "area=Atlantis",
        "compare=Atlantis",
        "target=33",
        "target=nan",
        "tab=admin",
        "edit=A~refit~2017:5",
        "edit=007~refit~2017:-5",
        "edit=Atlantis~refit~2017:5",
    ],
)
def test_a_mangled_part_is_named_and_the_rest_is_kept(part):
    found, (notice,) = read_view(f"statistic=upper&{part}", results())
    assert found == view(statistic="upper")
    assert all(word in notice for word in part.split("="))


def test_too_much_is_cut_with_a_notice():
    ids = results().areas.index[1:]
    found, (notice,) = read_view("&".join(f"compare={i}" for i in ids), results())
    assert found.compare == tuple(ids[:5])
    assert "6 areas" in notice
    found, (notice,) = read_view("edit=007~refit~2017:5&" * 21, results())
    assert found.edits == ()
    assert "without any" in notice


@settings(deadline=None, max_examples=60, derandomize=True)
@given(st.data())
def test_no_query_raises_and_what_it_gives_is_stable(data):
    keys = st.sampled_from(list(to_parameters(default_view(results()))))
    values = st.text(max_size=12) | st.sampled_from(LINK.replace("&", "=").split("="))
    pairs = data.draw(st.lists(st.tuples(keys, values), max_size=6))
    found, _ = read_view("&".join(map("=".join, pairs)), results())
    assert read_view(to_query(found), results()) == (found, [])
