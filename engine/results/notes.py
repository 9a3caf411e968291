"""The sentences with which results say what a reader should know about them."""

from collections.abc import Iterable

import numpy as np

from data.messages import Message, joined, message, plural, year_spans
from engine.edits import ArtEdit
from engine.fitting.calibration import NOTABLE_DRIFT, PLAUSIBLE_FACTORS, QUANTITIES, Calibration
from engine.fitting.shortfall import Shortfall

NOT_CONVERGED = message(
    "The fit did not converge: the model struggles to follow this area's prevalence and ART, "
    "so its figures and intervals are less reliable."
)
_UNFILLED = {"area": "", "factor": 0.0, "years": ""}
_SCALED = {
    "plhiv": message(
        "To match the totals for {area}, people living with HIV were scaled by as much as "
        "{factor:.2f} times in {years}: the model and those totals disagree.",
        **_UNFILLED,
    ),
    "new_infections": message(
        "To match the totals for {area}, new infections were scaled by as much as "
        "{factor:.2f} times in {years}: the model and those totals disagree.",
        **_UNFILLED,
    ),
    "deaths": message(
        "To match the totals for {area}, deaths were scaled by as much as "
        "{factor:.2f} times in {years}: the model and those totals disagree.",
        **_UNFILLED,
    ),
}
_DRIFT = {"area": "", "baseline": 0, "before": 0.0, "year": 0, "after": 0.0}
_DRIFTED = {
    "plhiv": message(
        "To match the totals for {area}, people living with HIV were scaled by {before:.2f} in "
        "{baseline} and by {after:.2f} in {year}. That part of the trend comes from those totals, "
        "and not from this area's data.",
        **_DRIFT,
    ),
    "new_infections": message(
        "To match the totals for {area}, new infections were scaled by {before:.2f} in "
        "{baseline} and by {after:.2f} in {year}. That part of the trend comes from those totals, "
        "and not from this area's data.",
        **_DRIFT,
    ),
    "deaths": message(
        "To match the totals for {area}, deaths were scaled by {before:.2f} in "
        "{baseline} and by {after:.2f} in {year}. That part of the trend comes from those totals, "
        "and not from this area's data.",
        **_DRIFT,
    ),
}
NOTABLE_GROUP_MISS = 0.05


def shortfall(short: Shortfall) -> Message:
    return plural(
        "In {years} the ART figures exceed the people living with HIV who could be treated. "
        "The model could place {placed:,.0f} of {wanted:,.0f}.",
        "In {years} the ART figures exceed the people living with HIV who could be treated. "
        "In {worst} the model could place {placed:,.0f} of {wanted:,.0f}.",
        len(short.years),
        years=year_spans(short.years),
        worst=short.worst_year,
        placed=short.placed,
        wanted=short.wanted,
    )


def calibration(
    factors: Calibration, area_name: str, years: np.ndarray, baseline: int
) -> list[Message]:
    """Warnings about the factors of `years`, which start with the study's first.

    `baseline` is that year's position among them.
    """
    sentences = []
    low, high = PLAUSIBLE_FACTORS
    for quantity, row in zip(QUANTITIES, factors.factor[:, : len(years)], strict=True):
        outside = (row < low) | (row > high)
        if outside.any():
            extreme, when = row[np.abs(np.log(row)).argmax()], year_spans(years[outside])
            sentences.append(_SCALED[quantity].filled(area=area_name, factor=extreme, years=when))
        drift = np.abs(np.log(row[baseline:] / row[min(baseline, len(row) - 1)]))
        if drift.max(initial=0) > np.log(NOTABLE_DRIFT):
            at = baseline + drift.argmax()
            moved = {"before": row[baseline], "year": years[at], "after": row[at]}
            sentences.append(
                _DRIFTED[quantity].filled(area=area_name, baseline=years[baseline], **moved)
            )
    if (unmet := np.any(factors.unreachable[:, : len(years)], axis=0)).any():
        sentences.append(
            message(
                "Totals for {area} in {years} were not matched: the model finds under a "
                "thousandth of them there. Check their years and units.",
                area=area_name,
                years=year_spans(years[unmet]),
            )
        )
    if factors.assumed_bounds.any():
        sentences.append(
            message(
                "Totals for {area} came without bounds. Assumed ones set the least width of its "
                "intervals: ±20% for infections and deaths, ±6% for people living with HIV.",
                area=area_name,
            )
        )
    return sentences


