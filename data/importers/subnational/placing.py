"""Give the rows of a table of provinces or districts to the study's areas."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from data.importers.places.aliases import SHIPPED, Alias, aliased_areas, read_aliases
from data.importers.places.matching import LEVELS, Gazetteer, Matches, Place, match_names
from data.importers.report import ImportReport, Unmatched, listed
from data.importers.subnational.file import COVERAGE, UNSTATED, read_subnational
from data.messages import joined, message, plural, year_spans
from data.problems import InputError, Problem
from data.study.values import ASSUMED_SAMPLE

LEAST_SHARE = 0.5  # of a level's names must be found, or it is another division of the country
UNIT_SLIP = 15  # a table this many times above or below the national figure is in another unit


@dataclass(frozen=True)
class _Tier:
    """The places at one of the table's levels, and how they fit the study's."""

    stated: int
    places: list[Place]
    aliased: dict[Place, tuple[str, ...]]
    level: int | None  # None: each name is sought at every level
    share: float


def local_tables(
    path: Path,
    areas: pd.DataFrame,
    national: pd.DataFrame,
    aliases: Sequence[Alias],
    report: ImportReport,
    year: int | None = None,
) -> dict[str, pd.DataFrame]:
    """Prevalence and ART rows for `areas` from a user's file, given `national` prevalence."""
    last_year = int(national["year"].max())
    rows = read_subnational(path, sorted(set(areas["country_id"])), year, last_year, report)
    if (rows["year"] > last_year).any():
        report.assumed.append(
            message(
                "Figures from after {year} show how areas differ from one another; the level and "
                "trend are the national ones.",
                year=last_year,
            )
        )
    return subnational_tables(rows, path.name, areas, national, aliases, report)


def subnational_tables(
    rows: pd.DataFrame,
    name: str,
    areas: pd.DataFrame,
    national: pd.DataFrame,
    aliases: Sequence[Alias],
    report: ImportReport,
) -> dict[str, pd.DataFrame]:
    """Prevalence and ART rows from `read_subnational`'s, given `national` prevalence."""
    if (rows["level"] == 0).any():
        report.left_out.append(
            message("{file}: national rows, as the study has its own.", file=name)
        )
    rows = rows[(rows["level"] != 0) & rows["country"].isin(areas.index)]
    rows = rows.assign(place=list(map(Place, rows["name"], rows["within"], rows["source_id"])))
    _check_unit(rows, name, national)
    shipped = read_aliases(SHIPPED)
    parts = [rows.iloc[:0].assign(area_id="", members=1)]
    for (country, _), own in rows.groupby(["country", "division"]):
        matches = _match_country(own, Gazetteer(areas, country), shipped, aliases)
        report.unmatched += [miss for miss in matches.unmatched if miss not in report.unmatched]
        found = own.assign(area_id=[matches.areas.get(place, ()) for place in own["place"]])
        found["members"] = found["area_id"].map(len)
        parts.append(found[found["members"] > 0].explode("area_id"))
    matched = _without_covered(pd.concat(parts, ignore_index=True), areas)
    prevalence = _prevalence(matched, report)
    art = _coverage(matched, name, report)
    _report_reach(matched, art, name, areas, report)
    return {"prevalence": prevalence, "art": art}


def _check_unit(rows: pd.DataFrame, name: str, national: pd.DataFrame) -> None:
    latest = national.groupby("area_id")["mean"].last()
    typical = rows[rows["mean"] > 0].groupby("country")["mean"].median()
    ratios = (typical / latest).dropna()
    problems = [
        Problem(
            name,
            message(
                "Its prevalence in {country} is typically {typical:.2%}, against {national:.2%} "
                "in the whole country: percent and fractions may be mixed up.",
                country=country,
                typical=typical[country],
                national=latest[country],
            ),
            message("Write 0.5 percent as 0.005 or as 0.5%."),
        )
        for country in ratios.index[~ratios.between(1 / UNIT_SLIP, UNIT_SLIP)]
    ]
    if problems:
        raise InputError(problems)


def _match_country(
    rows: pd.DataFrame, gazetteer: Gazetteer, shipped: Sequence[Alias], users: Sequence[Alias]
) -> Matches:
    """Each of the study's levels takes the one level of the table that fits it best."""
    tiers = []
    for stated, group in rows.groupby("level"):
        places, label = list(dict.fromkeys(group["place"])), group["label"].iloc[0]
        aliased = aliased_areas(shipped, gazetteer, places, label)
        own = aliased_areas(users, gazetteer, places, label)
        tiers.append((_tier(gazetteer, stated, places, aliased | own), own))
    matches, taken = Matches(), set()
    for tier, own in sorted(tiers, key=lambda pair: (-pair[0].share, pair[0].stated)):
        if tier.level is None or (tier.share >= LEAST_SHARE and tier.level not in taken):
            taken.add(tier.level)
            found = match_names(gazetteer, tier.places, tier.level, tier.aliased)
            matches.areas |= found.areas
            matches.unmatched += found.unmatched
            continue
        # A zone may share its name with a province that is only a part of it.
        matches.areas |= own
        cause = message(
            "the table's level {level} is neither these provinces nor these districts",
            level=tier.stated,
        )
        matches.unmatched += [
            Unmatched(
                gazetteer.country,
                place.shown,
                cause if place.name else message("it has no name"),
                gazetteer.suggest(place.name),
            )
            for place in tier.places
            if place not in own
        ]
    return matches


