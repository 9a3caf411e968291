"""The UNAIDS goals, and how many areas meet them."""

import numpy as np

from dashboard.presentation.layer import areas_at
from dashboard.views.view import View
from dashboard.words import figures as words
from engine.indicators.definitions import REDUCTION_TARGET, Indicator, indicator
from engine.results.snapshot import Results

# The fall in new infections and in deaths that is due by each year.
GOALS = {2010: 0.0, 2020: REDUCTION_TARGET, 2030: 0.9}
PROBABLE = np.float32(0.5)
ALMOST_CERTAIN = np.float32(0.95)

# The count of people that an indicator is chiefly about.
# fmt: off
COUNT_BEHIND = {
    indicator_id: count
    for count, indicator_ids in {
        "new_infections": ("new_infections", "incidence", "incidence_uninfected", "ipr",
                           "infections_reduction", "incidence_reduction", "incidence_arc",
                           "p_infections_target", "p_infections_increase", "p_ipr_target"),
        "deaths": ("deaths", "mortality", "deaths_per_plhiv", "deaths_reduction",
                   "mortality_reduction", "mortality_arc", "p_deaths_target", "p_deaths_increase"),
        "plhiv": ("plhiv", "prevalence", "population", "on_art", "art_coverage"),
    }.items()
    for indicator_id in indicator_ids
}
# fmt: on


def targets_sentence(results: Results, view: View) -> str:
    """How many of the map's areas probably meet the condition; empty if it shows no probability."""
    if indicator(view.indicator).format != "probability":
        return ""
    settings = results.study.settings
    areas = areas_at(results, view.within, view.level)
    values = results.values(view.indicator, areas.index.tolist(), view.target)
    chances = values[:, view.year - results.years[0], 0]
    known = int(np.isfinite(chances).sum())
    if not known:
        return why_empty(results, view)
    counts = (int((chances >= ALMOST_CERTAIN).sum()), int((chances >= PROBABLE).sum()), known)
    level = int(areas["area_level"].max())
    return words.targets_sentence(view.indicator, settings, view.target, view.year, level, counts)


def is_change(shown: Indicator) -> bool:
    """Whether it is measured from the baseline year, and so has no value until after it."""
    return shown.scale != "sequential" and shown.id != "p_ipr_target"


def why_empty(results: Results, view: View) -> str:
    """The sentence for a view in which no area has a value."""
    shown, baseline = indicator(view.indicator), results.study.settings.baseline_year
    if is_change(shown) and view.year <= baseline:
        return words.UNDEFINED_YET.format(baseline=baseline, year=view.year)
    return f"{words.NO_ESTIMATE}."
