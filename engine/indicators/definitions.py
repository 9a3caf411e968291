"""The one table that defines every indicator."""

from dataclasses import dataclass
from typing import Literal

from data.problems import InputError, Problem

REDUCTION_TARGET = 0.75
IPR_TARGET = 0.03
# Target probabilities are kept for each of these reductions: 5%, 10%, ... 95%.
REDUCTION_STEPS = tuple(percent / 100 for percent in range(5, 100, 5))


@dataclass(frozen=True)
class Indicator:
    """`label` and `explanation` may hold `{baseline}`, the study's baseline year."""

    id: str
    label: str
    unit: str  # of the stored value, as exports state it
    format: Literal["rate", "count", "percent", "ratio", "probability"]
    scale: Literal["sequential", "diverging", "probability"]
    direction: Literal["lower_is_better", "higher_is_better", "neutral"]
    explanation: str


_PER_100K = "per 100,000 people aged 15-49"
_PEOPLE = "people aged 15-49"
_FALLEN = "fraction fallen since the baseline year"
_YEARLY = "annualised rate of change since the baseline year"
_RISE = "A negative value is a rise."
_CHANCE = "The share of the model's 1,000 draws in which"

# fmt: off
INDICATORS = {row.id: row for row in (
    Indicator("incidence", "HIV incidence", _PER_100K, "rate", "sequential", "lower_is_better",
              "New HIV infections in the year for every 100,000 people aged 15-49."),
    Indicator("mortality", "HIV mortality", _PER_100K, "rate", "sequential", "lower_is_better",
              "Deaths from HIV in the year for every 100,000 people aged 15-49."),
    Indicator("incidence_uninfected", "HIV incidence among the uninfected",
              "per 1,000 uninfected people aged 15-49", "rate", "sequential", "lower_is_better",
              "New infections for every 1,000 people without HIV, as UNAIDS reports it."),
    Indicator("new_infections", "New HIV infections", _PEOPLE,
              "count", "sequential", "lower_is_better",
              "People who acquired HIV in the calendar year."),
    Indicator("deaths", "HIV deaths", _PEOPLE, "count", "sequential", "lower_is_better",
              "People who died of HIV in the calendar year."),
    Indicator("plhiv", "People living with HIV", _PEOPLE, "count", "sequential", "neutral",
              "People living with HIV at mid-year, treated or not."),
    Indicator("population", "Population", _PEOPLE, "count", "sequential", "neutral",
              "People aged 15-49 at mid-year. An input, taken as exact."),
    Indicator("prevalence", "HIV prevalence", "fraction of people aged 15-49",
              "percent", "sequential", "lower_is_better",
              "The share of people aged 15-49 who live with HIV, at mid-year."),
    Indicator("art_coverage", "Treatment (ART) coverage", "fraction of people living with HIV",
              "percent", "sequential", "higher_is_better",
              "The share of people with HIV who are on antiretroviral therapy, at mid-year."),
    Indicator("on_art", "People on treatment (ART)", _PEOPLE, "count", "sequential", "neutral",
              "People on antiretroviral therapy at year end, as the model placed them."),
    Indicator("infections_reduction", "Fall in new infections since {baseline}", _FALLEN,
              "percent", "diverging", "higher_is_better",
              f"How far the number of new infections has fallen since {{baseline}}. {_RISE}"),
    Indicator("deaths_reduction", "Fall in deaths since {baseline}", _FALLEN,
              "percent", "diverging", "higher_is_better",
              f"How far the number of HIV deaths has fallen since {{baseline}}. {_RISE}"),
    Indicator("incidence_reduction", "Fall in incidence since {baseline}", _FALLEN,
              "percent", "diverging", "higher_is_better",
              f"How far new infections per person have fallen since {{baseline}}. {_RISE}"),
    Indicator("mortality_reduction", "Fall in mortality since {baseline}", _FALLEN,
              "percent", "diverging", "higher_is_better",
              f"How far HIV deaths per person have fallen since {{baseline}}. {_RISE}"),
    Indicator("incidence_arc", "Yearly change in incidence since {baseline}", _YEARLY,
              "percent", "diverging", "lower_is_better",
              "The average change a year in incidence since {baseline}. Negative is a fall."),
    Indicator("mortality_arc", "Yearly change in mortality since {baseline}", _YEARLY,
              "percent", "diverging", "lower_is_better",
              "The average change a year in mortality since {baseline}. Negative is a fall."),
    Indicator("ipr", "Incidence-prevalence ratio (IPR)",
              "new infections per person living with HIV", "ratio", "sequential", "lower_is_better",
              "New infections over people living with HIV. UNAIDS' benchmark is below 0.03."),
    Indicator("deaths_per_plhiv", "Deaths per person living with HIV",
              "deaths per person living with HIV", "ratio", "sequential", "lower_is_better",
              "HIV deaths in the year over people living with HIV."),
    Indicator("p_infections_target", "Probability that new infections fell by 75%", "probability",
              "probability", "probability", "higher_is_better",
              f"{_CHANCE} new infections have fallen by 75% or more since {{baseline}}."),
    Indicator("p_deaths_target", "Probability that deaths fell by 75%", "probability",
              "probability", "probability", "higher_is_better",
              f"{_CHANCE} HIV deaths have fallen by 75% or more since {{baseline}}."),
    Indicator("p_infections_increase", "Probability that new infections rose", "probability",
              "probability", "probability", "lower_is_better",
              f"{_CHANCE} new infections have risen since {{baseline}}."),
    Indicator("p_deaths_increase", "Probability that deaths rose", "probability",
              "probability", "probability", "lower_is_better",
              f"{_CHANCE} HIV deaths have risen since {{baseline}}."),
    Indicator("p_ipr_target", "Probability that the IPR is below 0.03", "probability",
              "probability", "probability", "higher_is_better",
              f"{_CHANCE} there are under 3 new infections for every 100 people with HIV."),
)}
# fmt: on


def indicator(indicator_id: str) -> Indicator:
    """The indicator of that id, or an error that lists the valid ones."""
    if indicator_id not in INDICATORS:
        cause = f"There is no indicator '{indicator_id}'."
        raise InputError(Problem("", cause, f"Choose one of: {', '.join(INDICATORS)}."))
    return INDICATORS[indicator_id]
