"""Indicators that compare a scenario with the future without it. Without a scenario they are 0."""

from functools import partial
from typing import NamedTuple

import numpy as np

from data.messages import Message, message
from data.problems import InputError, Problem
from engine.indicators.counts import Counts
from engine.indicators.indicator import TERMS, Indicator

SCENARIO = message("Scenario")
GOAL_FALL = 0.9  # what UNAIDS aims at for 2030
QUANTITIES = ("new_infections", "deaths")


class Total(NamedTuple):
    """How an indicator follows from the running total of what a scenario adds to a quantity."""

    quantity: str
    sign: int
    is_rate: bool


def _needs_two(counts: Counts, baseline: int) -> np.ndarray:
    cause = message("This indicator compares two futures, and has no draws of its own.")
    raise InputError(Problem("", cause, message("Ask for its estimates instead.")))


_effect = partial(Indicator, formula=_needs_two, menu=SCENARIO, is_effect=True)
_PAIRED = message(
    "The total over the projected years so far, against the same epidemics without the scenario."
)
_LABELS: dict[str, tuple[Message, Total]] = {
    "infections_added": (message("Additional infections"), Total("new_infections", 1, False)),
    "deaths_added": (message("Additional deaths"), Total("deaths", 1, False)),
    "infections_added_rate": (
        message("Additional infections per 100,000"),
        Total("new_infections", 1, True),
    ),
    "deaths_added_rate": (message("Additional deaths per 100,000"), Total("deaths", 1, True)),
    "infections_averted": (message("Infections averted"), Total("new_infections", -1, False)),
    "deaths_averted": (message("Deaths averted"), Total("deaths", -1, False)),
    "infections_averted_rate": (
        message("Infections averted per 100,000"),
        Total("new_infections", -1, True),
    ),
    "deaths_averted_rate": (message("Deaths averted per 100,000"), Total("deaths", -1, True)),
}
TOTALS = {name: total for name, (_, total) in _LABELS.items()}
# The probability that each is a change in.
CHANCES = {
    "infections_goal_change": "p_infections_target",
    "deaths_goal_change": "p_deaths_target",
}

_chance = partial(
    _effect,
    format="percent",
    direction="higher_is_better",
    breaks=(-0.5, -0.25, -0.1, -0.01, 0.01, 0.1, 0.25, 0.5),
    centre=-0.01,
    unit=message("change in probability"),
    shown_unit=message("percentage points, {ages}", **TERMS),
    explanation=message(
        "How the scenario changes the chance of the 2030 goal: a 90% fall since {baseline}.",
        **TERMS,
    ),
)
_ALL = (
    *(
        _effect(
            id=name,
            label=label,
            explanation=_PAIRED,
            format="rate" if total.is_rate else "count",
            direction="lower_is_better" if total.sign > 0 else "higher_is_better",
            unit=message("per 100,000 {people}", **TERMS)
            if total.is_rate
            else message("{people}", **TERMS),
            behind=total.quantity,
        )
        for name, (label, total) in _LABELS.items()
    ),
    _chance(
        id="infections_goal_change",
        label=message("Change in the chance of 90% fewer infections"),
        behind="new_infections",
    ),
    _chance(
        id="deaths_goal_change",
        label=message("Change in the chance of 90% fewer deaths"),
        behind="deaths",
    ),
    _effect(
        id="places",
        label=message("Additional people on ART"),
        explanation=message("As allocated for the first projected year."),
        format="count",
        direction="neutral",
        unit=message("people aged 15-49"),
        behind="on_art",
        is_input=True,
    ),
)
EFFECTS = {each.id: each for each in _ALL}
