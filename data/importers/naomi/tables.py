"""Naomi's population, survey, ART and antenatal tables -> a study's, for ages 15-49."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from data.formats.tables import Table
from data.importers.naomi.files import stratified_rows
from data.importers.places.hierarchy import Hierarchy
from data.importers.report import ImportReport, listed
from data.importers.strata import AGES_15_49, OLDEST, by_indicator, for_everyone, total
from data.messages import year_spans
from data.problems import counted

KEYS = ["area_id", "year"]
MID_YEAR, YEAR_END = 2, 4  # the quarters that end then


def population_rows(table: Table, hierarchy: Hierarchy, report: ImportReport) -> pd.DataFrame:
    rows = stratified_rows(table, hierarchy.areas, table.numbers("population").to_frame("people"))
    rows = _one_quarter(rows, MID_YEAR, table, report)
    people = total(rows, KEYS, "people", AGES_15_49).to_frame("population")
    return _used(_added_up(people, table, hierarchy, report).round(), "population", table, report)


def art_rows(table: Table, hierarchy: Hierarchy, report: ImportReport) -> pd.DataFrame:
    table.require("art_current")
    rows = stratified_rows(table, hierarchy.areas, table.numbers("art_current").to_frame("people"))
    rows = _one_quarter(rows, YEAR_END, table, report)
    adults = total(rows, KEYS, "people", (15, OLDEST))
    if adults.notna().any():
        report.assumed.append(
            "Numbers on ART at ages 15 and over show how treatment is shared among areas; the "
            "total for ages 15-49 is Spectrum's."
        )
    else:
        adults = total(rows, KEYS, "people", AGES_15_49)
    if table.has("art_current_adjusted"):
        report.left_out.append(f"{table.name}: art_current_adjusted; art_current is used.")
    on_art = _added_up(adults.to_frame("on_art"), table, hierarchy, report)
    return _used(on_art, "people on ART", table, report)


def antenatal_rows(table: Table, hierarchy: Hierarchy, report: ImportReport) -> pd.DataFrame:
    table.require("anc_known_pos", "anc_tested", "anc_tested_pos")
    columns = ("anc_known_pos", "anc_known_neg", "anc_tested", "anc_tested_pos")
    values = pd.DataFrame({column: table.numbers(column) for column in columns})
    table.fail(
        values["anc_tested_pos"] > values["anc_tested"],
        "anc_tested_pos ({anc_tested_pos}) is more than anc_tested ({anc_tested}).",
        "Check that they are not swapped.",
    )
    rows = stratified_rows(table, hierarchy.areas, values)
    if rows["anc_known_neg"].isna().any():
        report.assumed.append(f"{table.name}: where anc_known_neg is not given, it is 0.")
    rows["tested"] = rows["anc_known_pos"] + rows["anc_known_neg"].fillna(0) + rows["anc_tested"]
    rows["positive"] = rows["anc_known_pos"] + rows["anc_tested_pos"]
    dated = [*KEYS, "quarter"]
    counts = pd.DataFrame({c: total(rows, dated, c, AGES_15_49) for c in ("tested", "positive")})
    # A row for the whole year (quarter 0) stands for its quarters.
    counts = counts.reset_index()
    yearly = counts.groupby(KEYS)["quarter"].transform("min") == 0
    counts = counts[~yearly | (counts["quarter"] == 0)].dropna(axis=0, how="any").groupby(KEYS)
    sums = counts[["tested", "positive"]].sum().reindex(rows.set_index(KEYS).index.unique())
    women = hierarchy.finest(_added_up(sums, table, hierarchy, report), "year")
    return _used(women, "antenatal testing", table, report)


def survey_rows(
    table: Table, hierarchy: Hierarchy, report: ImportReport, leave_out: Sequence[str]
) -> pd.DataFrame:
    table.require("survey_id", "indicator", "estimate", "age_group")
    if not table.has("n_eff_kish") and not table.has("std_error"):
        raise table.lacks("n_eff_kish or std_error", "It needs one, for the size of each sample")
    surveys = table.text("survey_id")
    if unknown := [survey for survey in leave_out if not (surveys == survey).any()]:
        cause = f"There is no survey {listed(unknown)} to leave out."
        table.report.fail(table.name, cause, f"Choose among: {listed(surveys)}.")
    if leave_out:
        report.left_out.append(f"The survey {listed(leave_out)}.")
    table = by_indicator(table, ["prevalence"], report)["prevalence"]
    wanted = table.text("res_type").str.lower().isin(["all", ""])
    wanted &= ~table.text("survey_id").isin(leave_out)
    table = for_everyone(replace(table, cells=table.cells[wanted]))

    estimate = table.fractions("estimate")
    table.fail(
        estimate >= 1,
        "estimate is {estimate}, too high for a fraction: it may be in percent.",
        "Write 12.5 percent as 0.125 or as 12.5%, throughout the column.",
    )
    implied = estimate * (1 - estimate) / table.fractions("std_error") ** 2
    size = table.numbers("n_eff_kish").fillna(implied.where(implied.between(1, 1e7)))
    values = pd.DataFrame({"source": table.text("survey_id"), "estimate": estimate, "size": size})
    rows = stratified_rows(table, hierarchy.areas, values, "survey_mid_calendar_quarter")
    rows = rows.set_index([*KEYS, "source"])
    samples = pd.DataFrame({"positive": rows["estimate"] * rows["size"], "size": rows["size"]})
    samples = samples.where(rows["size"] > 0, axis=0)
    pooled = hierarchy.finest(_added_up(samples, table, hierarchy, report), "source")
    if not pooled.set_index([*KEYS, "source"]).index.isin(rows.index).all():
        report.assumed.append(f"{table.name}: smaller areas are pooled by their sample sizes.")
    report.left_out.append(f"{table.name}: any rows for one sex, other ages, or urban or rural.")
    if unused := sorted(set(surveys) - set(leave_out) - set(pooled["source"])):
        report.left_out.append(
            f"Surveys with no prevalence for both sexes aged 15-49: {listed(unused)}."
        )
    pooled = pooled.assign(
        mean=(pooled["positive"] / pooled["size"]).round(6), sample_size=pooled["size"].round(2)
    )
    what = f"prevalence in {listed(pooled['source'])}"
    return _used(pooled.drop(columns=["positive", "size"]), what, table, report)


def _one_quarter(
    rows: pd.DataFrame, wanted: int, table: Table, report: ImportReport
) -> pd.DataFrame:
    """Each area's rows for the quarter of each year that is nearest to the one wanted."""
    quarters = rows["quarter"].replace(0, wanted)
    distance = (quarters - wanted).abs() + rows["quarter"] / 10  # a tie goes to the earlier
    blank = rows.groupby([*KEYS, "quarter"])["people"].transform("count") == 0
    distance += 10 * blank  # a quarter with no figures comes last
    nearest = distance == distance.groupby([rows[key] for key in KEYS]).transform("min")
    if (off := nearest & (quarters != wanted)).any():
        moment = "mid-year" if wanted == MID_YEAR else "the year's end"
        report.assumed.append(
            f"{table.name}: the nearest quarter stands for {moment} in "
            f"{year_spans(rows.loc[off, 'year'])}."
        )
    return rows[nearest]


def _added_up(
    counts: pd.DataFrame, table: Table, hierarchy: Hierarchy, report: ImportReport
) -> pd.DataFrame:
    """Counts at the study's levels. What cannot be used is named in the report."""
    if (lacking := counts.isna().any(axis=1)).any():
        places = (f"{key[0]} in {key[1]}" for key in counts.index[lacking])
        report.left_out.append(
            f"{table.name}: {listed(places)}, where a figure, sex or age group is missing."
        )
    sums, incomplete = hierarchy.add_up(counts[~lacking])
    if incomplete:
        report.left_out.append(
            f"{table.name}: rows for parts of {listed(incomplete)}, in years when other parts "
            "have none."
        )
    return sums.reset_index()


def _used(rows: pd.DataFrame, what: str, table: Table, report: ImportReport) -> pd.DataFrame:
    if rows.empty:
        report.left_out.append(f"{table.name}: it has no usable row.")
    else:
        areas = counted(rows["area_id"].nunique(), "area")
        report.used.append(f"{table.name}: {what}, for {areas} in {year_spans(rows['year'])}.")
    return rows
