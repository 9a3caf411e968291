import numpy as np
from pytest import approx

from engine.inputs.population import population_by_leaf
from engine.inputs.yearly import column
from tests.engine.inputs.countries import complete, grid, rows, study, warned

BOTH = ["D0_0", "D0_1"]


def people(*population, areas=None):
    return population_by_leaf(study(grid(1, 2) if areas is None else areas, population=population))


def test_gaps_are_log_linear_and_growth_is_extended():
    table = people(rows("D0_0", [2000, 2020], population=[1e4, 1.44e4]), areas=grid(1, 1))
    assert list(table.columns) == list(range(1970, 2032))
    expected = [1e4 / 1.2, 1.2e4, 1.44e4 * 1.2]
    assert table.loc["D0_0", [1990, 2010, 2030]].tolist() == approx(expected)


def test_an_odd_growth_rate_is_not_extended_for_decades():
    table = people(rows("D0_0", [2000, 2001], population=[1e4, 2e4]), areas=grid(1, 1))
    assert table.loc["D0_0", 2011] == approx(2e4 * np.exp(0.5))


def test_shares_hold_outside_an_areas_years_and_children_add_up():
    table = people(
        rows("C", [1980, 2000, 2010, 2030], population=[4e4, 5e4, 8e4, 9e4]),
        rows("D0_0", [2000, 2010], population=[1e4, 3e4]),
        rows("D0_1", [2000, 2010], population=[3e4, 3e4]),
    )
    assert table[1980].tolist() == approx([1e4, 3e4])
    assert table[2030].tolist() == approx([4.5e4, 4.5e4])


def test_districts_are_scaled_to_provinces_and_those_to_the_country():
    table = people(
        rows("C", [2000, 2020], population=8e4),
        rows(["P0", "P1"], 2010, population=[1e4, 3e4]),
        rows(["D0_0", "D0_1", "D1_0", "D1_1"], 2010, population=[1e3, 3e3, 5e3, 5e3]),
        areas=grid(2, 2),
    )
    assert table[2005].tolist() == approx([5e3, 15e3, 30e3, 30e3])


def test_a_short_parent_series_does_not_replace_its_childrens_growth():
    table = people(
        rows("C", [2000], population=4e4),
        rows(BOTH, 2000, population=1e4),
        rows(BOTH, 2020, population=1.5e4),
    )
    assert table[2020].tolist() == approx([3e4, 3e4])


def test_a_single_year_gets_an_assumed_growth_and_says_so():
    leaf = complete(grid(1, 2), population=[rows(BOTH, 2010, population=1e5)])["D0_0"]
    assert leaf.population[column(2020)] == approx(1e5 * np.exp(0.3))
    assert warned(leaf, "assumed to grow")


def test_rates_fall_back_to_the_parents_then_to_defaults():
    leaves = complete(
        grid(1, 2),
        population=[
            rows("C", [2000, 2020], population=2e5, aged_15=8e3),
            rows("D0_0", [2000, 2020], population=1e5, aged_15=6e3, background_mortality=0.01),
            rows("D0_1", [2000, 2020], population=1e5),
        ],
    )
    assert [leaves[i].entrants[column(2010)] for i in BOTH] == approx([6e3, 4e3])
    assert [leaves[i].exit_rate[column(2010)] for i in BOTH] == approx([0.022, 0.016])
    assert complete(grid(1, 1))["D0_0"].entrants == approx(5e3)
