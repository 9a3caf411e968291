"""The UNAIDS goals, and how many areas meet them."""

import numpy as np

from dashboard.presentation import names, phrases
from dashboard.presentation.estimates import means_of
from dashboard.presentation.formats import format_tick
from dashboard.presentation.layer import areas_at
from dashboard.views.view import View
from data.messages import Message, joined, message
from engine.indicators.definitions import REDUCTION_TARGET, Indicator, indicator
from engine.results.snapshot import Results

# The fall in new infections and in deaths that is due by each year.
GOALS = {2010: 0.0, 2020: REDUCTION_TARGET, 2030: 0.9}
PROBABLE = np.float32(0.5)
ALMOST_CERTAIN = np.float32(0.95)


def tally_sentence(results: Results, view: View) -> str:
    """How many of the map's areas probably meet the condition; empty if it shows no probability."""
    if not (tally := indicator(view.indicator).tally):
        return ""
    settings = results.study.settings
    areas = areas_at(results, view.within, view.level)
    chances = means_of(results, view, areas.index).sel(year=view.year).to_numpy()
    known = int(np.isfinite(chances).sum())
    if not known:
        return why_empty(results, view)
    almost_certain, probable = (chances >= ALMOST_CERTAIN).sum(), (chances >= PROBABLE).sum()
    sentence = (tally.projected if view.year > settings.last_year else tally.estimated).filled(
        year=view.year,
        probable=probable,
        areas=names.count_of(known, int(areas["area_level"].max())),
        target=view.target,
        baseline=settings.baseline_year,
    )
    if not probable:
        return sentence
    if not almost_certain:
        return joined([sentence, message("Nowhere does the probability reach 95%.")])
    return joined(
        [sentence, message("In {number:,} the probability is at least 95%.", number=almost_certain)]
    )


def cascade_steps(results: Results) -> list[Indicator]:
    """Those of the study's cascade whose goal has a probability of its own."""
    offered = results.indicators.values()
    return [indicator(each.measures) for each in offered if each.needs and each.is_probability]


def goal_label(shown: Indicator, goal: float) -> Message:
    if shown.since_baseline:
        return message("Target: {fall:.0%} fall", fall=goal)
    if shown.direction == "higher_is_better":
        return message("Target: {value} or more", value=format_tick(shown, goal))
    return message("Target: below {value}", value=format_tick(shown, goal))


def why_empty(results: Results, view: View) -> Message:
    """The sentence for a view in which no area has a value."""
    settings = results.study.settings
    if indicator(view.indicator).since_baseline and view.year <= settings.baseline_year:
        return phrases.undefined_yet(settings, view.year)
    if indicator(view.indicator).needs and results.areas.at[view.within, "ready"]:
        return phrases.no_cascade(view.year)
    return message("No estimate.")
