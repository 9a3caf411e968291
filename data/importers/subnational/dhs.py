"""The DHS Program's tables, from its API, HDX or STATcompiler, as plain tables of prevalence."""

from dataclasses import replace

import pandas as pd

from data.formats.cells import Table
from data.formats.names import column_name
from data.importers.report import ImportReport, listed
from data.messages import message
from data.problems import InputError, Problem
from data.study.values import ASSUMED_SAMPLE

# Both sexes, aged 15-49. Other indicators are for one sex, or for the young.
INDICATOR, INDICATOR_ID = "HIV prevalence among general population", "HA_HIVP_B_HIV"
_WIDE = column_name(INDICATOR)
SOUGHT = (
    *("survey", "characteristic", _WIDE, "country_name", "survey_year", "survey_id", "value"),
    *("indicator_id", "characteristic_label", "characteristic_category", "location"),
    *("denominator_unweighted", "ci_low", "ci_high"),
)
_REGION = r"(?i)^(?:r[eé]gions?|provinces?|districts?|states?|count(?:y|ies))\b[^:]*:\s*"


def is_dhs(table: Table) -> bool:
    return table.has("survey", "characteristic") or table.has("survey_year", "value")


def headings(table: Table) -> dict[str, str]:
    """What the export calls the columns of a prevalence table."""
    if not table.has("value"):
        return {"mean": INDICATOR, "year": "Survey"}
    bounds = {"lower": "CILow", "upper": "CIHigh", "sample_size": "DenominatorUnweighted"}
    return {"mean": "Value", "year": "SurveyYear", **bounds}


def plain_table(table: Table, report: ImportReport) -> Table:
    """The rows of regions, with the columns that a plain table has, and their row numbers."""
    cells = _from_api(table, report) if table.has("value") else _from_statcompiler(table, report)
    # Dots set off the regions that lie within another.
    cells["area_level"] = (1 + cells["area_name"].str.startswith("..")).astype(str)
    cells["area_name"] = cells["area_name"].str.lstrip(". ")
    plain = replace(table, cells=cells, percent_columns=frozenset())
    for column in cells.columns.intersection(["prevalence", "lower", "upper"]):
        # Always percent, even where no region passes 1%.
        cells[column] = (cells[column].str.rstrip("% ") + "%").mask(plain.blank(column), "")
    nobody = cells["prevalence"].str.fullmatch("0([.,]0*)?%") & plain.blank("sample_size")
    cells["sample_size"] = plain.text("sample_size").mask(nobody, str(ASSUMED_SAMPLE))
    return plain


def _from_statcompiler(table: Table, report: ImportReport) -> pd.DataFrame:
    if not table.has(_WIDE):
        raise _no_indicator(table)
    table = replace(table, cells=table.cells[~table.blank("characteristic")])  # footnotes
    labels, surveys = table.text("characteristic"), table.text("survey")
    cells = pd.DataFrame(
        {
            "area_name": labels.str.replace(_REGION, "", regex=True),
            # As in the API, a survey of 2015-16 is dated 2015.
            "year": surveys.str.extract("([0-9]{4})")[0].fillna(surveys),
            "source": surveys,
            "prevalence": table.text(_WIDE),
        }
    )
    return _regions(table, cells, labels.str.contains(_REGION), labels, report)


def _from_api(table: Table, report: ImportReport) -> pd.DataFrame:
    names = table.text("indicator")
    wanted = (names.str.lower() == INDICATOR.lower()) | (table.text("indicator_id") == INDICATOR_ID)
    if not wanted.any():
        raise _no_indicator(table)
    if len(others := names[~wanted & ~names.str.startswith("#")]):
        report.left_out.append(
            message("{file}: the indicators {names}.", file=table.name, names=listed(others))
        )
    table = replace(table, cells=table.cells[wanted])
    labels = table.text("characteristic_label" if table.has("characteristic_label") else "location")
    columns = {"year": "survey_year", "source": "survey_id", "prevalence": "value"}
    columns |= {"lower": "ci_low", "upper": "ci_high", "sample_size": "denominator_unweighted"}
    cells = pd.DataFrame({ours: table.text(theirs) for ours, theirs in columns.items()})
    regional = ~labels.str.match(r"(?i)total\b|(urban|rural)$")
    if table.has("characteristic_category"):
        regional = (table.text("characteristic_category") + ":").str.contains(_REGION)
    return _regions(table, cells.assign(area_name=labels), regional, labels, report)


def _regions(
    table: Table, cells: pd.DataFrame, regional: pd.Series, labels: pd.Series, report: ImportReport
) -> pd.DataFrame:
    if not regional.any():
        cause = message("It has no figures by region.")
        remedy = message("Export the table again, broken down by region.")
        raise InputError(Problem(table.name, cause, remedy))
    if not regional.all():
        report.left_out.append(
            message(
                "{file}: rows that are for no region: {names}.",
                file=table.name,
                names=listed(labels[~regional]),
            )
        )
    if column := next(filter(table.has, ["iso3", "country", "country_name"]), None):
        cells["country"] = table.text(column)
    return cells[regional].copy()


def _no_indicator(table: Table) -> InputError:
    cause = message('It lacks the indicator "{name}".', name=INDICATOR)
    remedy = message("Export that one, in English: other ages and one sex cannot be used.")
    return InputError(Problem(table.name, cause, remedy))
