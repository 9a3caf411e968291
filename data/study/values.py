"""The values of each study table, and what a row must satisfy.

Each function gives its table's columns, row for row. Comparisons with NaN are false, so a blank
or unreadable cell trips no further check.
"""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pandas as pd

from data.formats.cells import Table
from data.messages import message, plural
from data.study.columns import check_bounds, needs, people, proportion, sample_sizes, sources
from data.study.schema import TARGET_QUANTITIES

ASSUMED_SAMPLE = 1000  # people, behind a prevalence with no stated uncertainty
MAX_COVERAGE = 2  # clinics serve non-residents, so coverage can pass 1; beyond this it is percent
_SMALL_SAMPLE = 100  # in which so high a prevalence can be chance
_HIGH_PREVALENCE = 0.6
_MAX_BACKGROUND_MORTALITY = 0.5


def population_values(table: Table) -> pd.DataFrame:
    values = pd.DataFrame({c: people(table, c) for c in ("population", "aged_15", "aged_49")})
    values["background_mortality"] = table.fractions("background_mortality")
    population, mortality = values["population"], values["background_mortality"]
    table.fail(
        (population >= 0) & (population < 1),
        message("{column} is {cell}.", column="population", cell=population),
        message(
            "Give the number of people aged 15-49; an area where nobody lives cannot be fitted."
        ),
    )
    for column in ("aged_15", "aged_49"):
        table.fail(
            (values[column] > population / 2) & (population >= 1),
            message(
                "{column} is {cell}, over half of the population of {population}.",
                column=column,
                cell=values[column],
                population=population,
            ),
            message("Give the number of people of that single year of age."),
        )
        table.fail(
            (values[column] > 0) & (values[column] < 1) & (population > 1000),
            message(
                "{column} is {cell}, which looks like a share.", column=column, cell=values[column]
            ),
            message("Give the number of people of that single year of age."),
        )
    table.fail(
        (mortality < 0) | (mortality > _MAX_BACKGROUND_MORTALITY),
        message("{column} is {cell}.", column="background_mortality", cell=mortality),
        message("Give deaths per person per year, such as 0.004 for 4 per 1,000."),
    )
    needs(table, "population", ["aged_15", "aged_49", "background_mortality"])
    return values


def prevalence_values(table: Table) -> pd.DataFrame:
    values = pd.DataFrame({c: proportion(table, c, 1) for c in ("mean", "lower", "upper")})
    values["sample_size"] = sample_sizes(table)
    values["source"] = sources(table)
    mean, lower, upper = values["mean"], values["lower"], values["upper"]
    needs(table, "mean", ["lower", "upper"])
    check_bounds(table, values, "mean", "lower", "upper")
    unsampled = table.blank("sample_size")
    table.fail(
        (mean == 0) & unsampled,
        message("mean is 0, with no sample_size to say how sure that is."),
        message(
            "If nobody tested positive, give sample_size. If there is no figure, delete the row."
        ),
    )
    table.fail(
        (mean == 1) | ((upper == 1) & unsampled),
        message("A prevalence or bound of 1 means that everybody has HIV."),
        message("If 1% is meant, write 0.01 or 1%."),
    )
    table.fail(
        (lower == upper) & (mean > 0) & unsampled,
        message("lower and upper are both {cell}, which leaves no uncertainty.", cell=lower),
        message("Give the bounds with more digits, or leave them empty."),
    )
    table.warn(
        (mean > _HIGH_PREVALENCE) & (mean < 1) & ~(values["sample_size"] < _SMALL_SAMPLE),
        message(
            "mean is {cell}, which is read as {share:.0%} of people.",
            cell=table.cell("mean"),
            share=mean,
        ),
        message("If it is in percent already, add the % sign to every value."),
    )

    # The model works with probits, and 0 and 1 have none.
    unusable = (lower == 0) | (upper == 1) | (lower == upper)
    values.loc[unusable & ~unsampled, ["lower", "upper"]] = float("nan")
    from_zero = (lower == 0) & unsampled & (mean > 0) & (upper < 1)
    cause = message("lower is 0 and upper equals mean.")
    table.fail(from_zero & (upper == mean), cause, message("Give the bounds with more digits."))
    if (mirrored := from_zero & (upper > mean)).any():
        table.warn(
            mirrored,
            message(
                "lower is 0; it is taken to lie as far below mean as upper lies above (in probits)."
            ),
            message("Give it with more digits, or give sample_size."),
        )
        normal = NormalDist()
        values.loc[mirrored, "lower"] = [
            max(normal.cdf(2 * normal.inv_cdf(centre) - normal.inv_cdf(top)), centre * 1e-6)
            for centre, top in zip(mean[mirrored], upper[mirrored], strict=True)
        ]
    return values


