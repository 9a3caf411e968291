"""The number on ART in every leaf and year, from reports at any level and in any years."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.inputs.hierarchy import COUNTRY, PROVINCE, SOURCE_NAMES, Hierarchy
from engine.inputs.yearly import (
    YEARS,
    column,
    describe_years,
    divide,
    fallback,
    has_any,
    interpolate,
)

LAST_YEAR_WITHOUT_ART = 2003
COVERAGE_CAP = 0.95
NOTABLE_CHANGE = 0.02  # smaller changes to an area's figures get no warning


@dataclass(frozen=True)
class Art:
    """Year-end values as [leaf, year] over `YEARS`, and facts by leaf."""

    people: np.ndarray
    reported: np.ndarray
    national_coverage: np.ndarray  # [year]
    is_count: np.ndarray
    source: list[str]
    warnings: list[list[str]]


def complete_art(areas: Hierarchy, table: pd.DataFrame, plhiv: np.ndarray, last_year: int) -> Art:
    """Complete the rows of `table`, given each leaf's mean PLHIV at year end."""
    leaves = slice(areas.leaf_count)
    counts = areas.yearly(table, "on_art")
    reported = fallback(counts, areas.yearly(table, "coverage") * (areas.members @ plhiv))
    reports = _Reports(areas, reported, plhiv)

    # Counts for a wider age group are shares until they are scaled. So scale first, and only
    # then take the ratios that fill the other years.
    scaled, source = reports.spread(reported[leaves])
    local = ~np.isnan(fallback(reported[leaves], areas.of_ancestor(reported, PROVINCE)))
    scaled, _ = reports.spread(np.where(local, scaled, np.nan))
    people = _cap(areas, scaled, COVERAGE_CAP * plhiv)

    own = has_any(reported[leaves] if not people.any() else reports.ratio(reported[leaves], plhiv))
    names = np.array(SOURCE_NAMES)[areas.level[leaves]]
    end = column(last_year) + 1
    warnings = [
        _leaf_warnings(
            reported[leaf, :end], scaled[leaf, :end], people[leaf, :end], plhiv[leaf, :end]
        )
        for leaf in range(areas.leaf_count)
    ]
    for leaf in np.flatnonzero(areas.members.T @ has_any(reported[:, end:])):
        warnings[leaf].append(
            f"ART rows after {last_year} only help to fill earlier gaps. To use one as a plan, "
            "give it for this area and mark it final."
        )
    return Art(
        people=people,
        reported=reported[leaves],
        national_coverage=np.minimum(reports.national, COVERAGE_CAP),
        is_count=own & has_any(counts[leaves]),
        source=np.where(own, names, source).tolist(),
        warnings=warnings,
    )


class _Reports:
    """A country's reports, as people by [area, year], and the national coverage they give."""

    def __init__(self, areas: Hierarchy, reported: np.ndarray, plhiv: np.ndarray) -> None:
        self.areas, self.reported, self.plhiv = areas, reported, plhiv
        self.area_plhiv = areas.members @ plhiv
        coverage = reported / self.area_plhiv

        # A province's row stands for all of its leaves, whether or not they have their own.
        local = fallback(areas.of_ancestor(coverage, PROVINCE), coverage[: areas.leaf_count])
        weight = np.where(np.isnan(local), 0, plhiv)
        local_mean = divide(np.nansum(local * weight, axis=0), weight.sum(axis=0))
        self.national = _rise_from_zero(fallback(coverage[areas.top], local_mean))

        # A national figure that is only the mean of local rows is no total to scale them to.
        is_total = ~np.isnan(coverage[areas.top]) | np.isnan(local_mean)
        self.totals = reported.copy()
        self.totals[areas.top] = np.where(is_total, self.national * plhiv.sum(axis=0), np.nan)

    def ratio(self, people: np.ndarray, plhiv: np.ndarray) -> np.ndarray:
        """Coverage over national coverage, in every year for areas that have it in any."""
        return interpolate(divide(people, plhiv * self.national))

    def spread(self, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """People by leaf and year, and where a leaf with nothing `known` would get its ratio."""
        areas = self.areas
        province = areas.of_ancestor(self.ratio(self.reported, self.area_plhiv), PROVINCE)
        ratio = fallback(self.ratio(known, self.plhiv), province)
        if has_any(ratio).any() and not has_any(ratio).all():
            weight = np.where(np.isnan(ratio), 0, self.plhiv)
            around = areas.neighbours @ fallback(ratio * weight, 0)
            ratio = fallback(ratio, divide(around, areas.neighbours @ weight))
        source = np.select(
            [has_any(province), has_any(ratio)], ["province", "neighbours"], "national"
        )

        people = fallback(known, fallback(ratio, 1) * self.national * self.plhiv)
        for level in (PROVINCE, COUNTRY):
            # Where the leaves all have none, a total is shared by PLHIV.
            share = divide(people, areas.of_ancestor(areas.members @ people, level))
            share = fallback(share, self.plhiv / areas.of_ancestor(self.area_plhiv, level))
            people = fallback(share * areas.of_ancestor(self.totals, level), people)
        return people, source


def _rise_from_zero(coverage: np.ndarray) -> np.ndarray:
    """Fill a series, which is zero up to 2003 or the year before its first value."""
    first = YEARS[~np.isnan(coverage)][0]
    start = first if coverage[column(first)] == 0 else min(first, LAST_YEAR_WITHOUT_ART + 1)
    return interpolate(np.where(start > YEARS, 0, coverage))


def _cap(areas: Hierarchy, people: np.ndarray, limit: np.ndarray) -> np.ndarray:
    """Move people above the limit to neighbours with room, else to any leaf with room."""
    stranded = np.zeros(YEARS.size)
    # Each round that leaves a surplus has filled another leaf for good, so this ends.
    while (surplus := np.maximum(people - limit, 0)).any():
        people = np.minimum(people, limit)
        room = limit - people
        per_place = divide(surplus, areas.neighbours @ room)
        stranded += np.where(np.isnan(per_place), surplus, 0).sum(axis=0)
        people = people + room * (areas.neighbours @ fallback(per_place, 0))
    room = limit - people
    return people + room * np.minimum(fallback(divide(stranded, room.sum(axis=0)), 0), 1)


def _leaf_warnings(
    reported: np.ndarray, scaled: np.ndarray, used: np.ndarray, plhiv: np.ndarray
) -> list[str]:
    warnings = []
    rescaled = np.abs(scaled - reported) > NOTABLE_CHANGE * np.maximum(reported, 1)
    if rescaled.any():
        warnings.append(
            f"Its ART figures for {describe_years(rescaled)} were scaled so that areas add up to "
            f"their province's or country's total: from {reported[rescaled][-1]:,.0f} to "
            f"{scaled[rescaled][-1]:,.0f} in the latest of these years."
        )
    if (capped := scaled > COVERAGE_CAP * plhiv).any():
        warnings.append(
            f"In {describe_years(capped)} the ART figures reach up to {(scaled / plhiv).max():.0%} "
            "of the residents living with HIV, which is common where clinics serve other areas. "
            f"Coverage was capped at {COVERAGE_CAP:.0%}, and the rest passed to other areas, "
            "neighbours first, as far as they had room."
        )
    if (received := used > (1 + NOTABLE_CHANGE) * scaled).any():
        warnings.append(
            f"In {describe_years(received)} up to {(used - scaled).max():,.0f} people on ART were "
            f"added from areas whose figures exceed {COVERAGE_CAP:.0%} coverage."
        )
    return warnings