def _tier(
    gazetteer: Gazetteer, stated: int, places: list[Place], aliased: dict[Place, tuple[str, ...]]
) -> _Tier:
    def found_at(level: int) -> set[Place]:
        by_alias = {p for p, areas in aliased.items() if gazetteer.levels[areas[0]] == level}
        return by_alias | {p for p in places if p not in aliased and gazetteer.find(p, level)}

    found = {level: found_at(level) for level in LEVELS}
    best = max(found, key=lambda level: (len(found[level]), level == stated))
    # With no stated level, one is taken only if it holds every name that the other does, and more.
    decided = stated != UNSTATED or all(found[best] > found[x] for x in found if x != best)
    return _Tier(stated, places, aliased, best if decided else None, len(found[best]) / len(places))


def _without_covered(rows: pd.DataFrame, areas: pd.DataFrame) -> pd.DataFrame:
    """Leave out a province's row where all its districts have theirs."""
    below = rows.assign(parent=rows["area_id"].map(areas["parent_area_id"]))
    reporting = below.groupby(["parent", "year", "source"])["area_id"].nunique()
    parts = areas["parent_area_id"].value_counts()
    covered = [key for key, count in reporting.items() if count == parts[key[0]]]
    return rows[~pd.MultiIndex.from_frame(rows[["area_id", "year", "source"]]).isin(covered)]


def _prevalence(rows: pd.DataFrame, report: ImportReport) -> pd.DataFrame:
    keys = ["area_id", "year", "source"]
    grouped, pooled = rows["members"] > 1, rows.duplicated(keys, keep=False)
    plain = rows.loc[~grouped & ~pooled, [*keys, "mean", "lower", "upper", "sample_size"]]
    if (rows["lower"].isna() & rows["sample_size"].isna()).any():
        report.assumed.append(
            message(
                "A prevalence with neither bounds nor a sample size weighs as much as a sample "
                "of {people:,} people.",
                people=ASSUMED_SAMPLE,
            )
        )
    if grouped.any():
        report.assumed.append(
            message(
                "In {countries}, some figures are for a group of areas. Each member gets the "
                "group's figure and a share of its weight, so differences within the group are not "
                "observed.",
                countries=listed(rows["country"][grouped]),
            )
        )
    if pooled.any():
        report.assumed.append(
            message(
                "In {countries}, some areas take the mean of several of the table's, weighted "
                "by population if it gives any.",
                countries=listed(rows["country"][pooled]),
            )
        )
    rest = rows[grouped | pooled]
    implied = rest["mean"] * (1 - rest["mean"]) / ((rest["upper"] - rest["lower"]) / 3.92) ** 2
    size = rest["sample_size"].fillna(implied).fillna(ASSUMED_SAMPLE) / rest["members"]
    shared = _weighted_mean(rest, "mean", keys, _people(rest, keys)).to_frame("mean")
    shared["sample_size"] = size.groupby([rest[key] for key in keys]).sum().round(2)
    return pd.concat([plain, shared.reset_index()], ignore_index=True)


def _coverage(rows: pd.DataFrame, name: str, report: ImportReport) -> pd.DataFrame:
    rows = rows.dropna(subset="coverage")
    by_country = rows.groupby("country")
    uniform = (by_country["coverage"].transform("nunique") == 1) & (
        by_country["place"].transform("nunique") > 1
    )
    if uniform.any():
        report.left_out.append(
            message(
                "{file}: ART coverage in {countries}, which is one national figure repeated "
                "for every area.",
                file=name,
                countries=listed(rows["country"][uniform]),
            )
        )
    rows, keys = rows[~uniform], ["area_id", "year"]
    plhiv = _people(rows, keys) * rows["mean"].clip(lower=1e-6)
    means = pd.DataFrame({column: _weighted_mean(rows, column, keys, plhiv) for column in COVERAGE})
    means.loc[
        rows["coverage_lower"].isna().groupby([rows[key] for key in keys]).any(), COVERAGE[1:]
    ] = None
    return means.set_axis(["coverage", "lower", "upper"], axis=1).reset_index().assign(source=name)


def _people(rows: pd.DataFrame, keys: list[str]) -> pd.Series:
    """Weights for the rows that share an area: equal, unless each has a population."""
    known = (rows["population"] > 0).groupby([rows[key] for key in keys]).transform("all")
    return (rows["population"] / rows["members"]).where(known.astype(bool), 1)


def _weighted_mean(
    rows: pd.DataFrame, column: str, keys: list[str], weights: pd.Series
) -> pd.Series:
    groups = [rows[key] for key in keys]
    return ((rows[column] * weights).groupby(groups).sum() / weights.groupby(groups).sum()).round(6)


def _report_reach(
    rows: pd.DataFrame, art: pd.DataFrame, name: str, areas: pd.DataFrame, report: ImportReport
) -> None:
    observed = areas.loc[rows["area_id"].unique()]
    if len(observed):
        provinces, districts = ((observed["area_level"] == level).sum() for level in LEVELS)
        places = [
            plural("{count} province", "{count} provinces", provinces) if provinces else "",
            plural("{count} district", "{count} districts", districts) if districts else "",
        ]
        report.used.append(
            message(
                "{file}: prevalence in {years} ({places}), and ART coverage for {treated:,} of "
                "those areas.",
                file=name,
                years=year_spans(rows["year"]),
                places=joined(places, ", "),
                treated=art["area_id"].nunique(),
            )
        )
    if bare := sorted(set(areas["country_id"]) - set(observed["country_id"])):
        report.assumed.append(
            message(
                "Only national figures inform the districts of {countries}: the differences "
                "between them are unknown.",
                countries=joined(bare, ", "),
            )
        )
