"""The number on ART in every leaf and year, from reports at any level and in any years."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.inputs.cautions import Caution
from engine.inputs.hierarchy import COUNTRY, PROVINCE, SOURCE_NAMES, Hierarchy
from engine.inputs.yearly import (
    YEARS,
    chosen_years,
    column,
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
    cautions: list[list[Caution]]


def complete_art(areas: Hierarchy, table: pd.DataFrame, plhiv: np.ndarray, last_year: int) -> Art:
    """Complete the rows of `table`, given each leaf's mean PLHIV at year end."""
    leaves = slice(areas.leaf_count)
    reports = Reports(areas, table, plhiv)
    counts, reported = reports.counts, reports.reported

    # Counts for a wider age group are shares until they are scaled. So scale first, and only
    # then take the ratios that fill the other years.
    scaled, source = reports.spread(reported[leaves])
    local = ~np.isnan(fallback(reported[leaves], areas.of_ancestor(reported, PROVINCE)))
    scaled, _ = reports.spread(np.where(local, scaled, np.nan))
    people = _cap(areas, scaled, COVERAGE_CAP * plhiv)

    own = has_any(reported[leaves] if not people.any() else reports.ratio(reported[leaves], plhiv))
    names = np.array(SOURCE_NAMES)[areas.level[leaves]]
    end = column(last_year) + 1
    cautions = [
        _leaf_cautions(
            reported[leaf, :end], scaled[leaf, :end], people[leaf, :end], plhiv[leaf, :end]
        )
        for leaf in range(areas.leaf_count)
    ]
    for leaf in np.flatnonzero(areas.members.T @ has_any(reported[:, end:])):
        cautions[leaf].append(Caution.of("art_after_last_year", year=last_year))
    return Art(
        people=people,
        reported=reported[leaves],
        national_coverage=np.minimum(reports.national, COVERAGE_CAP),
        is_count=own & has_any(counts[leaves]),
        source=np.where(own, names, source).tolist(),
        cautions=cautions,
    )


class Reports:
    """A country's reports, as people by [area, year], and the national coverage they give."""

    def __init__(self, areas: Hierarchy, table: pd.DataFrame, plhiv: np.ndarray) -> None:
        # A survey's coverage is a report only where there is no other.
        from_programme = table["sample_size"].isna() | table["on_art"].notna()
        table = table[from_programme] if from_programme.any() else table
        self.areas, self.plhiv, self.area_plhiv = areas, plhiv, areas.members @ plhiv
        self.counts = areas.yearly(table, "on_art")
        reported = fallback(self.counts, areas.yearly(table, "coverage") * self.area_plhiv)
        self.reported = reported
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


def _leaf_cautions(
    reported: np.ndarray, scaled: np.ndarray, used: np.ndarray, plhiv: np.ndarray
) -> list[Caution]:
    cautions = []

    def note(kind: str, when: np.ndarray, **values: float) -> None:
        numbers = {name: float(value) for name, value in values.items()}
        cautions.append(Caution.of(kind, years=chosen_years(when), **numbers))

    rescaled = np.abs(scaled - reported) > NOTABLE_CHANGE * np.maximum(reported, 1)
    if rescaled.any():
        note("art_scaled", rescaled, reported=reported[rescaled][-1], scaled=scaled[rescaled][-1])
    if (capped := scaled > COVERAGE_CAP * plhiv).any():
        note("art_capped", capped, most=(scaled / plhiv).max(), cap=COVERAGE_CAP)
    if (received := used > (1 + NOTABLE_CHANGE) * scaled).any():
        note("art_received", received, people=(used - scaled).max(), cap=COVERAGE_CAP)
    return cautions
