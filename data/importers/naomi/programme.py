"""A programme's own counts: people on ART, viral load results and antenatal testing."""

from dataclasses import replace

import pandas as pd

from data.formats.cells import Table
from data.importers.naomi.rows import (
    KEYS,
    YEAR_END,
    added_up,
    as_used,
    one_quarter,
    places,
    stratified_rows,
)
from data.importers.places.hierarchy import Hierarchy
from data.importers.report import ImportReport
from data.importers.strata import ADULTS, AGES_15_49, ALL_AGES, in_stratum, total
from data.messages import message, year_spans

ADJUSTED = "art_current_adjusted"
VIRAL_LOADS = {"vl_tested_12mos": "vl_tested", "vl_suppressed_12mos": "vl_suppressed"}
ANTENATAL = ("anc_known_pos", "anc_known_neg", "anc_tested", "anc_tested_pos", "anc_already_art")


def art_tables(table: Table, hierarchy: Hierarchy, report: ImportReport) -> dict[str, pd.DataFrame]:
    if not table.has(ADJUSTED):
        table.require("art_current")
    values = pd.DataFrame({c: table.numbers(c) for c in ("art_current", ADJUSTED, *VIRAL_LOADS)})
    rows = stratified_rows(table, hierarchy, values, report)
    rows["on_art"] = rows[ADJUSTED].fillna(rows["art_current"])
    rows = one_quarter(rows, "on_art", YEAR_END, table, report)
    if (changed := rows["on_art"].notna() & (rows["on_art"] != rows["art_current"])).any():
        report.used.append(
            message(
                "{file}: art_current_adjusted, as Naomi does. It differs from art_current in "
                "{years}.",
                file=table.name,
                years=year_spans(rows.loc[changed, "year"]),
            )
        )
    tables = {"art": _on_art(rows, table, hierarchy, report)}
    if (rows["vl_tested_12mos"] > 0).any():
        tables["cascade"] = _viral_loads(rows.rename(columns=VIRAL_LOADS), table, hierarchy, report)
    return tables


def _on_art(
    rows: pd.DataFrame, table: Table, hierarchy: Hierarchy, report: ImportReport
) -> pd.DataFrame:
    """One group of ages a year, so that areas can be compared: the one that most of them report."""
    spans = (ADULTS, AGES_15_49, ALL_AGES)
    sums = pd.DataFrame({at: total(rows, KEYS, "on_art", ages) for at, ages in enumerate(spans)})
    best = sums.notna().groupby("year").sum().idxmax(axis=1)
    chosen = sums.index.get_level_values("year").map(best).to_numpy(dtype=int)
    counts = pd.DataFrame({"on_art": sums.to_numpy()[range(len(sums)), chosen]}, sums.index)
    counts = added_up(counts, table, hierarchy, report).assign(sex="both")
    for at, end in enumerate(("first_age", "last_age")):
        counts[end] = counts["year"].map(best).map({i: ages[at] for i, ages in enumerate(spans)})
    if len(with_children := counts[counts["first_age"] == ALL_AGES[0]]):
        report.assumed.append(
            message(
                "{file}: in {years} it counts all ages together, so it only shows how adults' "
                "treatment is shared among areas.",
                file=table.name,
                years=year_spans(with_children["year"]),
            )
        )
    return as_used(counts, message("people on ART at clinics"), table, report)


def _viral_loads(
    rows: pd.DataFrame, table: Table, hierarchy: Hierarchy, report: ImportReport
) -> pd.DataFrame:
    counts = pd.DataFrame({c: total(rows, KEYS, c, ADULTS) for c in VIRAL_LOADS.values()}).dropna()
    counts = counts[counts["vl_tested"] > 0]
    if (excess := counts["vl_suppressed"] > counts["vl_tested"]).any():
        report.left_out.append(
            message(
                "{file}: viral load results for {places}, where more are suppressed than tested.",
                file=table.name,
                places=places(counts[excess].reset_index()),
            )
        )
    loads = hierarchy.finest(hierarchy.add_up(counts[~excess])[0].reset_index(), "year")
    what = message("adults' viral load results")
    return as_used(in_stratum(loads, ("both", *ADULTS)), what, table, report)


def antenatal_tables(
    table: Table, hierarchy: Hierarchy, report: ImportReport
) -> dict[str, pd.DataFrame]:
    table.require("anc_known_pos", "anc_tested", "anc_tested_pos")
    values = pd.DataFrame({column: table.numbers(column) for column in ANTENATAL})
    table.fail(
        values["anc_tested_pos"] > values["anc_tested"],
        message(
            "In {id}, anc_tested_pos ({positive}) is more than anc_tested ({tested}).",
            id=table.ids("area_id"),
            positive=values["anc_tested_pos"],
            tested=values["anc_tested"],
        ),
        message("Check that they are not swapped."),
    )
    women = replace(table, cells=table.cells.drop(columns="sex", errors="ignore"))
    rows = stratified_rows(women, hierarchy, values, report)
    if rows["anc_known_neg"].isna().any():
        fact = message("{file}: where anc_known_neg is not given, it is 0.", file=table.name)
        report.assumed.append(fact)
    rows["tested"] = rows["anc_known_pos"] + rows["anc_known_neg"].fillna(0) + rows["anc_tested"]
    rows["positive"] = rows["anc_known_pos"] + rows["anc_tested_pos"]
    sums = _by_year(rows)
    counts = added_up(sums[["tested", "positive"]], table, hierarchy, report)
    counts = hierarchy.finest(counts, "year")
    treated = hierarchy.add_up(sums.dropna()[["already_on_art"]])[0]
    counts = counts.join(treated, on=KEYS)
    if (excess := counts["already_on_art"] > counts["positive"]).any():
        report.left_out.append(
            message(
                "{file}: anc_already_art for {places}, where it is more than all who are positive.",
                file=table.name,
                places=places(counts[excess]),
            )
        )
        counts["already_on_art"] = counts["already_on_art"].mask(excess)
    return {"anc": as_used(counts, message("antenatal testing"), table, report)}


def _by_year(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for the whole year (quarter 0) stands for its quarters."""
    columns = {"tested": "tested", "positive": "positive", "already_on_art": "anc_already_art"}
    dated = [*KEYS, "quarter"]
    counts = pd.DataFrame(
        {new: total(rows, dated, old, AGES_15_49) for new, old in columns.items()}
    )
    counts = counts.reset_index()
    yearly = counts.groupby(KEYS)["quarter"].transform("min") == 0
    quarters = counts[~yearly | (counts["quarter"] == 0)].dropna(subset=["tested", "positive"])
    groups = quarters.groupby(KEYS)[list(columns)]
    # The treated must be counted over the same quarters as the positive.
    sums = groups.sum().where(groups.count().eq(groups.size(), axis=0))
    return sums.reindex(rows.set_index(KEYS).index.unique())
