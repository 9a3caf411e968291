"""What edits did to an area's infections, deaths and chances of meeting the goals."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from dashboard.editor.draft import edited_years, is_plan
from dashboard.presentation.chart_data.goals import GOALS
from dashboard.presentation.marks import edit_descriptions
from data.messages import speaking
from data.messages.language import ENGLISH
from engine.edits import ArtEdit
from engine.indicators.definitions import REDUCTION_TARGET, indicator
from engine.indicators.summaries import STATISTICS, baseline_position, interval
from engine.results.estimates import estimate_values
from engine.results.snapshot import Results

QUANTITIES = ("new_infections", "deaths")


class Total(NamedTuple):
    mean: float
    lower: float = np.nan
    upper: float = np.nan


class Comparison(NamedTuple):
    before: Total
    after: Total
    change: Total  # after less before; it has bounds only if the draws are paired


class Goal(NamedTuple):
    fall: float
    year: int
    chances: dict[str, tuple[float, float]]  # for each quantity, before and after


@dataclass(frozen=True)
class Effect:
    edits: tuple[ArtEdit, ...]  # those within the area
    # Whether each draw is the same epidemic before and after. A refit gives a second posterior,
    # and the spread of differences between two posteriors' draws is no uncertainty of anything.
    paired: bool
    span: range  # the years that the edits can move
    periods: tuple[range, ...]  # the span's estimated years, then its projected ones
    totals: dict[tuple[str, range], Comparison]  # by quantity, for the span and each period


def affected_areas(results: Results, area_id: str) -> list[str]:
    """The area and those above it, as far as its country."""
    levels = results.areas["area_level"]
    return [area_id, *(above for above in results.ancestors(area_id) if levels[above] >= 0)]


def effect_on(results: Results, area_id: str) -> Effect:
    """For an area that holds at least one edited district; or that of the scenario, if any."""
    settings = results.study.settings
    edits = tuple(e for e in results.edits if area_id in (e.area_id, *results.ancestors(e.area_id)))
    edits = () if results.scenario else edits
    paired = all(edit.mode == "what_if" or is_plan(edit, settings.last_year) for edit in edits)
    future, end = settings.last_year + 1, settings.project_to + 1
    first = min((min(edited_years(edit)) for edit in edits), default=future)
    first = first if paired else settings.first_year
    span = range(first, end)
    periods = tuple(filter(None, [range(first, future), range(max(first, future), end)]))

    counts = results.paired_counts(area_id)
    totals = {}
    for quantity in QUANTITIES:
        draws = [indicator(quantity).formula(each, baseline_position(settings)) for each in counts]
        for years in (span, *periods):
            rows = np.array(years) - settings.first_year
            before, after = (each[rows].sum(axis=0, dtype=np.float64) for each in draws)
            change = _total(after - before)
            totals[quantity, years] = Comparison(
                _total(before), _total(after), change if paired else Total(change.mean)
            )
    return Effect(edits, paired, span, periods, totals)


def effect_table(results: Results, area_ids: list[str]) -> pd.DataFrame:
    """The totals of each area, by period, with the marks that every export carries."""
    settings, rows = results.study.settings, []
    for area in area_ids:
        effect = effect_on(results, area)
        with speaking(ENGLISH):  # programs read this table
            described = " ".join(edit_descriptions(results, [area]))
            name = results.areas.at[area, "area_name"]
        for (quantity, years), comparison in effect.totals.items():
            numbers = {
                f"{side}_{statistic}": round(value, 1)
                for side, total in comparison._asdict().items()
                for statistic, value in total._asdict().items()
            }
            rows.append(
                {
                    "area_id": area,
                    "area_name": name,
                    "indicator": quantity,
                    "first_year": years[0],
                    "last_year": years[-1],
                    **numbers,
                    "projected": years[-1] > settings.last_year,
                    "simulated": settings.simulated,
                    "edited": results.areas.at[area, "edited"],
                    "edit": described,
                    "sex": results.group.sex,
                    "age": results.group.age,
                }
            )
    return pd.DataFrame(rows)


def _total(draws: np.ndarray) -> Total:
    return Total(float(draws.mean()), *interval(np.sort(draws)).tolist())


def goals_of(results: Results, area_id: str) -> tuple[Goal, ...]:
    """The UNAIDS goals, and the first of them again at the end, since most areas are late."""
    settings = results.study.settings
    due = {*GOALS.items(), (min(settings.project_to, max(GOALS)), REDUCTION_TARGET)}
    goals, unchanged = [], results.without_scenario if results.scenario else results.baseline
    for year, fall in sorted(due):
        if fall and settings.baseline_year < year <= settings.project_to:
            chances = {}
            for quantity in QUANTITIES:
                probability = indicator(quantity).probability
                at = 0, year - settings.first_year, STATISTICS.index("mean")
                before, after = (
                    estimate_values(each, probability, [area_id], fall)[at].item()
                    for each in (unchanged, results)
                )
                chances[quantity] = before, after
            goals.append(Goal(fall, year, chances))
    return tuple(goals)
