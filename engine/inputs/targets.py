"""Calibration targets as arrays over the study's years: for ages 15-49, and for other groups."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from data.study.schema import Study
from data.study.settings import Settings
from engine.inputs.by_group import adult_rows, in_groups
from engine.inputs.national.pattern import Pattern, mid_year
from engine.models.cohorts.model import AGE_GROUPS

QUANTITIES = ("plhiv", "new_infections", "deaths")  # in the order of the simulator's rows


class GroupTarget(NamedTuple):
    area_id: str
    quantity: str  # one of `QUANTITIES`, or "on_art"
    sex: str
    ages: tuple[int, int]  # the first and last of `AGE_GROUPS` that it covers
    values: np.ndarray  # by year, NaN where there is none


def calibration_targets(table: pd.DataFrame, settings: Settings) -> dict[str, np.ndarray]:
    """For each area with targets in the estimated years: [quantity, year, (value, bounds)]."""
    table = table[table["year"].between(settings.first_year, settings.last_year)]
    years = range(settings.first_year, settings.project_to + 1)
    columns = [quantity + end for quantity in QUANTITIES for end in ("", "_lower", "_upper")]
    targets = {}
    for area_id, rows in table.groupby("area_id"):
        values = rows.groupby("year")[columns].first().reindex(years).to_numpy(dtype=float)
        if not np.isnan(values).all():
            targets[str(area_id)] = values.reshape(len(years), len(QUANTITIES), 3).swapaxes(0, 1)
    return targets


def group_targets(country: Study, pattern: Pattern) -> list[GroupTarget]:
    """The calibration table's rows, and the country's own number on ART and modelled prevalence."""
    [top], tables = country.countries, {k: adult_rows(t) for k, t in country.by_group.items()}
    art, prevalence = (
        tables[name][tables[name]["area_id"] == top] for name in ("art", "prevalence")
    )
    art, prevalence = art[~art["final"]], prevalence[prevalence["sample_size"].isna()]
    people = in_groups(mid_year(pattern.population), prevalence)
    sources = [
        *((quantity, tables["calibration"]) for quantity in QUANTITIES),
        ("on_art", art.drop_duplicates(["year", "sex", "age_from", "age_to"])),
        ("plhiv", prevalence.assign(plhiv=prevalence["mean"] * people)),
    ]
    return [
        target
        for quantity, rows in sources
        for target in _of_whole_groups(rows, quantity, pattern, country.settings)
    ]


def _of_whole_groups(
    rows: pd.DataFrame, quantity: str, pattern: Pattern, settings: Settings
) -> list[GroupTarget]:
    """Rows for other ages than those shown are widened to them through the pattern."""
    rows = rows[
        rows[quantity].notna() & rows["year"].between(settings.first_year, settings.last_year)
    ]
    starts, ends = np.array(AGE_GROUPS).T
    first, last = (starts.searchsorted(rows[end], "right") - 1 for end in ("age_from", "age_to"))
    modelled = getattr(pattern, quantity)
    whole = in_groups(modelled, rows.assign(age_from=starts[first], age_to=ends[last]))
    rows = rows.assign(first=first, last=last, whole=whole, modelled=in_groups(modelled, rows))
    targets = []
    for (area_id, sex, *ages), own in rows.groupby(["area_id", "sex", "first", "last"]):
        yearly = own.groupby("year")
        values = yearly[quantity].sum() * yearly["whole"].first() / yearly["modelled"].sum()
        values = values.reindex(range(settings.first_year, settings.project_to + 1))
        span = int(ages[0]), int(ages[1])
        targets.append(GroupTarget(str(area_id), quantity, str(sex), span, values.to_numpy(float)))
    return targets
