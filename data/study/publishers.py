"""Tables as The DHS Program, AIDSinfo and HDX export them, brought to a study's columns."""

import re
from dataclasses import replace

import pandas as pd

from data.formats.cells import Table
from data.formats.names import fold
from data.formats.numbers import to_numbers
from data.messages import listing, message
from data.study.groups import group_in_text

_DHS_SEXES = {"B": "both", "W": "female", "M": "male"}
_ESTIMATE = r"(?i)\s*(lower|upper)?\s*estimate$"
_HDX_BAND = re.compile(r"([fmt])_?([0-9]{2})_?([0-9]{2}|plus)")


def as_published(table: Table, kind: str, areas: pd.DataFrame | None) -> Table:
    """A publisher's table with a study's columns. Any other is given back as it is."""
    if kind == "prevalence" and table.has("survey_year", "indicator_id", "value"):
        return _from_dhs_api(table)
    if kind == "prevalence" and table.has("country", "survey", "characteristic"):
        return _from_statcompiler(table)
    if table.has("subgroup", "data_value"):
        return _of_the_study(_from_aidsinfo_rows(table), areas)
    if any(re.fullmatch("[0-9]{4}_footnote", column) for column in table.cells):
        return _of_the_study(_from_aidsinfo_sheet(table, kind), areas)
    if kind == "population" and any(map(_HDX_BAND.fullmatch, table.cells)):
        return _from_hdx_bands(table)
    return table


def _from_dhs_api(table: Table) -> Table:
    codes = table.text("indicator_id")
    labels = table.text("characteristic_label")
    category = table.text("characteristic_category")
    national = labels.str.match(r"(?i)total\b") | (labels == "")
    sex = codes.str.extract("^HA_HIVP_([BWM])_HIV$")[0].map(_DHS_SEXES)
    cells = pd.DataFrame({
        "area_name": labels.str.lstrip(". ").mask(national, table.text("country_name")),
        "year": table.text("survey_year"),
        "source": table.text("survey_id"),
        "sex": sex,
        "age": labels.str.extract(r"(?i)^total ([0-9]+-[0-9]+)$")[0].fillna(""),
        "mean": _in_percent(table, "value"),
        "lower": _in_percent(table, "cilow" if table.has("cilow") else "ci_low"),
        "upper": _in_percent(table, "cihigh" if table.has("cihigh") else "ci_high"),
        "sample_size": table.text("denominator_unweighted"),
    })  # fmt: skip
    other = sex.isna() | ~(national | category.str.lower().isin(["", "region"]))
    return _without_breakdowns(replace(table, cells=cells), other)


def _from_statcompiler(table: Table) -> Table:
    columns = [column for column in table.cells if column.startswith("hiv_prevalence")]
    if not columns:
        return table
    general = [column for column in columns if "general" in column]
    column = (general or columns)[0]
    sex, ages = group_in_text(column.replace("_", " "))
    if "young" in column:
        ages = ages or "15-24"
    labels = table.text("characteristic")
    national = labels.str.match(r"(?i)total\b")
    regions = labels.str.extract(r"(?i)^region *: *[. ]*(.+)")[0]
    cells = pd.DataFrame({
        "area_name": regions.mask(national, table.text("country")),
        "year": table.text("survey").str.extract("([0-9]{4})")[0].fillna(table.text("survey")),
        "source": table.text("survey"),
        "sex": sex,
        "age": labels.str.extract(r"(?i)^total ([0-9]+-[0-9]+)$")[0].fillna(ages),
        "mean": _in_percent(table, column),
    })  # fmt: skip
    return _without_breakdowns(replace(table, cells=cells), cells["area_name"].isna())


def _without_breakdowns(table: Table, other: pd.Series) -> Table:
    table.warn(
        other,
        message("The row is not the HIV prevalence of a country or region, so it is left out."),
        message("Nothing needs to change, unless it was meant to be."),
    )
    return table.without(other)


def _in_percent(table: Table, column: str) -> pd.Series:
    return (table.text(column).str.removesuffix("%") + "%").mask(table.blank(column), "")


