"""Every leaf here has 10,000 people living with HIV."""

import numpy as np
from pytest import approx

from engine.inputs.yearly import column
from tests.engine.inputs.countries import complete, grid, rows, warned


def people(leaf, *years):
    scale = 1 if leaf.art_is_count else 10_000
    return (scale * leaf.art[column(np.array(years))]).tolist()


def near(*values):
    return approx(list(values), rel=1e-3)


def test_national_coverage_rises_from_zero_in_2003_and_holds_at_the_end():
    leaf = complete(grid(1, 2), art=[rows("C", [2010, 2014], coverage=[0.35, 0.55])])["D0_0"]
    expected = [0, 0, 0.05, 0.35, 0.45, 0.55]
    assert leaf.art[column(np.array([1990, 2003, 2004, 2010, 2012, 2018]))] == approx(expected)
    assert leaf.national_coverage == approx(leaf.art)
    assert (leaf.art_is_count, leaf.art_source, leaf.cautions) == (False, "national", ())
    assert np.isnan(leaf.art_reported).all()


def test_a_series_from_before_2003_rises_from_the_year_before():
    leaf = complete(grid(1, 1), art=[rows("D0_0", [2002, 2003], on_art=[50, 90])])["D0_0"]
    assert people(leaf, 2000, 2001, 2002, 2003) == near(0, 0, 50, 90)


def test_own_counts_pass_unchanged_and_gaps_follow_the_country():
    leaves = complete(
        grid(1, 2),
        art=[
            rows("D0_0", [2010, 2012], on_art=[1000, 2000]),
            rows("D0_1", [2010, 2011, 2012], on_art=[3000, 3600, 6000]),
        ],
    )
    leaf = leaves["D0_0"]
    # The one row of 2011 is the national coverage, and this district has half of that.
    assert people(leaf, 2010, 2011, 2012) == near(1000, 1800, 2000)
    assert leaf.national_coverage[column(2010) : column(2013)].tolist() == near(0.2, 0.36, 0.4)
    assert (leaf.art_is_count, leaf.art_source, leaf.cautions) == (True, "district", ())
    assert np.flatnonzero(~np.isnan(leaf.art_reported)).tolist() == [column(2010), column(2012)]


def test_counts_for_a_wider_age_group_act_as_shares_in_every_year():
    leaves = complete(
        grid(1, 2),
        art=[
            rows("C", [2008, 2010, 2014], on_art=[2000, 4000, 8000]),
            rows("D0_0", [2010, 2014], on_art=[1500, 6000]),
            rows("D0_1", [2010, 2014], on_art=[4500, 6000]),
        ],
    )
    leaf = leaves["D0_0"]
    assert people(leaf, 2008, 2010, 2012, 2014) == near(500, 1000, 2250, 4000)
    assert leaf.art_reported[column(2014)] == 6000
    assert warned(leaf, "2010, 2014 were scaled")


def test_a_district_with_no_rows_takes_its_province_then_neighbours_then_country():
    art = [rows(["D0_0", "P4"], 2015, coverage=[0.6, 0.3])]
    leaves = complete(grid(5, 2), art=art)
    found = {i: (leaves[i].art_source, *people(leaves[i], 2015)) for i in leaves if i[-1] == "1"}
    assert found == {
        "D0_1": ("neighbours", approx(6000)),
        "D1_1": ("neighbours", approx(6000)),
        "D2_1": ("national", approx(4000)),
        "D3_1": ("neighbours", approx(3000)),
        "D4_1": ("province", approx(3000)),
    }
    assert not any(leaf.art_is_count for leaf in leaves.values())


def test_by_province_in_some_years_and_by_district_in_others():
    districts = ["D0_0", "D0_1", "D1_0", "D1_1"]
    leaves = complete(
        grid(2, 2),
        art=[
            rows(["P0", "P1"], 2008, on_art=[3000, 1000]),
            rows(["P0", "P1"], 2012, on_art=[6000, 2000]),
            rows(districts, 2016, on_art=[2000, 4000, 5000, 5000]),
        ],
    )
    years = (2008, 2010, 2012, 2016)
    assert people(leaves["D0_0"], *years) == near(1000, 1500, 2000, 2000)
    assert people(leaves["D0_1"], *years) == near(2000, 3000, 4000, 4000)
    assert people(leaves["D1_0"], *years) == near(500, 750, 1000, 5000)


