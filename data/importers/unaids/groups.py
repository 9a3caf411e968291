"""The workbook's figures for ages 15+, for women and men, and for the young, as study rows."""

from collections.abc import Iterator, Mapping

import pandas as pd

from data.importers.places.geography import national_population
from data.importers.report import FIRST_TARGET_YEAR, ImportReport
from data.importers.unaids.national import MOST_UNDER_50, as_targets, workbook_countries
from data.importers.unaids.population import by_sex_and_age, population_by_group
from data.importers.unaids.unrounding import Country
from data.importers.unaids.workbook import Workbook
from data.messages import message
from data.study.groups import OLDEST, Group
from data.study.schema import TARGET_QUANTITIES

ADULTS = {
    "adult": Group("both", 15, OLDEST),
    "women": Group("female", 15, OLDEST),
    "men": Group("male", 15, OLDEST),
}
YOUNG = {"young_women": Group("female", 15, 24), "young_men": Group("male", 15, 24)}

_Rows = Iterator[tuple[str, Group, pd.DataFrame]]  # a table's name, a group, and its rows by year


def group_tables(
    workbook: Workbook,
    codes: Mapping[str, str],
    areas: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    report: ImportReport,
) -> dict[str, pd.DataFrame]:
    """National rows by group, to stand beside the population and targets in `tables`."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for area, country in workbook_countries(workbook, codes).items():
        people = national_population(areas, tables["population"], area)
        targets = tables["calibration"].query("area_id == @area").set_index("year")
        found = [*_treatment(country), *_adult_targets(country, targets)]
        found += _young_targets(country, by_sex_and_age(codes[area], people))
        structure = population_by_group(codes[area], people).assign(area_id=area)
        parts.setdefault("population", []).append(structure)
        for kind, group, rows in found:
            rows = rows.dropna(how="all").rename_axis("year").reset_index()
            parts.setdefault(kind, []).append(rows.assign(area_id=area, **group._asdict()))
    report.assumed.append(
        message(
            "Each country's people are shared among ages and sexes as in UN World Population "
            "Prospects. Young people's prevalence becomes a calibration target in that population."
        )
    )
    return {kind: pd.concat(frames, ignore_index=True) for kind, frames in parts.items()}


def _treatment(country: Country) -> _Rows:
    """ART and the cascade: by sex in the years that have both, and otherwise for all adults."""
    plhiv = {"adult": country.adult_plhiv["mean"], "women": country.plhiv("women")["mean"]}
    plhiv["men"] = plhiv["adult"] - plhiv["women"]
    figures = country.figures
    columns: dict[str, dict[str, pd.Series]] = {"on_art": {}, "aware": {}, "suppressed": {}}
    for name in ADULTS:
        on_art = columns["on_art"][name] = figures[f"{name}_on_art"]
        aware = country.share(f"{name}_aware", figures[f"{name}_aware_count"] / plhiv[name])
        suppressed = country.share(
            f"{name}_suppressed", figures[f"{name}_suppressed_count"] / on_art
        )
        columns["aware"][name] = aware.clip(upper=1).round(4)
        columns["suppressed"][name] = suppressed.clip(upper=1).round(4)
    for column in columns.values():
        by_sex = column["women"].notna() & column["men"].notna()
        for name in ADULTS:
            column[name] = column[name].where(by_sex != (name == "adult"))
    for name, group in ADULTS.items():
        rows = pd.DataFrame({key: column[name] for key, column in columns.items()})
        yield "art", group, rows[["on_art"]]
        yield "cascade", group, rows[["aware", "suppressed"]]


def _adult_targets(country: Country, under_50: pd.DataFrame) -> _Rows:
    parts = (country.infections, country.deaths, country.adult_plhiv)
    adults = dict(zip(TARGET_QUANTITIES, parts, strict=True))
    for quantity, table in adults.items():
        # Rounding may leave no room for the old beside ages 15-49.
        least = under_50[quantity].reindex(table.index) / MOST_UNDER_50
        adults[quantity] = table.mul((least / table["mean"]).clip(lower=1).fillna(1), axis=0)
    yield "calibration", ADULTS["adult"], as_targets(adults).loc[FIRST_TARGET_YEAR:]
    women = as_targets({"plhiv": country.plhiv("women")})
    yield "calibration", ADULTS["women"], women.loc[FIRST_TARGET_YEAR:]


def _young_targets(country: Country, people: pd.DataFrame) -> _Rows:
    for name, group in YOUNG.items():
        prevalence = country.prevalence_of(f"{name}_prevalence")
        stated = country.figures[f"{name}_prevalence"].reindex(prevalence.index) > 0
        young = people[group.sex].loc[:, group.age_from : group.age_to].sum(axis=1)
        plhiv = prevalence[stated].mul(young, axis=0)
        yield "calibration", group, as_targets({"plhiv": plhiv}).loc[FIRST_TARGET_YEAR:]
