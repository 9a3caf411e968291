"""Household surveys: prevalence and ART coverage, for ages 15-49 and by sex and age."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from data.formats.cells import Table
from data.importers.naomi.partition import partition, reported
from data.importers.naomi.population import people_in
from data.importers.naomi.rows import KEYS, added_up, as_used, stratified_rows
from data.importers.places.hierarchy import Hierarchy
from data.importers.report import ImportReport, listed
from data.importers.strata import (
    ADULTS,
    AGES_15_49,
    EVERYONE,
    STRATUM,
    age_ranges,
    by_indicator,
    in_stratum,
    of_stratum,
    total,
)
from data.messages import message

SAMPLE = [*KEYS, "source"]
LARGEST_SAMPLE = 1e7


def survey_tables(
    table: Table,
    hierarchy: Hierarchy,
    population: pd.DataFrame,
    leave_out: Sequence[str],
    report: ImportReport,
) -> dict[str, pd.DataFrame]:
    table.require("survey_id", "indicator", "estimate", "age_group")
    if not table.has("n_eff_kish") and not table.has("std_error"):
        remedy = message("Add one, for the size of each sample.")
        raise table.lacks(["n_eff_kish", "std_error"], remedy)
    surveys = table.text("survey_id")
    if unknown := [survey for survey in leave_out if not (surveys == survey).any()]:
        cause = message("There is no survey {names} to leave out.", names=listed(unknown))
        table.report.fail(
            table.name, cause, message("Choose among: {names}.", names=listed(surveys))
        )
    if leave_out:
        report.left_out.append(message("The survey {names}.", names=listed(leave_out)))
    everywhere = table.text("res_type").str.lower().isin(["all", ""])
    if not everywhere.all():
        report.left_out.append(message("{file}: urban and rural rows.", file=table.name))
    kept = replace(table, cells=table.cells[everywhere & ~surveys.isin(leave_out)])
    parts = by_indicator(kept, ["prevalence", "art_coverage"], report)
    samples = {name: _samples(part, name, hierarchy, report) for name, part in parts.items()}
    table.report.raise_errors()

    rows = _shares(samples["prevalence"], population, table, hierarchy, report)
    # Whole small groups test positive by chance, and the model has no place for a share of 1.
    rows = rows[rows["share"] < 1].rename(columns={"share": "mean"})
    what = message("prevalence in {surveys}", surveys=listed(rows["source"]))
    tables = {"prevalence": as_used(rows, what, table, report)}
    used = {*leave_out, *rows["source"]}
    if len(samples["art_coverage"]):
        rows = _shares(samples["art_coverage"], None, table, hierarchy, report)
        what = message("residents' ART coverage in {surveys}", surveys=listed(rows["source"]))
        tables["art"] = as_used(rows.rename(columns={"share": "coverage"}), what, table, report)
        used |= set(rows["source"])
    if unused := sorted(set(surveys) - used):
        fact = message("Surveys with no usable row for adults: {names}.", names=listed(unused))
        report.left_out.append(fact)
    return tables


def _samples(
    table: Table, indicator: str, hierarchy: Hierarchy, report: ImportReport
) -> pd.DataFrame:
    """Adults' rows, with the effective `size` of each sample and the `positive` part of it."""
    table = replace(table, cells=table.cells[age_ranges(table)["first_age"] >= ADULTS[0]])
    estimate = table.fractions("estimate").round(12)  # sums of weights leave 1.0000000000002
    size = table.numbers("n_eff_kish")
    if size.isna().any():
        implied = estimate * (1 - estimate) / table.fractions("std_error") ** 2
        size = size.fillna(implied.where(implied.between(1, LARGEST_SAMPLE)))
    values = pd.DataFrame({"source": table.text("survey_id"), "estimate": estimate, "size": size})
    rows = stratified_rows(table, hierarchy, values, report, "survey_mid_calendar_quarter")
    whole = of_stratum(rows, EVERYONE).reindex(estimate.index, fill_value=False)
    table.fail(
        (estimate > 1) | ((estimate == 1) & whole & (indicator == "prevalence")),
        message(
            "estimate of {id} is {estimate}, too high for a fraction: it may be in percent.",
            id=table.ids("area_id"),
            estimate=estimate,
        ),
        message("Write 12.5 percent as 0.125 or as 12.5%, throughout the column."),
    )
    rows["size"] = rows["size"].where(rows["size"] > 0)
    return rows.assign(positive=rows["estimate"] * rows["size"])


def _shares(
    samples: pd.DataFrame,
    population: pd.DataFrame | None,
    table: Table,
    hierarchy: Hierarchy,
    report: ImportReport,
) -> pd.DataFrame:
    """`share` and `sample_size`, at the finest of the study's levels that each survey reports."""
    counts = samples.set_index([*SAMPLE, *STRATUM])[["positive", "size"]]
    whole = of_stratum(samples, EVERYONE).to_numpy()
    stated = added_up(counts[whole], table, hierarchy, report)
    parts = hierarchy.add_up(counts[~whole].dropna())[0].reset_index()
    parts = partition(parts, SAMPLE, reported)
    lacking = ~parts.set_index(SAMPLE).index.isin(stated.set_index(SAMPLE).index)
    pooled = _pooled(parts[lacking], population, table, hierarchy, report)
    everyone = hierarchy.finest(pd.concat([stated, pooled], ignore_index=True), "source")
    rows = pd.concat([everyone, hierarchy.finest(parts, "source")], ignore_index=True)
    if not rows.set_index(SAMPLE).index.isin(samples.set_index(SAMPLE).index).all():
        fact = message("{file}: smaller areas are pooled by their sample sizes.", file=table.name)
        report.assumed += [fact] if fact not in report.assumed else []
    share, size = (rows["positive"] / rows["size"]).round(6), rows["size"].round(2).clip(lower=0.01)
    return rows[[*SAMPLE, *STRATUM]].assign(share=share.clip(upper=1), sample_size=size)


def _pooled(
    parts: pd.DataFrame,
    population: pd.DataFrame | None,
    table: Table,
    hierarchy: Hierarchy,
    report: ImportReport,
) -> pd.DataFrame:
    """Everyone aged 15-49 from their groups, weighted by people if known, else by sample size."""
    if parts.empty:
        return parts
    people = parts["size"] * float("nan")
    if population is not None:
        people = people_in(parts, population, hierarchy)
    inside = parts["last_age"] <= AGES_15_49[1]
    known = (people.notna() | ~inside).groupby([parts[key] for key in SAMPLE]).transform("all")
    weight = people.where(known, parts["size"])
    terms = parts.assign(
        weight=weight,
        weighted=weight * parts["positive"] / parts["size"],
        spread=weight**2 / parts["size"],
    )
    sums = pd.DataFrame(
        {term: total(terms, SAMPLE, term, AGES_15_49) for term in ("weight", "weighted", "spread")}
    ).dropna()
    pooled = terms.set_index(SAMPLE).index.isin(sums.index)
    for by_people, sources in parts["source"][pooled].groupby(known[pooled]):
        names = {"file": table.name, "surveys": listed(sources)}
        report.assumed.append(
            message("{file}: the sexes or ages of {surveys} are pooled by population.", **names)
            if by_people
            else message(
                "{file}: the sexes or ages of {surveys} are pooled by sample size.", **names
            )
        )
    size = sums["weight"] ** 2 / sums["spread"]  # Kish's effective size
    rows = pd.DataFrame({"positive": size * sums["weighted"] / sums["weight"], "size": size})
    return in_stratum(rows.reset_index(), EVERYONE)
