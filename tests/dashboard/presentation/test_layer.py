import subprocess
import sys
from pathlib import Path

import numpy as np

from dashboard.presentation.layer import map_layer
from dashboard.presentation.scales import NO_ESTIMATE_COLOUR
from engine.results.snapshot import Results
from engine.running.run import unfitted
from tests.dashboard.awkward_study import edited, results, view


def flagged(layer, flags):
    return {area_id for area_id, flag in zip(layer.ids, flags, strict=True) if flag}


def test_an_undivided_province_leaves_no_hole_among_districts():
    assert set(map_layer(results(), view()).ids) == set(results().study.leaves)
    assert set(map_layer(results(), view(within="A1")).ids) == {"007", "-12"}
    assert map_layer(results(), view(within="A1", level=0)).ids == ["A1"]


def test_values_are_the_chosen_statistic_in_every_year():
    layer = map_layer(results(), view(statistic="width"))
    estimates = results().estimates("incidence", layer.ids).to_numpy()
    np.testing.assert_array_equal(layer.values, estimates[..., 2] - estimates[..., 1])
    assert layer.unit.startswith("Width of the 95%")
    upper = map_layer(results(), view(statistic="upper"))
    np.testing.assert_array_equal(upper.values, estimates[..., 2])


def test_year_level_bound_and_edits_do_not_move_the_scale():
    scale = map_layer(results(), view()).scale
    for other in (view(year=2000), view(level=0), view(statistic="lower")):
        assert map_layer(results(), other).scale == scale
    assert map_layer(edited(), view()).scale == scale
    assert map_layer(results(), view(within="B")).scale != scale


def test_fitted_classes_follow_the_year_but_not_the_level_the_bound_or_an_edit():
    def scale(numbers=None, **changes):
        return map_layer(numbers or results(), view(classes="year", **changes)).scale

    assert scale(year=2000).breaks[-1] > scale().breaks[-1]
    assert scale(level=0) == scale(statistic="upper") == scale(edited()) == scale()
    for indicator in ("deaths_reduction", "ipr", "p_ipr_target"):  # set around a target
        assert scale(indicator=indicator) == map_layer(results(), view(indicator=indicator)).scale
    before_art = view(indicator="art_coverage", year=2000)
    assert scale(indicator="art_coverage", year=2000) == map_layer(results(), before_art).scale


def test_no_area_is_called_highest_or_lowest_without_a_rank_or_in_a_tie():
    assert list(map_layer(results(), view(indicator="prevalence")).extremes(2018)) == ["007", "A22"]
    flagged = Results(results().fitted)
    flagged.areas.loc["007", "own_data"] = False
    assert list(map_layer(flagged, view(indicator="prevalence")).extremes(2018)) == ["A22"]
    assert map_layer(results(), view(indicator="art_coverage")).extremes(2000) == {}
    assert map_layer(results(), view(within="B1")).extremes(2018) == {}


def test_a_probability_follows_the_target_and_has_no_bounds():
    layer = map_layer(results(), view(indicator="p_deaths_target", target=0.5, statistic="lower"))
    assert layer.title == "Probability that deaths fell by 50% since 2010"
    expected = (
        results().estimates("p_deaths_target", layer.ids, 0.5).sel(statistic="mean").to_numpy()
    )
    np.testing.assert_array_equal(layer.values, expected)
    assert set(layer.colours(2005)) == {NO_ESTIMATE_COLOUR}


def test_hatching_and_edit_flags():
    districts, countries = (map_layer(edited(), view(level=level)) for level in (2, 0))
    assert flagged(districts, districts.hatched) == {"B11", "B2"}
    assert flagged(countries, countries.hatched) == set()
    assert flagged(districts, districts.edited) == {"-12"}
    assert flagged(countries, countries.edited) == {"A"}


def test_areas_without_estimates_are_grey_and_counted():
    layer = map_layer(unfitted(results().study), view())
    assert set(layer.colours(2018)) == {NO_ESTIMATE_COLOUR}
    assert layer.notes == ("6 districts left out: the fit has not finished there.",)


def test_the_page_does_not_wait_for_matplotlib():
    modules = "dashboard.presentation.layer, dashboard.presentation.chart_data"
    code = f"import sys, {modules}; print('matplotlib' in sys.modules)"
    root = Path(__file__).parents[3]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root).strip() == b"False"
