import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import Point, box

from tools.bundled.areas import label_unknown, tidy_name
from tools.bundled.population import district_shares, national_rows
from tools.bundled.shapes import clean_shapes


def layer(geometry, **columns):
    return gpd.GeoDataFrame(columns, geometry=geometry, crs=4326)


def clean(shapes, countries, lakes=()):
    lakes = np.array([*lakes, box(50, 50, 51, 51)])
    kept = np.zeros(len(shapes), dtype=bool)
    return clean_shapes(np.array(shapes), np.array(list(countries)), lakes, kept)


def test_a_sliver_is_shared_among_the_districts_that_it_runs_between():
    spiked = box(0, 0, 1, 1).union(box(1, 0.498, 2, 0.502))
    shapes = clean([spiked, box(1, 0, 2, 0.498), box(1, 0.502, 2, 1)], "AAA")
    assert shapes[0].bounds[2] < 1.05
    assert shapely.coverage_is_valid(shapes)
    assert shapely.area(shapes).sum() == pytest.approx(2, rel=1e-4)


def test_a_lake_is_cut_out_and_its_far_shore_goes_to_the_country_there():
    west, east = clean([box(0, 0, 1.52, 0.2), box(1.52, 0, 2, 0.2)], "AB", [box(1, -1, 1.5, 1)])
    assert west.equals(box(0, 0, 1, 0.2))
    assert east.equals(box(1.5, 0, 2, 0.2))


@pytest.mark.parametrize(
    ("name", "tidy"),
    [
        ("BELET WEYNE", "Belet Weyne"),
        ("Kigoma  Urban\n", "Kigoma Urban"),
        ("Cidade Da Beira", "Cidade da Beira"),
        ("Ashanti Region", "Ashanti"),
        ("Upper East Region", "Upper East Region"),
        ("Kaskazini A", "Kaskazini A"),
    ],
)
def test_tidy_name(name, tidy):
    assert tidy_name(name) == tidy


def test_wrong_names_give_way_to_the_largest_town_or_a_number():
    districts = layer(
        [box(x, 0, x + 1, 1) for x in range(4)],
        country=["NAM", "NAM", "UGA", "UGA"],
        province="P",
        name=["Wrong", "Wrong too", "Twice", "Twice"],
    )
    towns = layer(
        [Point(0.2, 0.5), Point(0.8, 0.5), Point(3.5, 0.5)],
        country=["NAM", "NAM", "UGA"],
        name=["Large", "Small", "Twice"],
        population=[900, 600, 700],
    )
    expected = ["Around Large", "P, unnamed district 1", "P, unnamed district 1", "Twice"]
    assert label_unknown(districts, towns).tolist() == expected


def test_provinces_link_by_name_then_position_and_towns_add_people():
    districts = layer(
        [box(x, 0, x + 1, 1) for x in range(3)],
        country="AAA",
        province=["West", "West", "East"],
        province_id=["W", "W", "E"],
    )
    provinces = layer(
        [Point(2.5, 0.5), Point(2.5, 0.5)],
        country="AAA",
        name=["WEST", "Renamed"],
        population=[6e5, 4e5],
    )
    towns = layer([Point(0.5, 0.5)], country="AAA", population=[2e5])
    shares = district_shares(districts, provinces, towns)
    np.testing.assert_allclose(shares["share"], [0.4, 0.2, 0.4])
    assert shares["urban"][0] == pytest.approx(0.5)

    with pytest.raises(ValueError, match="No population was linked"):
        district_shares(districts, provinces[:1], towns)


def test_single_ages_come_from_five_year_groups():
    index = pd.MultiIndex.from_product([["AAA"], range(1960, 2040)], names=["country", "year"])
    rows = national_rows(pd.DataFrame(50_000.0, index=index, columns=range(0, 60, 5)))
    assert rows["year"].tolist() == list(range(1970, 2031))
    assert (rows[["population", "aged_15", "aged_49"]] == [350_000, 10_000, 10_000]).all(axis=None)
