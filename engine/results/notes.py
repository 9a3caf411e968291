"""The sentences with which results say what a reader should know about them."""

from collections.abc import Iterable

import numpy as np

from data.messages import year_spans
from data.problems import counted
from engine.edits import ArtEdit
from engine.fitting.calibration import PLAUSIBLE_FACTORS, QUANTITIES, Calibration
from engine.models.epp import model as m

# Smaller gaps come and go within a year, as patients become eligible.
NOTABLE_SHORTFALL = 0.02
QUANTITY_NAMES = {
    "plhiv": "people living with HIV",
    "new_infections": "new infections",
    "deaths": "deaths",
}

NOT_CONVERGED = (
    "The fit did not converge: the model struggles to follow this area's prevalence and ART, "
    "so its figures and intervals are less reliable."
)


def shortfall(outputs: np.ndarray, first_year: int, art_scale: np.ndarray) -> str:
    """A warning if the model could not place the people on ART that it was given, else ""."""
    wanted, placed = outputs[[m.ART_WANTED, m.ON_ART]].mean(axis=2) * art_scale
    missing = wanted - placed
    short = np.flatnonzero((missing > NOTABLE_SHORTFALL * wanted) & (missing >= 1))
    if not len(short):
        return ""
    worst = short[missing[short].argmax()]
    when = f"In {first_year + worst} the" if len(short) > 1 else "The"
    return (
        f"In {year_spans(short + first_year)} the ART figures exceed the people living with HIV "
        f"who could be treated. {when} model could place "
        f"{placed[worst]:,.0f} of {wanted[worst]:,.0f}."
    )


def calibration(factors: Calibration, area_name: str, years: np.ndarray) -> list[str]:
    """Warnings about the factors of `years`, which start with the study's first."""
    sentences = []
    low, high = PLAUSIBLE_FACTORS
    for quantity, row in zip(QUANTITIES, factors.factor[:, : len(years)], strict=True):
        outside = (row < low) | (row > high)
        if outside.any():
            extreme = row[np.abs(np.log(row)).argmax()]
            sentences.append(
                f"To match the totals for {area_name}, {QUANTITY_NAMES[quantity]} were scaled by "
                f"as much as {extreme:.2f} times in {year_spans(years[outside])}: the model and "
                "those totals disagree."
            )
    if (unmet := np.any(factors.unreachable[:, : len(years)], axis=0)).any():
        sentences.append(
            f"Totals for {area_name} in {year_spans(years[unmet])} were not matched: the model "
            "finds under a thousandth of them there. Check their years and units."
        )
    if factors.assumed_bounds.any():
        sentences.append(
            f"Totals for {area_name} came without bounds. Assumed ones set the least width of "
            "its intervals: ±20% for infections and deaths, ±6% for people living with HIV."
        )
    return sentences


def failed_leaf(cause: str) -> str:
    return f"This area could not be fitted. {cause}"


def failed_country(name: str, cause: str) -> str:
    return f"{name} could not be fitted: {cause}"


def failed_below(count: int) -> str:
    return (
        f"{counted(count, 'district')} here could not be fitted. The total assumes the average "
        "rates of the rest of the country there."
    )


def not_converged_below(count: int, of: int) -> str:
    districts = counted(of, "district")
    return f"The fit did not converge in {count:,} of {districts}; the total includes them."


def shortfall_below(count: int) -> str:
    return (
        f"In {counted(count, 'district')}, some ART figures exceed the people who could be treated."
    )


def interruption(years: Iterable[int]) -> str:
    return (
        f"This edit takes people off ART in {year_spans(years)}. The deaths that follow rest on "
        "an assumption: those treated for over a year leave ART one CD4 stage healthier than "
        "they began it. Without that recovery, deaths would rise more."
    )


def describe(edit: ArtEdit, area_name: str) -> str:
    figures = [(year, f"{people:.0f} people") for year, people in edit.on_art]
    figures += [(year, f"{100 * share:.4g}% coverage") for year, share in edit.coverage]
    listed = ", ".join(f"{year}: {figure}" for year, figure in sorted(figures))
    return f"{'Refit' if edit.mode == 'refit' else 'What-if'} of {area_name} with ART of {listed}"
