"""The values of each study table, and what a row must satisfy.

Each function gives its table's columns, row for row. Comparisons with NaN are false, so a blank
or unreadable cell trips no further check.
"""

from statistics import NormalDist

import numpy as np
import pandas as pd

from data.formats.tables import Table
from data.messages import message
from data.study.schema import TARGET_QUANTITIES

MAX_PEOPLE = 1e10
ASSUMED_SAMPLE = 1000  # people, behind a prevalence with no stated uncertainty
MAX_COVERAGE = 2  # clinics serve non-residents, so coverage can pass 1; beyond this it is percent
_HIGH_PREVALENCE = 0.6
_MAX_BACKGROUND_MORTALITY = 0.5


def population_values(table: Table) -> pd.DataFrame:
    values = pd.DataFrame({c: _people(table, c) for c in ("population", "aged_15", "aged_49")})
    values["background_mortality"] = table.fractions("background_mortality")
    population, mortality = values["population"], values["background_mortality"]
    table.fail(
        (population >= 0) & (population < 1),
        "population is {population}.",
        "Give the number of people aged 15-49; an area where nobody lives cannot be fitted.",
    )
    for column in ("aged_15", "aged_49"):
        table.fail(
            (values[column] > population / 2) & (population >= 1),
            f"{column} is {{{column}}}, over half of the population of {{population}}.",
            "Give the number of people of that single year of age.",
        )
        table.fail(
            (values[column] > 0) & (values[column] < 1) & (population > 1000),
            f"{column} is {{{column}}}, which looks like a share.",
            "Give the number of people of that single year of age.",
        )
    table.fail(
        (mortality < 0) | (mortality > _MAX_BACKGROUND_MORTALITY),
        "background_mortality is {background_mortality}.",
        "Give deaths per person per year, such as 0.004 for 4 per 1,000.",
    )
    _needs(table, "population", ["aged_15", "aged_49", "background_mortality"])
    return values


def prevalence_values(table: Table) -> pd.DataFrame:
    values = pd.DataFrame({c: _proportion(table, c, 1) for c in ("mean", "lower", "upper")})
    values["sample_size"] = _sample_size(table)
    values["source"] = _source(table)
    mean, lower, upper = values["mean"], values["lower"], values["upper"]
    _needs(table, "mean", ["lower", "upper"])
    _check_bounds(table, values, "mean", "lower", "upper")
    unsampled = table.blank("sample_size")
    table.fail(
        (mean == 0) & unsampled,
        "mean is 0, with no sample_size to say how sure that is.",
        "If nobody tested positive, give sample_size. If there is no figure, delete the row.",
    )
    table.fail(
        (mean == 1) | ((upper == 1) & unsampled),
        "A prevalence or bound of 1 means that everybody has HIV.",
        "If 1% is meant, write 0.01 or 1%.",
    )
    table.fail(
        (lower == upper) & (mean > 0) & unsampled,
        "lower and upper are both {lower}, which leaves no uncertainty.",
        "Give the bounds with more digits, or leave them empty.",
    )
    table.warn(
        (mean > _HIGH_PREVALENCE) & (mean < 1),
        "mean is {mean}, which is read as {percent}% of people.",
        "If it is in percent already, add the % sign to every value.",
        percent=mean * 100,
    )

    # The model works with probits, and 0 and 1 have none.
    unusable = (lower == 0) | (upper == 1) | (lower == upper)
    values.loc[unusable & ~unsampled, ["lower", "upper"]] = float("nan")
    from_zero = (lower == 0) & unsampled & (mean > 0) & (upper < 1)
    cause = "lower is 0 and upper equals mean."
    table.fail(from_zero & (upper == mean), cause, "Give the bounds with more digits.")
    if (mirrored := from_zero & (upper > mean)).any():
        table.warn(
            mirrored,
            "lower is 0; it is taken to lie as far below mean as upper lies above (in probits).",
            "Give it with more digits, or give sample_size.",
        )
        normal = NormalDist()
        values.loc[mirrored, "lower"] = [
            max(normal.cdf(2 * normal.inv_cdf(centre) - normal.inv_cdf(top)), centre * 1e-6)
            for centre, top in zip(mean[mirrored], upper[mirrored], strict=True)
        ]
    return values


def art_values(table: Table) -> pd.DataFrame:
    on_art = _people(table, "on_art")
    coverage = _proportion(table, "coverage", MAX_COVERAGE)
    if 0 < on_art.max() < 1:
        cause = "Every on_art is below 1, so these look like fractions."
        table.report.fail(table.name, cause, "Give numbers of people, or head the column coverage.")
    if (both := on_art.notna() & coverage.notna()).any():
        cause = f"{both.sum():,} of the rows give both on_art and coverage; on_art is used there."
        table.report.warn(table.name, cause, "Empty on_art where coverage should be used.")
    coverage = coverage.mask(both)
    table.warn(
        coverage > 1,
        "coverage is {coverage}: more people on ART than living with HIV.",
        "That can be so where clinics serve non-residents. If it is in percent, add the % sign.",
    )
    values = pd.DataFrame({"on_art": on_art, "coverage": coverage, "final": table.flags("final")})
    for bound in ("lower", "upper"):
        values[bound] = (
            _proportion(table, bound, MAX_COVERAGE) if coverage.notna().any() else np.nan
        )
    values["sample_size"] = _sample_size(table)
    values["source"] = _source(table)
    values.loc[coverage.isna(), ["lower", "upper", "sample_size"]] = np.nan
    _check_bounds(table, values, "coverage", "lower", "upper")
    table.fail(
        (coverage > 1) & values["sample_size"].notna(),
        message("A survey cannot find a coverage of {coverage}.", coverage=coverage),
        message("If it is in percent, add the % sign. If it is no survey, empty sample_size."),
    )
    values.loc[values["lower"] == values["upper"], ["lower", "upper"]] = np.nan
    return values


