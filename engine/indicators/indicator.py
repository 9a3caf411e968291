"""What there is to know of an indicator."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from data.messages import Message, message
from engine.indicators.formulas import Formula
from engine.indicators.spreads import AMOUNT, Spread

REDUCTION_TARGET = 0.75
# Probabilities of a fall are kept for each of these reductions: 5%, 10%, ... 95%.
REDUCTION_STEPS = tuple(percent / 100 for percent in range(5, 100, 5))

# The values that an indicator's texts may name, as they stand until a study fills them in.
TERMS: dict[str, Any] = {
    "baseline": "{baseline}",
    "target": REDUCTION_TARGET,
    "people": message("people aged 15-49"),
    "ages": message("ages 15-49"),
}
TALLY_TERMS: dict[str, Any] = TERMS | {"year": 0, "probable": 0, "areas": ""}


class Tally(NamedTuple):
    """Sentences, with `TALLY_TERMS`, on how many areas probably meet a probability's condition."""

    estimated: Message
    projected: Message


@dataclass(frozen=True, kw_only=True, eq=False)
class Indicator:
    id: str
    formula: Formula
    spread: Spread = AMOUNT
    needs: tuple[str, ...] = ()  # the steps of the cascade without which a study does not offer it

    # Its texts: `text.filled(baseline=2010, target=0.5)` gives them a study's `TERMS`.
    label: Message
    title: Message | None = None  # where a heading says more than the label
    explanation: Message
    unit: Message  # of the stored value, as exports state it
    shown_unit: Message | None = None  # where it is shown otherwise, as in percent
    unit_after_value: Message | None = None  # where the value before it holds the percent sign
    noun: Message | None = None  # a count's name inside a sentence
    highest: Message | None = None  # heads its highest areas, if "Highest districts" would mislead

    menu: Message  # the heading under which it is offered
    place: int = 99  # under that heading
    format: Literal["rate", "count", "percent", "ratio", "probability"]
    direction: Literal["lower_is_better", "higher_is_better", "neutral"] = "lower_is_better"
    breaks: tuple[float, ...] | None = None  # of the map's classes; else they follow the values
    centre: float | None = None  # the break at which colours turn from better to worse
    goal: float | None = None  # the value that UNAIDS aims at
    has_goal_path: bool = False  # its trend shows the way to the goals for the count behind it

    since_baseline: bool = False  # it has no value until after the baseline year
    is_effect: bool = False  # it compares a scenario with the future without it
    is_input: bool = False  # it is given, so it has no interval and rests on no ART data
    behind: str  # the id of the count of people that it is chiefly about
    probability: str = "p_infections_target"  # the id of the one that the Targets tab opens with
    measures: str = ""  # for a probability: the id of the indicator that its condition is on
    follows_target: bool = False  # a probability of a fall that the user chooses
    goal_name: Message | None = None  # under which the Targets tab offers a probability
    tally: Tally | None = None  # for a probability

    @property
    def is_probability(self) -> bool:
        return self.format == "probability"

    @property
    def is_signed(self) -> bool:
        """Whether it is a change, which may lie on either side of zero."""
        return (self.since_baseline or self.is_effect) and not (
            self.is_probability or self.is_input
        )
