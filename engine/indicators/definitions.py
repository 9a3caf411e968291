"""Every indicator, each defined once. Exports list them in this order."""

from functools import partial
from typing import Any

from data.messages import in_context, joined, message
from data.problems import InputError, Problem
from engine.indicators import formulas as f
from engine.indicators import spreads
from engine.indicators.effects import EFFECTS
from engine.indicators.indicator import (
    REDUCTION_STEPS,
    REDUCTION_TARGET,
    TALLY_TERMS,
    TERMS,
    Indicator,
    Tally,
)

__all__ = [
    "INDICATORS",
    "IPR_TARGET",
    "MENUS",
    "REDUCTION_STEPS",
    "REDUCTION_TARGET",
    "Indicator",
    "indicator",
]

IPR_TARGET = 0.03
CASCADE_TARGET = 0.95

MENUS = RATES, NUMBERS, CASCADE, CHANGE, CONTROL, GOALS = (
    message("Rates"),
    message("Numbers of people"),
    message("Treatment cascade"),
    message("Change"),
    message("Epidemic control"),
    message("Targets"),
)

_INFECTIONS, _DEATHS = f.count("new_infections"), f.count("deaths")
_INCIDENCE, _MORTALITY = f.per_people("new_infections", 100_000), f.per_people("deaths", 100_000)
_INFECTIONS_FALL, _DEATHS_FALL = f.fall_in("new_infections"), f.fall_in("deaths")
_IPR = f.ratio("new_infections", to="plhiv")
_PER_100_000 = message("per 100,000 {people}", **TERMS)

# What the indicators of one family share.
_rate = partial(Indicator, menu=RATES, format="rate")
_number = partial(Indicator, menu=NUMBERS, format="count", unit=message("{people}", **TERMS))
_fall = partial(
    Indicator,
    menu=CHANGE,
    format="percent",
    spread=spreads.FALL,
    unit=message("fraction fallen since the baseline year"),
    shown_unit=message("% fall, {ages}; negative is a rise", **TERMS),
    unit_after_value=message("fall, {ages}; negative is a rise", **TERMS),
    highest=message("Largest falls"),
    direction="higher_is_better",
    breaks=(-0.5, -0.25, 0.0, 0.25, 0.5, REDUCTION_TARGET, 0.9),
    centre=0.0,
    since_baseline=True,
)
_yearly_change = partial(
    Indicator,
    menu=CHANGE,
    format="percent",
    spread=spreads.PLAIN,
    unit=message("annualised rate of change since the baseline year"),
    shown_unit=message("% a year, {ages}; negative is a fall", **TERMS),
    unit_after_value=message("a year, {ages}; negative is a fall", **TERMS),
    breaks=(-0.2, -0.15, -0.1, -0.05, 0.0, 0.05, 0.1),
    centre=0.0,
    since_baseline=True,
)
_probability = partial(
    Indicator,
    menu=GOALS,
    format="probability",
    unit=message("probability"),
    shown_unit=message("probability, {ages}", **TERMS),
    highest=message("Most probable"),
    breaks=(0.05, 0.25, 0.5, 0.75, 0.95),
)
_step = partial(
    Indicator,
    menu=CASCADE,
    format="percent",
    spread=spreads.SHARE,
    direction="higher_is_better",
    breaks=(0.5, 0.6, 0.7, 0.8, 0.85, 0.9, CASCADE_TARGET),
    behind="plhiv",
)
_step_met = partial(_probability, direction="higher_is_better", behind="plhiv")
_AWARE, _ART_AMONG_AWARE = f.ratio("aware", to="plhiv"), f.ratio("on_art_mid_year", to="aware")
_SUPPRESSED_AMONG_TREATED = f.ratio("suppressed", to="on_art_mid_year")
_OF_INFECTIONS: dict[str, Any] = {"behind": "new_infections", "probability": "p_infections_target"}
_OF_DEATHS: dict[str, Any] = {"behind": "deaths", "probability": "p_deaths_target"}
_OF_PLHIV: dict[str, Any] = {"behind": "plhiv", "probability": "p_infections_target"}

