"""Read a Naomi output table, a DHS export, or a plain table of names and prevalence."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from data.bundled import read_countries
from data.formats.cells import Table
from data.formats.tables import read_table
from data.importers.places.countries import iso3_of
from data.importers.report import ImportReport, listed
from data.importers.strata import by_indicator, years_and_quarters
from data.importers.subnational import dhs
from data.messages import Message, either, message
from data.problems import InputError, Problem, Report
from data.study.group_columns import for_everyone, row_groups
from data.study.values import art_values, prevalence_values

# The columns that may name a row's area, the first one found counting, and the level each implies.
NAME_COLUMNS = {"district": 2, "area_name": None, "name": None, "area": None} | dict.fromkeys(
    ["province", "region", "state", "county"], 1
)
PLACE = ["country", "level", "label", "name", "within", "source_id"]
COVERAGE = ["coverage", "coverage_lower", "coverage_upper"]
UNSTATED = -1  # the level of a row whose table gives none
_SOUGHT = (
    *NAME_COLUMNS,
    *("area_id", "area_level", "area_level_label", "country", "iso3", "year", "calendar_quarter"),
    *("sex", "age_group", "indicator", "prevalence", "mean", "lower", "upper", "sample_size"),
    *("art_coverage", "population", "source"),
)


def read_subnational(
    path: Path, countries: list[str], year: int | None, last_year: int, report: ImportReport
) -> pd.DataFrame:
    """One row for each place, year and source, for both sexes aged 15-49.

    The columns are `PLACE`, `year`, those of a prevalence table, `COVERAGE`, `population`, and
    `division`, which tells apart surveys that may each divide a country in their own way.
    `year` dates a table that has no dates, and picks among a Naomi table's.
    """
    table = read_table(path, columns=(*_SOUGHT, *dhs.SOUGHT))
    headings = {"mean": "prevalence"} if table.has("prevalence") else {}
    if surveys := dhs.is_dhs(table):
        headings = dhs.headings(table)
        table = dhs.plain_table(table, report)
    everyone = _for_everyone(table)
    if len(everyone.cells) < len(table.cells):
        report.left_out.append(
            message("{file}: rows for one sex, or for ages other than 15-49.", file=table.name)
        )
    if not _is_dated(table):
        everyone = _with(everyone, year=str(year or last_year))
        report.assumed.append(
            message(
                "{file} has no years; its figures are taken to be for {year}.",
                file=table.name,
                year=year or last_year,
            )
        )
    elsewhere = not everyone.cells.empty
    everyone = _in_countries(everyone, countries, report)
    elsewhere &= everyone.cells.empty  # then the study rests on national figures, and says so
    if table.has("indicator"):
        rows = _naomi_rows(everyone, year or last_year, report)
    else:
        rows = _plain_rows(everyone)
    if not table.report.errors and not elsewhere and rows["mean"].isna().all():
        cause = message("It has no prevalence for both sexes aged 15-49.")
        remedy = message("Add it: other ages and one sex cannot be used.")
        table.report.fail(table.name, cause, remedy)
    if table.report.errors:
        raise InputError(_as_headed(problem, headings) for problem in table.report.errors)
    report.assumed += [warning.as_message() for warning in table.report.warnings]
    if (blank := rows["mean"].isna()).any():
        names = listed(rows["name"][blank])
        report.left_out.append(
            message("{file}: no prevalence for {names}.", file=table.name, names=names)
        )
    rows["source"] = rows["source"].replace("", table.name)
    rows["division"] = rows["source"] if surveys else ""
    return rows[~blank].astype({"year": int, "level": int})


def lacks_years(path: Path) -> bool:
    table = read_table(path, columns=(*_SOUGHT, *dhs.SOUGHT))
    return not dhs.is_dhs(table) and not _is_dated(table)


def _is_dated(table: Table) -> bool:
    return table.has("year") or table.has("calendar_quarter")


def _as_headed(problem: Problem, headings: dict[str, str]) -> Problem:
    """The checks are a study table's, and name its columns; the user's have other headings."""

    def renamed(text: Message) -> Message:
        named = {key: v for key, v in text.values.items() if isinstance(v, str) and v in headings}
        return text.filled(**{key: headings[column] for key, column in named.items()})

    remedy = renamed(problem.remedy) if problem.remedy else problem.remedy
    return replace(problem, cause=renamed(problem.cause), remedy=remedy)


def _for_everyone(table: Table) -> Table:
    """The rows for both sexes at ages 15-49. Others may name their group in any way."""
    known = [column for column in _SOUGHT if column not in ("sex", "age_group")]
    aside = replace(table, report=Report())
    groups = row_groups(aside, known)
    unread = groups.isna().any(axis=1)
    if unread.any():
        # What cannot be read matters only in a row that may be for everyone.
        others = (groups["sex"].fillna("both") != "both") | (groups["age_from"].fillna(15) != 15)
        others |= groups["age_to"].fillna(49) != 49
        if (doubtful := unread & ~others).any():
            table.report.errors += [e for e in aside.report.errors if doubtful.get(e.row, False)]
    return replace(table, cells=table.cells[for_everyone(groups)])


def _in_countries(table: Table, countries: list[str], report: ImportReport) -> Table:
    """The rows of the study's countries, with their code as `iso3`. Others' cells do not matter."""
    codes = _countries(table, countries)
    if others := sorted(set(codes) - {*countries, ""}):
        report.left_out.append(
            message(
                "{file}: the rows of other countries: {countries}.",
                file=table.name,
                countries=listed(others),
            )
        )
    return replace(table, cells=table.cells.assign(iso3=codes)[codes.isin(countries)])


def _plain_rows(table: Table) -> pd.DataFrame:
    if table.has("prevalence"):
        # One unit holds for a figure and its bounds.
        percent = {"mean", "lower", "upper"} if "prevalence" in table.percent_columns else set()
        table = _with(table, mean=table.cells["prevalence"])
        table = replace(table, percent_columns=table.percent_columns | percent)
    elif not table.has("mean"):
        raise table.lacks(["prevalence"], message("Add it, with a figure for each area."))
    rows = pd.concat([_places(table), prevalence_values(table)], axis=1)
    rows = rows.join(_coverage(table, {"art_coverage": "coverage"}))
    rows["population"] = table.numbers("population")
    return rows[~_repeats(table, rows, [*PLACE, "year", "quarter", "source"])]


def _naomi_rows(table: Table, year: int, report: ImportReport) -> pd.DataFrame:
    table.require("mean")
    parts = by_indicator(table, ["prevalence", "art_coverage", "population"], report)
    values = {
        "prevalence": prevalence_values(parts["prevalence"]),
        "art_coverage": _coverage(
            parts["art_coverage"], {"mean": "coverage", "lower": "lower", "upper": "upper"}
        ),
        "population": parts["population"].numbers("mean").rename("population"),
    }
    keys = [*PLACE, "year", "quarter"]
    frames = []
    for indicator, part in parts.items():
        frame = pd.concat([_places(part), values[indicator]], axis=1)
        frames.append(frame[~_repeats(part, frame, keys)])
    rows = frames[0].merge(frames[1], "left", keys).merge(frames[2], "left", keys)
    # Naomi's time points come from one fit, so more than one would count its evidence again.
    distance = (rows["year"] + rows["quarter"] / 4 - (year + 0.5)).abs() + rows["year"] / 1e5
    nearest = distance == distance.groupby(rows["country"]).transform("min")
    if not nearest.all():
        report.left_out.append(
            message(
                "{file}: all time points but the one nearest to {year}.", file=table.name, year=year
            )
        )
    return rows[nearest]


def _places(table: Table) -> pd.DataFrame:
    named = [column for column in NAME_COLUMNS if table.has(column)]
    if not named:
        raise table.lacks(
            ["area_name", "province", "district"], message("Add one, to name each area.")
        )
    within = [column for column in named[1:] if NAME_COLUMNS[column] == 1]
    implied = NAME_COLUMNS[named[0]] or UNSTATED
    places = pd.DataFrame(
        {
            "country": table.text("iso3"),
            "level": table.numbers("area_level").clip(0, 99).fillna(implied),
            "label": table.text("area_level_label").mask(table.blank("area_level_label"), ""),
            "name": table.text(named[0]).mask(table.blank(named[0]), ""),
            "within": table.text(within[0]) if within else "",
            "source_id": table.ids("area_id"),
        }
    )
    return places.join(years_and_quarters(table, "calendar_quarter"))


def _countries(table: Table, countries: list[str]) -> pd.Series:
    if column := next(filter(table.has, ["iso3", "country"]), None):
        given = table.text(column)
        table.fail(
            given == "",
            message("{column} is empty.", column=column),
            message("Fill it in on every row."),
        )
        return given.map({text: iso3_of(text) for text in given.unique()})
    codes = table.text("area_id").str[:3]  # as Naomi's ids start
    if codes.isin(read_countries().index).any() or table.cells.empty:
        return codes
    if len(countries) > 1:
        remedy = either(
            in_terminal=message(
                "Names are matched within a country: add it, or give one --country."
            ),
            on_page=message("Add it: names are matched within a country."),
        )
        raise table.lacks(["country"], remedy)
    return pd.Series(countries[0], table.cells.index)


def _coverage(table: Table, names: dict[str, str]) -> pd.DataFrame:
    """`names` says what an ART table would call each of the columns that hold it."""
    cells = table.cells[list(filter(table.has, names))].rename(columns=names)
    percent = frozenset(names[column] for column in table.percent_columns if column in names)
    values = art_values(replace(table, cells=cells, percent_columns=percent))
    return values[["coverage", "lower", "upper"]].set_axis(COVERAGE, axis=1)


def _repeats(table: Table, rows: pd.DataFrame, keys: list[str]) -> pd.Series:
    """Copies count once; rows that differ only in their figures stop the import."""
    repeats = rows.duplicated(keys)
    table.fail(
        repeats & ~rows.duplicated(),
        message(
            '"{place}" is also in an earlier row for that year, with other figures.',
            place=rows["name"],
        ),
        message("If these are two areas of one name, add a column province; if not, keep one row."),
    )
    return repeats


def _with(table: Table, **columns: object) -> Table:
    return replace(table, cells=table.cells.assign(**columns))