def test_counts_and_coverage_may_each_fill_part_of_their_column():
    art = [rows("D0_0", [2010, 2012], on_art=[2000, np.nan], coverage=[np.nan, 0.4])]
    leaf = complete(grid(1, 1), art=art)["D0_0"]
    assert leaf.art_is_count
    assert people(leaf, 2010, 2011, 2012) == near(2000, 3000, 4000)
    assert leaf.art_reported[column(2012)] == approx(4000, rel=1e-3)


def chain(*on_art):
    ids = [f"D0_{y}" for y in range(len(on_art))]
    leaves = list(complete(grid(1, len(ids)), art=[rows(ids, 2018, on_art=on_art)]).values())
    return leaves, [people(leaf, 2018)[0] for leaf in leaves]


def test_art_above_plhiv_is_capped_and_passed_to_neighbours():
    leaves, used = chain(8500, 12_500, 4500, 1000)
    assert used == near(9000, 9500, 7000, 1000)
    assert [warned(leaf, "125% of the residents") for leaf in leaves] == [False, True, False, False]
    assert [warned(leaf, "were added") for leaf in leaves] == [True, False, True, False]


def test_a_surplus_travels_past_full_neighbours_and_is_dropped_only_if_all_are_full():
    assert chain(14_000, 9000, 9400, 1000)[1] == near(9500, 9500, 9500, 4900)
    assert chain(14_000, 9000)[1] == near(9500, 9500)
    assert chain(14_000)[1] == near(9500)


def test_a_total_is_shared_even_if_its_districts_report_zero():
    art = [rows(["C", "D0_0", "D0_1"], 2010, on_art=[4000, 0, 0])]
    assert people(complete(grid(1, 2), art=art)["D0_0"], 2010) == near(2000)


def test_final_rows_are_passed_through_and_change_nothing():
    national = rows("C", [2010, 2018], coverage=[0.2, 0.6], final=False)
    final = rows("D0_0", [2015, 2025], on_art=[9900, np.nan], coverage=[np.nan, 0.9], final=True)
    plain, edited = (complete(grid(1, 2), art=art) for art in ([national], [national, final]))
    assert all((plain[i].art == edited[i].art).all() for i in plain)
    leaf = edited["D0_0"]
    assert (leaf.final_on_art[column(2015)], leaf.final_coverage[column(2025)]) == (9900, 0.9)
    assert np.isfinite([leaf.final_on_art, leaf.final_coverage]).sum() == 2
    assert np.isnan(edited["D0_1"].final_on_art).all()


def test_a_leaf_with_final_rows_for_every_year_is_its_own_source():
    national = rows("C", [2015, 2018], coverage=[0, 0.6], final=False)
    whole = rows("D0_0", [2016, 2017, 2018], on_art=1000, final=True)
    part = rows("D0_1", [2017, 2018], on_art=1000, final=True)
    leaves = complete(grid(1, 2), art=[national, whole, part]).values()
    assert [leaf.art_source for leaf in leaves] == ["district", "national"]


def test_rows_after_the_last_year_fill_earlier_gaps_and_say_so():
    leaf = complete(grid(1, 1), art=[rows("C", [2016, 2020], coverage=[0.4, 0.8])])["D0_0"]
    assert leaf.art[-1] == approx(0.6)
    assert warned(leaf, "mark it final")


def test_a_country_that_treats_nobody():
    leaves = complete(grid(1, 2), art=[rows("D0_0", [2010, 2018], on_art=0)]).values()
    assert not any(leaf.art.any() for leaf in leaves)
    assert [leaf.art_source for leaf in leaves] == ["district", "national"]