def art_values(table: Table) -> pd.DataFrame:
    on_art = people(table, "on_art")
    coverage = proportion(table, "coverage", MAX_COVERAGE)
    if 0 < on_art.max() < 1:
        cause = message("Every on_art is below 1, so these look like fractions.")
        table.report.fail(
            table.name, cause, message("Give numbers of people, or head the column coverage.")
        )
    if (both := on_art.notna() & coverage.notna()).any():
        cause = plural(
            "{count} row gives both on_art and coverage; on_art is used there.",
            "{count} rows give both on_art and coverage; on_art is used there.",
            both.sum(),
        )
        table.report.warn(table.name, cause, message("Empty on_art where coverage should be used."))
    coverage = coverage.mask(both)
    table.warn(
        coverage > 1,
        message(
            "coverage is {cell}: more people on ART than living with HIV.",
            cell=table.cell("coverage"),
        ),
        message(
            "That can be so where clinics serve non-residents. If it is in percent, add the % sign."
        ),
    )
    values = pd.DataFrame({"on_art": on_art, "coverage": coverage, "final": table.flags("final")})
    for bound in ("lower", "upper"):  # those of a count are not read
        cells = table.cells.assign(**{bound: table.cell(bound).mask(coverage.isna().to_numpy())})
        values[bound] = (
            proportion(replace(table, cells=cells), bound, MAX_COVERAGE)
            if table.has(bound)
            else np.nan
        )
    values["sample_size"] = sample_sizes(table)
    values["source"] = sources(table)
    values.loc[coverage.isna(), ["lower", "upper", "sample_size"]] = np.nan
    shares = coverage.notna()
    check_bounds(table.without(~shares), values[shares], "coverage", "lower", "upper")
    table.fail(
        (coverage > 1) & values["sample_size"].notna(),
        message("A survey cannot find a coverage of {coverage}.", coverage=coverage),
        message("If it is in percent, add the % sign. If it is no survey, empty sample_size."),
    )
    values.loc[values["lower"] == values["upper"], ["lower", "upper"]] = np.nan
    return values


def anc_values(table: Table) -> pd.DataFrame:
    tested, positive = people(table, "tested"), people(table, "positive")
    needs(table, "tested", ["positive"])
    needs(table, "positive", ["tested"])
    table.fail(
        positive > tested,
        message(
            "positive ({positive}) is more than tested ({tested}).",
            positive=positive,
            tested=tested,
        ),
        message(
            "Check that they are not swapped, and count women of known status among the tested."
        ),
    )
    if 0 < positive.max() < 1:
        cause = message("Every positive is below 1, so these look like fractions.")
        table.report.fail(table.name, cause, message("Give the number of women who were positive."))
    nobody = (tested == 0) & (positive == 0)
    table.warn(
        nobody,
        message("Nobody was tested, so the row is left out."),
        message("Correct or delete it."),
    )
    treated = people(table, "already_on_art")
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
    values = pd.DataFrame({c: proportion(table, c, 1) for c in ("aware", "suppressed")})
    tested, suppressed = people(table, "vl_tested"), people(table, "vl_suppressed")
    needs(table, "vl_tested", ["vl_suppressed"])
    needs(table, "vl_suppressed", ["vl_tested"])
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
            values[column] = people(table, column)
            remedy = message(
                "Targets and their bounds are above 0. Where there is none, leave it empty."
            )
            table.fail(
                values[column] == 0, message("{column} is {cell}.", column=column, cell=0), remedy
            )
        needs(table, quantity, columns[1:])
        check_bounds(table, values, *columns)
    return values