def failed_leaf(cause: Message) -> Message:
    return message("This area could not be fitted. {cause}", cause=cause)


def failed_country(name: str, cause: Message) -> Message:
    return message("{country} could not be fitted: {cause}", country=name, cause=cause)


def failed_below(count: int) -> Message:
    return plural(
        "{count} district here could not be fitted. The total gives it the people with HIV that "
        "its prevalence shows, and the infections and deaths that so many have elsewhere.",
        "{count} districts here could not be fitted. The total gives them the people with HIV "
        "that their prevalence shows, and the infections and deaths that so many have elsewhere.",
        count,
    )


def failed_elsewhere(count: int) -> Message:
    return plural(
        "{count} other district of this country could not be fitted. Its share of the totals is "
        "assumed from its prevalence, which can move this area's figures a little.",
        "{count} other districts of this country could not be fitted. Their share of the totals is "
        "assumed from their prevalence, which can move this area's figures a little.",
        count,
    )


def group_basis(has_parameters: Iterable[bool], misses: Iterable[float | None]) -> list[Message]:
    """What the figures by sex and age rest on, in countries with these facts."""
    known = [miss for miss in misses if miss is not None]
    sentences = [
        message(
            "Figures by sex and age lay the national pattern, from the country's Spectrum file, "
            "over each district's own epidemic."
        )
        if all(has_parameters)
        else message(
            "Figures by sex and age lay an assumed pattern over each district's own epidemic: "
            "without a Spectrum file, the risks by sex and age are Malawi's."
        )
    ]
    if known:
        sentences.append(message("They are calibrated to the study's totals by group."))
    if max(known, default=0) > NOTABLE_GROUP_MISS:
        sentences.append(
            message(
                "Some of those totals contradict the ones for ages 15-49, and are missed by up to "
                "{miss:.0%}.",
                miss=max(known),
            )
        )
    return [*sentences, message("Children under 15 are not modelled, and are in no total.")]


def not_converged_below(count: int, of: int) -> Message:
    return plural(
        "The fit did not converge in {some:,} of {count} district; the total includes them.",
        "The fit did not converge in {some:,} of {count} districts; the total includes them.",
        of,
        some=count,
    )


def shortfall_below(count: int) -> Message:
    return plural(
        "In {count} district, some ART figures exceed the people who could be treated.",
        "In {count} districts, some ART figures exceed the people who could be treated.",
        count,
    )


def interruption(years: Iterable[int]) -> Message:
    return message(
        "This edit takes people off ART in {years}. The deaths that follow rest on an assumption: "
        "those treated for over a year leave ART one CD4 stage healthier than they began it, and "
        "then decline and die like people who were never treated. "
        "Without that recovery, deaths would rise more.",
        years=year_spans(years),
    )


def describe(edit: ArtEdit, area_name: str) -> Message:
    by_year = {y: message("{year}: {people:.0f} people", year=y, people=n) for y, n in edit.on_art}
    for year, share in edit.coverage:
        by_year[year] = message("{year}: {percent:.4g}% coverage", year=year, percent=100 * share)
    listed = joined((by_year[year] for year in sorted(by_year)), ", ")
    if edit.age != "15-49":
        listed = message("{numbers} (ages 15+)", numbers=listed)
    if edit.mode == "refit":
        return message("Refit of {area} with ART of {numbers}", area=area_name, numbers=listed)
    return message("What-if of {area} with ART of {numbers}", area=area_name, numbers=listed)
