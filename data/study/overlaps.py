"""Counting everybody once, in a table that gives totals beside their parts."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from data.formats.cells import Table
from data.messages import message
from data.study.group_columns import for_everyone
from data.study.groups import EVERYONE, GROUP_COLUMNS, OLDEST, Group
from data.study.partitions import partition
from data.study.schema import LABELS, TARGET_QUANTITIES, empty_table

_ROUNDING = 0.1  # a total and the sum of its parts may differ by this share, unremarked


class Measure(NamedTuple):
    """Columns that go together. The first says whether a row has the measure."""

    columns: tuple[str, ...]
    counts: bool  # of people, so that parts add up


MEASURES = {
    "population": [Measure(("population",), True)],
    "prevalence": [Measure(("mean", "lower", "upper", "sample_size"), False)],
    "art": [
        Measure(("on_art",), True),
        Measure(("coverage", "lower", "upper", "sample_size"), False),
    ],
    "anc": [Measure(("tested", "positive", "already_on_art"), True)],
    "calibration": [Measure((q, f"{q}_lower", f"{q}_upper"), True) for q in TARGET_QUANTITIES],
    "cascade": [
        Measure(("aware",), False),
        Measure(("suppressed",), False),
        Measure(("vl_tested", "vl_suppressed"), True),
    ],
}


class Parted(NamedTuple):
    """A table's rows, indexed by row number. One that is derived has the number of a source."""

    everyone: pd.DataFrame
    by_group: pd.DataFrame
    restated: pd.DataFrame


def part_by_group(table: Table, kind: str, countries: pd.Index) -> Parted:
    """Part checked rows into those for everyone, those for groups, and those said twice over."""
    rows, none = table.cells, empty_table(kind, by_group=True)
    if "sex" not in rows:
        if kind != "cascade":
            return Parted(rows, none, none)
        rows = rows.assign(**EVERYONE._asdict())
    rows = _with_oldest_joined(rows, kind).reset_index(names="row")
    keys = ["area_id", "year", *(label for label in LABELS if label in rows)]
    is_main = for_everyone(rows) & (kind != "cascade")
    main, kept, restated = [rows[is_main]], [], []
    for measure in MEASURES[kind]:
        others = [c for m in MEASURES[kind] if m != measure for c in m.columns]
        given = rows[rows[measure.columns[0]].notna()].drop(columns=others)
        totals, parts = given[is_main[given.index]], given[~is_main[given.index]]
        if not measure.counts:
            seen = _observed_already(parts, totals, keys, kind, countries)
            restated.append(parts[seen])
            parts = parts[~seen]
        used, derived = _resolve(parts, keys, measure, table)
        restated.append(parts[~used])
        parts = pd.concat([parts[used], *derived], ignore_index=True)
        kept.append(parts if kind == "cascade" else parts[~for_everyone(parts)])
        if measure.counts and kind != "cascade":
            main.append(_missing_totals(parts, totals, keys, measure, table))
    every = [*keys, *GROUP_COLUMNS]
    return Parted(
        _joined(main, keys, empty_table(kind)),
        _joined(kept, every, none),
        _joined(restated, every, none),
    )


def _with_oldest_joined(rows: pd.DataFrame, kind: str) -> pd.DataFrame:
    """Bands from `OLDEST` on as one: counts are added, and of shares the first stands."""
    beyond = rows["age_from"] >= OLDEST
    ages = {end: rows[end].clip(upper=OLDEST).astype(int) for end in GROUP_COLUMNS[1:]}
    rows = rows.assign(**ages)
    if not beyond.any():
        return rows
    keys = [column for column in ("area_id", "year", *LABELS, "sex") if column in rows]
    counts = [c for measure in MEASURES[kind] if measure.counts for c in measure.columns]
    old = rows[beyond].copy()
    for column in counts:
        old[column] = old.groupby(keys)[column].transform("sum", min_count=1)
    return pd.concat([rows[~beyond], old.drop_duplicates(keys)])


def _observed_already(
    parts: pd.DataFrame, totals: pd.DataFrame, keys: list[str], kind: str, countries: pd.Index
) -> pd.Series:
    """Marks the shares that describe people whom the source's row for everyone describes too."""
    beside = pd.MultiIndex.from_frame(parts[keys]).isin(pd.MultiIndex.from_frame(totals[keys]))
    seen = (parts["age_from"] <= EVERYONE.age_to) & (parts["age_to"] >= EVERYONE.age_from) & beside
    if kind == "art":  # a country's own coverage by group sets its pattern, and is no evidence
        seen &= parts["sample_size"].notna() | ~parts["area_id"].isin(countries)
    return seen