def anc_values(table: Table) -> pd.DataFrame:
    tested, positive = _people(table, "tested"), _people(table, "positive")
    _needs(table, "tested", ["positive"])
    _needs(table, "positive", ["tested"])
    table.fail(
        positive > tested,
        "positive ({positive}) is more than tested ({tested}).",
        "Check that they are not swapped, and count women of known status among the tested.",
    )
    if 0 < positive.max() < 1:
        cause = "Every positive is below 1, so these look like fractions."
        table.report.fail(table.name, cause, "Give the number of women who were positive.")
    nobody = (tested == 0) & (positive == 0)
    table.warn(nobody, "Nobody was tested, so the row is left out.", "Correct or delete it.")
    treated = _people(table, "already_on_art")
    table.fail(
        treated > positive,
        message(
            "already_on_art ({treated}) is more than positive ({positive}).",
            treated=treated,
            positive=positive,
        ),
        message("Count among the positive those women who knew their status already."),
    )
    values = pd.DataFrame({"tested": tested, "positive": positive, "already_on_art": treated})
    return values.mask(nobody, axis=0)


def cascade_values(table: Table) -> pd.DataFrame:
    values = pd.DataFrame({c: _proportion(table, c, 1) for c in ("aware", "suppressed")})
    tested, suppressed = _people(table, "vl_tested"), _people(table, "vl_suppressed")
    _needs(table, "vl_tested", ["vl_suppressed"])
    _needs(table, "vl_suppressed", ["vl_tested"])
    table.fail(
        suppressed > tested,
        message(
            "vl_suppressed ({suppressed}) is more than vl_tested ({tested}).",
            suppressed=suppressed,
            tested=tested,
        ),
        message("Check that they are not swapped."),
    )
    if 0 < suppressed.max() < 1:
        cause = message("Every vl_suppressed is below 1, so these look like fractions.")
        remedy = message("Give numbers of people, or head the column suppressed.")
        table.report.fail(table.name, cause, remedy)
    nobody = (tested == 0) & (suppressed == 0)
    cause = message("Nobody's viral load was tested, so those two cells are left out.")
    table.warn(nobody, cause, message("Correct or empty them."))
    return values.assign(vl_tested=tested.mask(nobody), vl_suppressed=suppressed.mask(nobody))


def calibration_values(table: Table) -> pd.DataFrame:
    values = pd.DataFrame(index=table.cells.index)
    for quantity in TARGET_QUANTITIES:
        columns = [quantity, f"{quantity}_lower", f"{quantity}_upper"]
        for column in columns:
            values[column] = _people(table, column)
            remedy = "Targets and their bounds are above 0. Where there is none, leave it empty."
            table.fail(values[column] == 0, f"{column} is 0.", remedy)
        _needs(table, quantity, columns[1:])
        _check_bounds(table, values, *columns)
    return values


def _sample_size(table: Table) -> pd.Series:
    sizes = _people(table, "sample_size")
    remedy = message("Give the number of people tested, or leave the cell empty.")
    table.fail(sizes == 0, message("sample_size is 0."), remedy)
    return sizes


def _source(table: Table) -> pd.Series:
    return table.labels("source").mask(table.blank("source"), "")


def _people(table: Table, column: str) -> pd.Series:
    if column in table.percent_columns:
        cause = f"The heading of {column} says percent, but it holds numbers of people."
        table.report.fail(table.name, cause, "Give counts; ART in percent goes under coverage.")
    values = table.numbers(column)
    impossible = (values < 0) | (values > MAX_PEOPLE)
    table.fail(
        impossible,
        f"{column} is {{{column}}}, which cannot be a number of people.",
        "Correct it. If it is a code for a missing value, leave the cell empty.",
    )
    return values.mask(impossible)


def _proportion(table: Table, column: str, highest: float) -> pd.Series:
    values = table.fractions(column)
    remedy = "Correct it. If it is a code for a missing value, leave the cell empty."
    table.fail(values < 0, f"{column} is {{{column}}}, which is negative.", remedy)
    table.fail(
        values > highest,
        f"{column} is {{{column}}}, too high for a fraction: it may be in percent.",
        "Write 12.5 percent as 0.125 or as 12.5%, throughout the column.",
    )
    return values.where(values.between(0, highest))


def _needs(table: Table, needed: str, dependants: list[str]) -> None:
    """Fail the rows that leave `needed` blank while they fill a column that rests on it."""
    present = [column for column in dependants if table.has(column)]
    if not present or not (unmet := table.blank(needed)).any():
        return
    for column in present:
        given = ~table.blank(column)
        cause = f"{column} is given, but {needed} is empty."
        table.fail(unmet & given, cause, f"Fill in {needed}, or empty {column} too.")
        unmet &= ~given


def _check_bounds(table: Table, values: pd.DataFrame, centre: str, lower: str, upper: str) -> None:
    _needs(table, lower, [upper])
    _needs(table, upper, [lower])
    swapped = values[lower] > values[upper]
    cause = f"{lower} ({{{lower}}}) is above {upper} ({{{upper}}})."
    table.fail(swapped, cause, "The bounds seem to be swapped: exchange them.")
    outside = (values[centre] < values[lower]) | (values[centre] > values[upper])
    table.fail(
        outside & ~swapped & values[lower].notna() & values[upper].notna(),
        f"{centre} ({{{centre}}}) is outside its bounds, {{{lower}}} to {{{upper}}}.",
        "Check that all three are in the same unit and in the right columns.",
    )
