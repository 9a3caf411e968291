"""Read IHME's table of prevalence, and give its rows to areas by code or by name."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from data.formats.cells import Table
from data.formats.numbers import to_numbers
from data.formats.tables import read_table
from data.importers.origins import ORIGIN
from data.importers.places.aliases import Alias, aliased_areas
from data.importers.places.countries import iso3_of
from data.importers.places.matching import Gazetteer, Place, match_names
from data.importers.report import ImportReport, Unmatched, listed
from data.importers.strata import for_everyone
from data.messages import either, message, shorten
from data.problems import InputError, Problem, Report
from data.study.rows import check_table

FIGURES = ("mean", "lower", "upper")
_SOUGHT = (
    *(f"adm{level}_{part}" for level in range(3) for part in ("code", "name")),
    *("year", "age_group_name", "sex", "measure", "metric", *FIGURES),
)


def read_estimates(path: Path, unit: str | None, faults: Report, report: ImportReport) -> Table:
    """The rows of prevalence for both sexes aged 15-49, with any percentages marked as such."""
    if unit not in (None, "percent", "fraction"):
        cause = message('The unit cannot be "{unit}".', unit=shorten(unit))
        raise InputError(Problem("", cause, message("Use percent or fraction.")))
    whole = read_table(path, columns=_SOUGHT, report=faults)
    whole.require("adm0_code", "adm0_name", "year", "mean")
    table = for_everyone(whole, "age_group_name")
    wanted = table.text("measure").str.contains("^$|prevalence", case=False)
    wanted &= ~table.text("metric").str.contains("count|number", case=False)
    table = replace(table, cells=table.cells[wanted])
    if table.cells.empty:
        faults.fail(
            table.name,
            message("It has no prevalence for both sexes aged 15-49."),
            message("Give the file of HIV prevalence by second-level administrative area."),
        )
    faults.raise_errors()
    if len(table.cells) < len(whole.cells):
        report.left_out.append(
            message("{file}: rows for other measures, ages, or one sex.", file=table.name)
        )
    if _in_percent(table, unit):
        report.assumed.append(message("{file} is in percent.", file=table.name))
        marked = {
            column: (table.text(column).str.removesuffix("%") + "%").mask(table.blank(column), "")
            for column in FIGURES
        }
        table = replace(table, cells=table.cells.assign(**marked))
    return replace(table, cells=table.cells.assign(source="IHME"))


def _in_percent(table: Table, unit: str | None) -> bool:
    """IHME calls both percentages and fractions "Percent", so that word alone settles nothing."""
    if unit is not None:
        return unit == "percent"
    says_percent = table.text("metric").str.contains("percent", case=False).any()
    highest = to_numbers(table.text("mean")).max()
    if says_percent and highest <= 1:
        cause = message("Its metric is percent, but no mean is above 1: they could be fractions.")
        option = message("Give --unit percent or --unit fraction.")
    elif highest > 1 and not says_percent:
        cause = message("Some means are above 1, but the column metric does not say percent.")
        option = message("If they are percentages, give --unit percent.")
    else:
        return bool(says_percent)
    control = message("Say which they are, under “Prevalence is in”.")
    raise InputError(Problem(table.name, cause, either(in_terminal=option, on_page=control)))


def coded_ids(table: Table) -> pd.Series:
    """The id of the smallest area that each row gives a code for."""
    ids = pd.Series("", table.cells.index)
    for level in range(3):
        column = f"adm{level}_code"
        ids = ids.where(table.blank(column), f"ADM{level}_" + table.ids(column))
    return ids


def prevalence_rows(
    table: Table,
    tree: pd.DataFrame,
    codes: Mapping[str, str],
    chosen: Collection[str],
    aliases: Sequence[Alias],
    report: ImportReport,
) -> pd.DataFrame:
    """A checked prevalence table for the `chosen` countries of `tree`, with these ISO3 `codes`.

    IHME's own boundaries are joined by code, and any others by name.
    """
    coded, names = coded_ids(table), table.text("adm0_name")
    table.fail(
        coded == "", message("The row has no area code."), message("Fill it in or delete the row.")
    )
    by_code = tree.index.str.startswith("ADM0_").any()
    if by_code:
        countries = "ADM0_" + table.ids("adm0_code")
    else:
        area_of = {code: area for area, code in codes.items()}
        countries = names.map({name: area_of.get(iso3_of(name)) for name in names.unique()})
    if (outside := ~countries.isin(chosen)).any():
        report.left_out.append(
            message(
                "{file}: {countries}, not in the study.",
                file=table.name,
                countries=listed(names[outside]),
            )
        )

    places = pd.DataFrame({"coded": coded, "country": countries, "name": names, "within": ""})
    for level in (1, 2):
        at_level = coded.str.startswith(f"ADM{level}")
        places["name"] = places["name"].mask(at_level, table.text(f"adm{level}_name"))
    places["within"] = table.text("adm1_name").where(coded.str.startswith("ADM2"), "")
    places = places[~outside & (coded != "")].drop_duplicates("coded")
    found: dict[str, str] = {}
    for (country, level), group in places.groupby(["country", places["coded"].str[3].astype(int)]):
        gazetteer = Gazetteer(tree, country, codes[country])
        own = list(map(Place, group["name"], group["within"], group["coded"]))
        if level == 0:
            found |= dict.fromkeys(group["coded"], country)
        else:
            found |= _match(gazetteer, own, level, by_code, aliases, report)
    ids = coded.map(found)
    kept = replace(table, cells=table.cells.assign(area_id=ids)[ids.notna()])
    return traceable(check_table(kept, "prevalence", tree), table.name, report)


def traceable(rows: pd.DataFrame, file: str, report: ImportReport) -> pd.DataFrame:
    """Checked rows, marked so that a later fault names them in the user's `file`."""
    report.rows_read[file] = rows[["area_id", "year"]]
    return rows.assign(**{ORIGIN: file})


def _match(
    gazetteer: Gazetteer,
    places: list[Place],
    level: int,
    by_code: bool,
    aliases: Sequence[Alias],
    report: ImportReport,
) -> dict[str, str]:
    """The area for each of IHME's codes."""
    settled = aliased_areas(aliases, gazetteer, places)
    if by_code:
        areas = {p: (p.source_id,) for p in places if p.source_id in gazetteer.levels} | settled
        taken = [area for group in areas.values() for area in group]
        report.unmatched += [
            Unmatched(
                gazetteer.country,
                f"{place.name} ({place.source_id})",
                message("its code is not in the boundaries"),
                gazetteer.suggest(place.name, taken),
            )
            for place in places
            if place not in areas
        ]
    else:
        matches = match_names(gazetteer, places, level, settled)
        report.unmatched += matches.unmatched
        areas = matches.areas
    if grouped := [place.name for place, group in areas.items() if len(group) > 1]:
        cause = message("The aliases give several areas to {names}.", names=listed(grouped))
        raise InputError(
            Problem("", cause, message("Each of IHME's areas can stand for one area only."))
        )
    return {place.source_id: group[0] for place, group in areas.items()}