# fmt: off
_ALL = (
    _rate(
        id="incidence", formula=_INCIDENCE, unit=_PER_100_000, place=1, **_OF_INFECTIONS,
        label=message("HIV incidence"), has_goal_path=True,
        explanation=message("New HIV infections in the year for every 100,000 {people}.", **TERMS),
    ),
    _rate(
        id="mortality", formula=_MORTALITY, unit=_PER_100_000, place=2, **_OF_DEATHS,
        label=message("HIV mortality"), has_goal_path=True,
        explanation=message("Deaths from HIV in the year for every 100,000 {people}.", **TERMS),
    ),
    _rate(
        id="incidence_uninfected", formula=f.per_1000_uninfected, place=5, **_OF_INFECTIONS,
        label=message("HIV incidence among the uninfected"), has_goal_path=True,
        unit=message("per 1,000 uninfected {people}", **TERMS),
        explanation=message(
            "New infections for every 1,000 people without HIV, as UNAIDS reports it."),
    ),
    _number(
        id="new_infections", formula=_INFECTIONS, place=1, **_OF_INFECTIONS,
        label=message("New HIV infections"), noun=message("new infections"), has_goal_path=True,
        explanation=message("People who acquired HIV in the calendar year."),
    ),
    _number(
        id="deaths", formula=_DEATHS, place=2, **_OF_DEATHS,
        label=message("HIV deaths"), has_goal_path=True,
        noun=in_context("inside a sentence", "HIV deaths"),
        explanation=message("People who died of HIV in the calendar year."),
    ),
    _number(
        id="plhiv", formula=f.count("plhiv"), place=3, direction="neutral", **_OF_PLHIV,
        label=message("People living with HIV"), noun=message("people living with HIV"),
        explanation=message("People living with HIV at mid-year, treated or not."),
    ),
    _number(
        id="population", formula=f.population, place=5, direction="neutral", is_input=True,
        **_OF_PLHIV,
        label=message("Population"),
        explanation=message("The number of {people} at mid-year. An input, taken as exact.",
                            **TERMS),
    ),
    _rate(
        id="prevalence", formula=f.per_people("plhiv"), format="percent", place=3, **_OF_PLHIV,
        label=message("HIV prevalence"),
        unit=message("fraction of {people}", **TERMS),
        shown_unit=message("% of {people}", **TERMS),
        unit_after_value=message("of {people}", **TERMS),
        explanation=message("The share of {people} who live with HIV, at mid-year.", **TERMS),
    ),
    _rate(
        id="art_coverage", formula=f.ratio("on_art_mid_year", to="plhiv"), format="percent",
        place=4, direction="higher_is_better", spread=spreads.SHARE, **_OF_PLHIV,
        breaks=(0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9),
        label=message("Treatment (ART) coverage"),
        unit=message("fraction of people living with HIV"),
        shown_unit=message("% of {people} living with HIV", **TERMS),
        unit_after_value=message("of {people} living with HIV", **TERMS),
        explanation=message(
            "The share of people with HIV who are on antiretroviral therapy, at mid-year."),
    ),
    _number(
        id="on_art", formula=f.count("on_art"), place=4, direction="neutral", **_OF_PLHIV,
        label=message("People on treatment (ART)"),
        explanation=message(
            "People on antiretroviral therapy at year end, as the model placed them."),
    ),
    _fall(
        id="infections_reduction", formula=_INFECTIONS_FALL, goal=REDUCTION_TARGET,
        **_OF_INFECTIONS,
        label=message("Fall in new infections since {baseline}", **TERMS),
        explanation=message("How far the number of new infections has fallen since {baseline}. "
                            "A negative value is a rise.", **TERMS),
    ),
    _fall(
        id="deaths_reduction", formula=_DEATHS_FALL, goal=REDUCTION_TARGET, **_OF_DEATHS,
        label=message("Fall in deaths since {baseline}", **TERMS),
        explanation=message("How far the number of HIV deaths has fallen since {baseline}. "
                            "A negative value is a rise.", **TERMS),
    ),
    _fall(
        id="incidence_reduction", formula=f.fall_in_rate("new_infections"), **_OF_INFECTIONS,
        label=message("Fall in incidence since {baseline}", **TERMS),
        explanation=message("How far new infections per person have fallen since {baseline}. "
                            "A negative value is a rise.", **TERMS),
    ),
    _fall(
        id="mortality_reduction", formula=f.fall_in_rate("deaths"), **_OF_DEATHS,
        label=message("Fall in mortality since {baseline}", **TERMS),
        explanation=message("How far HIV deaths per person have fallen since {baseline}. "
                            "A negative value is a rise.", **TERMS),
    ),
    _yearly_change(
        id="incidence_arc", formula=f.yearly_change_in_rate("new_infections"),
        **_OF_INFECTIONS,
        label=message("Yearly change in incidence since {baseline}", **TERMS),
        explanation=message("The average change a year in incidence since {baseline}. "
                            "Negative is a fall.", **TERMS),
    ),
    _yearly_change(
        id="mortality_arc", formula=f.yearly_change_in_rate("deaths"), **_OF_DEATHS,
        label=message("Yearly change in mortality since {baseline}", **TERMS),
        explanation=message("The average change a year in mortality since {baseline}. "
                            "Negative is a fall.", **TERMS),
    ),
    Indicator(
        id="ipr", formula=_IPR, menu=CONTROL, format="ratio",
        behind="new_infections", probability="p_ipr_target", goal=IPR_TARGET, centre=IPR_TARGET,
        breaks=(0.01, 0.02, IPR_TARGET, 0.04, 0.06, 0.08, 0.1, 0.15),
        label=message("Incidence-prevalence ratio (IPR)"),
        unit=message("new infections per person living with HIV"),
        shown_unit=message("new infections per person living with HIV, {ages}", **TERMS),
        explanation=message(
            "New infections over people living with HIV. UNAIDS' benchmark is below 0.03."),
    ),
    Indicator(
        id="deaths_per_plhiv", formula=f.ratio("deaths", to="plhiv"), menu=CONTROL, format="ratio",
        behind="deaths", probability="p_deaths_target",
        label=message("Deaths per person living with HIV"),
        unit=message("deaths per person living with HIV"),
        shown_unit=message("deaths per person living with HIV, {ages}", **TERMS),
        explanation=message("HIV deaths in the year over people living with HIV."),
    ),
    _probability(
        id="p_infections_target", formula=f.at_least(REDUCTION_TARGET, _INFECTIONS_FALL),
        measures="infections_reduction", follows_target=True, since_baseline=True,
        direction="higher_is_better", place=1, **_OF_INFECTIONS,
        label=message("Probability that new infections fell by {target:.0%}", **TERMS),
        goal_name=message("New infections"),
        tally=Tally(
            message(
                "By {year}, {probable:,} of {areas} had probably cut new infections by "
                "{target:.0%} or more since {baseline} (a probability of at least 50%).",
                **TALLY_TERMS),
            message(
                "On this projection, by {year}, {probable:,} of {areas} will probably have cut "
                "new infections by {target:.0%} or more since {baseline} (a probability of at "
                "least 50%).",
                **TALLY_TERMS),
        ),
        title=message(
            "Probability that new infections fell by {target:.0%} since {baseline}", **TERMS),
        explanation=message("The share of the model's 1,000 draws in which new infections have "
                            "fallen by {target:.0%} or more since {baseline}.", **TERMS),
    ),
    _probability(
        id="p_deaths_target", formula=f.at_least(REDUCTION_TARGET, _DEATHS_FALL),
        measures="deaths_reduction", follows_target=True, since_baseline=True,
        direction="higher_is_better", place=2, **_OF_DEATHS,
        label=message("Probability that deaths fell by {target:.0%}", **TERMS),
        goal_name=message("Deaths"),
        tally=Tally(
            message(
                "By {year}, {probable:,} of {areas} had probably cut HIV deaths by {target:.0%} "
                "or more since {baseline} (a probability of at least 50%).",
                **TALLY_TERMS),
            message(
                "On this projection, by {year}, {probable:,} of {areas} will probably have cut "
                "HIV deaths by {target:.0%} or more since {baseline} (a probability of at least "
                "50%).",
                **TALLY_TERMS),
        ),
        title=message("Probability that deaths fell by {target:.0%} since {baseline}", **TERMS),
        explanation=message("The share of the model's 1,000 draws in which HIV deaths have "
                            "fallen by {target:.0%} or more since {baseline}.", **TERMS),
    ),
    _probability(
        id="p_infections_increase", formula=f.below(0, _INFECTIONS_FALL),
        measures="infections_reduction", since_baseline=True, place=4,
        behind="new_infections", probability="p_infections_increase",
        label=message("Probability that new infections rose"),
        tally=Tally(
            message(
                "By {year}, {probable:,} of {areas} had probably seen new infections rise since "
                "{baseline} (a probability of at least 50%).",
                **TALLY_TERMS),
            message(
                "On this projection, by {year}, {probable:,} of {areas} will probably have seen "
                "new infections rise since {baseline} (a probability of at least 50%).",
                **TALLY_TERMS),
        ),
        title=message("Probability that new infections rose since {baseline}", **TERMS),
        explanation=message("The share of the model's 1,000 draws in which new infections have "
                            "risen since {baseline}.", **TERMS),
    ),
    _probability(
        id="p_deaths_increase", formula=f.below(0, _DEATHS_FALL),
        measures="deaths_reduction", since_baseline=True, place=5,
        behind="deaths", probability="p_deaths_increase",
        label=message("Probability that deaths rose"),
        tally=Tally(
            message(
                "By {year}, {probable:,} of {areas} had probably seen HIV deaths rise since "
                "{baseline} (a probability of at least 50%).",
                **TALLY_TERMS),
            message(
                "On this projection, by {year}, {probable:,} of {areas} will probably have seen "
                "HIV deaths rise since {baseline} (a probability of at least 50%).",
                **TALLY_TERMS),
        ),
        title=message("Probability that deaths rose since {baseline}", **TERMS),
        explanation=message("The share of the model's 1,000 draws in which HIV deaths have "
                            "risen since {baseline}.", **TERMS),
    ),
    _probability(
        id="p_ipr_target", formula=f.below(IPR_TARGET, _IPR), measures="ipr",
        direction="higher_is_better", place=3,
        behind="new_infections", probability="p_ipr_target",
        label=message("Probability that the IPR is below 0.03"),
        goal_name=message("IPR"),
        tally=Tally(
            message(
                "By {year}, {probable:,} of {areas} had probably brought the incidence-prevalence "
                "ratio below 0.03 (a probability of at least 50%).",
                **TALLY_TERMS),
            message(
                "On this projection, by {year}, {probable:,} of {areas} will probably have "
                "brought the incidence-prevalence ratio below 0.03 (a probability of at least "
                "50%).",
                **TALLY_TERMS),
        ),
        explanation=message("The share of the model's 1,000 draws in which there are under 3 new "
                            "infections for every 100 people with HIV."),
    ),
    _step(
        id="aware", formula=_AWARE, place=1, needs=("aware",),
        goal=CASCADE_TARGET, probability="p_aware_target",
        label=message("Know their HIV status"),
        unit=message("fraction of people living with HIV"),
        shown_unit=message("% of {people} living with HIV", **TERMS),
        unit_after_value=message("of {people} living with HIV", **TERMS),
        explanation=message("The first 95: people with HIV who know it, at mid-year."),
    ),
    _step(
        id="art_among_aware", formula=_ART_AMONG_AWARE, place=2, needs=("aware",),
        goal=CASCADE_TARGET, probability="p_art_target",
        label=message("On ART, of those who know their status"),
        unit=message("fraction of people who know that they have HIV"),
        shown_unit=message("% of {people} who know that they have HIV", **TERMS),
        unit_after_value=message("of {people} who know that they have HIV", **TERMS),
        explanation=message(
            "The second 95: people who know that they have HIV and are on ART, at mid-year."),
    ),
    _step(
        id="suppressed_among_treated", formula=_SUPPRESSED_AMONG_TREATED, place=3,
        needs=("suppressed",), goal=CASCADE_TARGET, probability="p_suppressed_target",
        label=message("Virally suppressed, of those on ART"),
        unit=message("fraction of people on ART"),
        shown_unit=message("% of {people} on ART", **TERMS),
        unit_after_value=message("of {people} on ART", **TERMS),
        explanation=message(
            "The third 95: people on ART whose viral load is suppressed, at mid-year."),
    ),
    _step(
        id="suppressed", formula=f.ratio("suppressed", to="plhiv"), place=4,
        needs=("suppressed",), goal=round(CASCADE_TARGET**3, 2), probability="p_suppressed_target",
        breaks=(0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, round(CASCADE_TARGET**3, 2)),
        label=message("Virally suppressed, of all with HIV"),
        unit=message("fraction of people living with HIV"),
        shown_unit=message("% of {people} living with HIV", **TERMS),
        unit_after_value=message("of {people} living with HIV", **TERMS),
        explanation=message(
            "People with HIV whose viral load is suppressed, at mid-year. 95-95-95 makes 86%."),
    ),
    _number(
        id="untreated", formula=f.count("untreated"), menu=CASCADE, place=5,
        behind="untreated", probability="p_infections_target",
        label=message("People with HIV not on ART"), noun=message("people with HIV not on ART"),
        explanation=message("People living with HIV who are not on treatment, at mid-year."),
    ),
    _step_met(
        id="p_aware_target", formula=f.at_least(CASCADE_TARGET, _AWARE), measures="aware",
        place=6, needs=("aware",), probability="p_aware_target",
        label=message("Probability that 95% know their status"),
        goal_name=message("First 95"),
        tally=Tally(
            message(
                "In {year}, {probable:,} of {areas} probably had 95% of people with HIV knowing "
                "their status (a probability of at least 50%).",
                **TALLY_TERMS),
            message(
                "On this projection, in {year}, {probable:,} of {areas} will probably have 95% of "
                "people with HIV knowing their status (a probability of at least 50%).",
                **TALLY_TERMS),
        ),
        explanation=message("The share of the model's 1,000 draws in which 95% or more of people "
                            "with HIV know their status."),
    ),
    _step_met(
        id="p_art_target", formula=f.at_least(CASCADE_TARGET, _ART_AMONG_AWARE),
        measures="art_among_aware", place=7, needs=("aware",), probability="p_art_target",
        label=message("Probability that 95% of the aware are on ART"),
        goal_name=message("Second 95"),
        tally=Tally(
            message(
                "In {year}, {probable:,} of {areas} probably had 95% of those who know their "
                "status on ART (a probability of at least 50%).",
                **TALLY_TERMS),
            message(
                "On this projection, in {year}, {probable:,} of {areas} will probably have 95% of "
                "those who know their status on ART (a probability of at least 50%).",
                **TALLY_TERMS),
        ),
        explanation=message("The share of the model's 1,000 draws in which 95% or more of those "
                            "who know their status are on ART."),
    ),
    _step_met(
        id="p_suppressed_target", formula=f.at_least(CASCADE_TARGET, _SUPPRESSED_AMONG_TREATED),
        measures="suppressed_among_treated", place=8, needs=("suppressed",),
        probability="p_suppressed_target",
        label=message("Probability that 95% on ART are suppressed"),
        goal_name=message("Third 95"),
        tally=Tally(
            message(
                "In {year}, {probable:,} of {areas} probably had 95% of those on ART virally "
                "suppressed (a probability of at least 50%).",
                **TALLY_TERMS),
            message(
                "On this projection, in {year}, {probable:,} of {areas} will probably have 95% of "
                "those on ART virally suppressed (a probability of at least 50%).",
                **TALLY_TERMS),
        ),
        explanation=message("The share of the model's 1,000 draws in which 95% or more of those "
                            "on ART are virally suppressed."),
    ),
)
# fmt: on
INDICATORS = {each.id: each for each in _ALL}


def indicator(indicator_id: str) -> Indicator:
    """The indicator of that id, or an error that lists the valid ones."""
    if indicator_id in EFFECTS:
        return EFFECTS[indicator_id]
    if indicator_id not in INDICATORS:
        cause = message("There is no indicator '{id}'.", id=indicator_id)
        remedy = message("Choose one of: {ids}.", ids=joined(INDICATORS, ", "))
        raise InputError(Problem("", cause, remedy))
    return INDICATORS[indicator_id]