def _resolve(
    parts: pd.DataFrame, keys: list[str], measure: Measure, table: Table
) -> tuple[np.ndarray, list[pd.DataFrame]]:
    """Which rows to use, and new rows for what incomplete parts leave of a total."""
    if parts.empty:
        return np.zeros(0, bool), []
    place = parts.groupby(keys).ngroup().to_numpy()
    code, distinct = pd.MultiIndex.from_frame(parts[list(GROUP_COLUMNS)]).factorize()
    groups = [Group(sex, int(first), int(last)) for sex, first, last in distinct]
    order = np.lexsort((code, place))
    alike: dict[bytes, list[np.ndarray]] = {}  # places that give the same groups share a plan
    for positions in np.split(order, np.flatnonzero(np.diff(place[order])) + 1):
        alike.setdefault(code[positions].tobytes(), []).append(positions)

    used, derived = np.zeros(len(parts), bool), []
    clashing, covering = np.zeros((2, len(parts)), int)
    summed = np.full(len(parts), np.nan)
    columns = list(measure.columns)
    values = parts[columns].to_numpy()
    for places in alike.values():
        at = dict(zip((groups[c] for c in code[places[0]]), np.transpose(places), strict=True))
        amounts = {group: values[positions] for group, positions in at.items()}
        plan = partition(list(at), measure.counts)
        for group in plan.kept:
            used[at.get(group, [])] = True
        for rows, pairs in ((clashing, plan.clashes), (covering, plan.unused)):
            for group, other in pairs:
                rows[at[group]] = parts["row"].to_numpy()[at[other]]
        for rest, total, within in plan.rests:
            amounts[rest] = _remainder(
                amounts[total], np.sum([amounts[g] for g in within], 0), measure
            )
            left = amounts[rest][:, 0] > 0
            summed[at[total]] = amounts[total][:, 0] - amounts[rest][:, 0].clip(max=0)
            figures = dict(zip(columns, amounts[rest][left].T, strict=True))
            derived.append(parts.iloc[at[total][left]].assign(**rest._asdict(), **figures))
        for total, within in plan.sums if measure.counts else ():
            summed[at[total]] = sum(amounts[group][:, 0] for group in within)
    table = replace(table, cells=parts.set_index("row"))
    _tell_of_overlaps(table, clashing, covering)
    _warn_of_sums(table, measure.columns[0], summed)
    return used, derived


def _tell_of_overlaps(table: Table, clashing: np.ndarray, covering: np.ndarray) -> None:
    """Each array holds, row for row, the number of the other row, or 0."""
    place = {"area": table.cells["area_id"], "year": table.cells["year"]}
    table.fail(
        pd.Series(clashing > 0),
        message(
            "The group of this row overlaps that of row {other}, for {area} in {year}.",
            other=pd.Series(clashing),
            **place,
        ),
        message("Delete one of the two, or split them so that nobody is in both."),
    )
    table.warn(
        pd.Series(covering > 0),
        message(
            "The group of this row lies within that of row {other}, for {area} in {year}. Only "
            "the larger is used.",
            other=pd.Series(covering),
            **place,
        ),
        message("To use this row, add rows for the rest of the larger group."),
    )


def _remainder(total: np.ndarray, parts: np.ndarray, measure: Measure) -> np.ndarray:
    rest = total - parts
    if measure.columns[0] in TARGET_QUANTITIES:  # the rest is as uncertain as the total
        rest[:, 1:] = total[:, 1:] * rest[:, :1] / total[:, :1]
    return rest


def _missing_totals(
    parts: pd.DataFrame, totals: pd.DataFrame, keys: list[str], measure: Measure, table: Table
) -> pd.DataFrame:
    """Rows for everyone, where the table has none but its groups add up to one."""
    inside = parts[(parts["age_from"] >= EVERYONE.age_from) & (parts["age_to"] <= EVERYONE.age_to)]
    size = (inside["age_to"] - inside["age_from"] + 1) * (1 + (inside["sex"] == "both"))
    places = inside.assign(size=size).groupby(keys)
    columns = list(measure.columns)
    sums = places[columns].sum().mask(places[columns].count().lt(places.size(), axis=0))
    sums = sums.assign(row=places["row"].min())[places["size"].sum() == EVERYONE.cells.bit_count()]
    stated = pd.MultiIndex.from_frame(totals[keys])
    summed = sums[columns[0]].reindex(stated).to_numpy()
    _warn_of_sums(replace(table, cells=totals.set_index("row")), columns[0], summed)
    return sums[~sums.index.isin(stated)].reset_index()


def _warn_of_sums(totals: Table, column: str, summed: np.ndarray) -> None:
    stated = totals.cells[column]
    totals.warn(
        (stated - summed).abs() > _ROUNDING * stated + 10,
        message(
            "{column} of {area} in {year} is {total:,.0f}, but its groups add up to {parts:,.0f}.",
            column=column,
            area=totals.cells["area_id"],
            year=totals.cells["year"],
            total=stated,
            parts=pd.Series(summed),
        ),
        message("Correct the total or its groups. They are counted once."),
    )


def _joined(frames: list[pd.DataFrame], keys: list[str], model: pd.DataFrame) -> pd.DataFrame:
    """One row for each of `keys`, with the columns of the model."""
    if not (filled := [frame for frame in frames if len(frame)]):
        return model
    rows = pd.concat(filled).groupby(keys, as_index=False).first().set_index("row")
    return rows.reindex(columns=model.columns).astype(model.dtypes).rename_axis(None)