def _from_aidsinfo_rows(table: Table) -> Table:
    """A row each for an estimate and its bounds, as in "Adults (15-49) lower estimate"."""
    subgroups = table.text("subgroup")
    parts = subgroups.str.extract(_ESTIMATE)[0].str.lower().fillna("value")
    percent = table.text("unit").str.contains("(?i)percent")
    figures = table.text("data_value").mask(percent, _in_percent(table, "data_value"))
    cells = table.cells.filter(["indicator", "area_id", "area", "time_period", "source"])
    cells = cells.assign(subgroup=subgroups.str.replace(_ESTIMATE, "", regex=True))
    named = cells["subgroup"].map(group_in_text)
    cells = cells.assign(sex=named.str[0], age=named.str[1])
    keys = [cells[column] for column in cells]
    repeat = parts.groupby([*keys, parts]).cumcount()
    for part in ("value", "lower", "upper"):
        cells[part] = figures.where(parts == part).groupby([*keys, repeat]).transform("first")
    first = ~cells.assign(repeat=repeat).duplicated()
    cells = cells[first].drop(columns="subgroup").rename(columns={"area": "area_name"})
    return replace(table, cells=cells.fillna(""))


def _from_aidsinfo_sheet(table: Table, kind: str) -> Table:
    """Years as columns, with bounds. Shares are in percent, and small figures are censored."""
    figures = [c for c in table.cells if re.fullmatch("[0-9]{4}(_lower|_upper)?", c)]
    cells = table.cells.rename(columns={} if table.has("area_name") else {"country": "area_name"})
    cells = cells.drop(columns=[column for column in cells if column.endswith("_footnote")])
    censored = pd.Series(False, cells.index)
    for column in figures:
        texts = table.text(column)
        if column.endswith("_lower"):
            texts = texts.str.replace("^<.*", "0", regex=True).str.lstrip("> ")
        elif column.endswith("_upper"):
            texts = texts.str.replace("^>.*", "100", regex=True).str.lstrip("< ")
        else:
            censored |= texts.str.match("[<>]")
            texts = texts.mask(texts.str.match("[<>]"), "")
        cells[column] = texts
    table.warn(
        censored,
        message("A figure such as <0.1 is a range and no estimate, so its year is left out."),
        message("If you know the figure, write it in."),
    )
    table = replace(table, cells=cells)
    highest = max((to_numbers(cells[column]).max() for column in figures), default=0)
    if kind == "prevalence" or (kind == "art" and not highest > 100):
        table = replace(table, cells=cells.assign(**{c: _in_percent(table, c) for c in figures}))
    if not table.has("age"):
        cause = message("AIDSinfo's table does not name its group. It is taken for ages 15-49.")
        remedy = message("If it is for another, add the columns sex and age.")
        table.report.warn(table.name, cause, remedy)
    return table


def _of_the_study(table: Table, areas: pd.DataFrame | None) -> Table:
    """AIDSinfo exports every country and region of the world."""
    if areas is None:
        return table
    names = table.text("area_name")
    known = set(areas["area_name"].map(fold))
    other = ~(names.map(fold).isin(known) | table.ids("area_id").isin(areas.index))
    if other.any():
        cause = message(
            "These are not in the study, and are left out: {names}.",
            names=listing(names[other].unique()),
        )
        remedy = message("If one should be, spell it as the boundaries do.")
        table.report.warn(table.name, cause, remedy)
    return table.without(other)


def _from_hdx_bands(table: Table) -> Table:
    """A column for each sex and band of ages, such as F_15_19, as a row for each."""
    bands = {column: found for column in table.cells if (found := _HDX_BAND.fullmatch(column))}
    kept = table.cells.drop(columns=[*bands, "f_tl", "m_tl", "t_tl"], errors="ignore")
    parts = [
        kept.assign(
            sex=band[1],
            age=f"{band[2]}-{band[3]}".replace("-plus", "+"),
            population=table.text(column),
        )
        for column, band in bands.items()
    ]
    return replace(table, cells=pd.concat(parts).sort_index(kind="stable"))
