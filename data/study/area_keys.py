"""Which area each row of a table is for, by its id or its name."""

from dataclasses import replace
from difflib import get_close_matches

import pandas as pd

from data.formats.asides import names_total, without_numbers
from data.formats.cells import Table, passed_over
from data.formats.faults import area_label
from data.formats.grids import TEXT, among
from data.formats.names import fold
from data.messages import Message, joined, listing, message, plural
from data.messages.composing import EXAMPLES
from data.messages.countries import in_every_language
from data.study.areas import match_ids, names_by_id
from data.study.headings import AREA_HEADINGS


def with_area_ids(table: Table, areas: pd.DataFrame | None) -> Table:
    """With the study's own id in `area_id`, or NaN where that fails, and no rows of totals."""
    given, by_name, level = _keys(table, areas)
    if areas is None:
        return replace(table, cells=table.cells.assign(area_id=given))
    named = _by_name(areas, level) if by_name else None
    ids = match_ids(given, areas.index) if named is None else _match_names(given, named)
    if ids.hasnans:
        ids = ids.astype(TEXT).fillna(_match_otherwise(given[ids.isna()], areas, named))
    if ids.hasnans:
        totals = given.isin(list(filter(names_total, given[ids.isna()].unique()))) & ids.isna()
        if (given == "").any():  # the word may stand in a column further left
            first = table.text(table.cells.columns[0]).where(given == "", "")
            totals |= first.isin(list(filter(names_total, first.unique())))
        asides = totals | without_numbers(table.cells, ids.isna())
        table, given, ids = passed_over(table, asides), given[~asides], ids[~asides]
        cause = message("{column} is empty.", column="area_name" if by_name else "area_id")
        table.fail(given == "", cause, message("Fill it in on every row; unmerge merged cells."))
        unknown = ids.isna() & (given != "")
        if named is None:
            _fail_ids(table, given, unknown, areas)
        else:
            _fail_names(table, given, unknown, named, areas)
    return replace(table, cells=table.cells.assign(area_id=ids), area_names=names_by_id(areas))


def area_ids(table: Table, areas: pd.DataFrame) -> pd.Series:
    """The area of each row; NaN where that fails, and for a row of totals."""
    return with_area_ids(table, areas).cells["area_id"].reindex(table.cells.index)


def given_areas(table: Table, areas: pd.DataFrame) -> pd.Series:
    """What each row calls its area."""
    return _keys(table, areas)[0]


def _keys(table: Table, areas: pd.DataFrame | None) -> tuple[pd.Series, bool, int | None]:
    """What each row calls its area, whether that is a name, and the level that is implied."""
    if table.has("area_id"):
        return table.ids("area_id"), False, None
    if table.has("area_name"):
        return table.text("area_name"), True, None
    for at, (level, ids, names) in enumerate(AREA_HEADINGS):
        coded, named = _first(table, ids), _first(table, names)
        if coded:
            codes = table.ids(coded)
            # HDX leaves the codes of lower levels empty in the rows for higher ones.
            for higher, others, _ in AREA_HEADINGS[at + 1 :] if level else ():
                if higher is not None and (column := _first(table, others)):
                    codes = codes.mask(codes == "", table.ids(column))
            if not named or areas is None or match_ids(codes, areas.index).notna().any():
                return codes, False, level
        if named:
            return table.text(named), True, level
    raise table.lacks(["area_id"], message("Add it, or give the areas' names under area_name."))


def _first(table: Table, headings: list[str]) -> str | None:
    present = {column.replace("_", ""): column for column in table.cells}
    return next(filter(None, (present.get(name.replace("_", "")) for name in headings)), None)


def _by_name(areas: pd.DataFrame, level: int | None) -> pd.Series:
    """Ids by folded name. Among namesakes, those at the level that the heading implies."""
    known = pd.Series(areas.index, index=areas["area_name"].map(fold))
    if level is None:
        return known
    leaves = ~among(areas.index, areas["parent_area_id"])
    fits = leaves if level == 2 else (areas["area_level"] == level).to_numpy()
    return known[fits | ~known.index.isin(known.index[fits])]


def _match_names(given: pd.Series, named: pd.Series) -> pd.Series:
    folded = given.map({name: fold(name) for name in given.unique()})
    return folded.map(named[~named.index.duplicated(keep=False)])


def _match_otherwise(given: pd.Series, areas: pd.DataFrame, named: pd.Series | None) -> pd.Series:
    """A name among ids, an id among names, or a country's name in another language.

    A bare number could be either a name or an id, so it counts only under its own heading.
    """
    given = given[given.str.contains(r"[^-+0-9.,\s]")]
    if given.empty:
        return given
    countries = areas.loc[areas["area_level"] == 0, "area_name"].map(in_every_language).explode()
    folded = countries.map(fold).drop_duplicates()
    others = pd.Series(folded.index, folded.to_numpy())
    own = _by_name(areas, None) if named is None else named
    found = _match_names(given, pd.concat([own, others[~others.index.isin(own.index)]]))
    return found.astype(TEXT).fillna(match_ids(given, areas.index))


def _fail_ids(table: Table, given: pd.Series, unknown: pd.Series, areas: pd.DataFrame) -> None:
    first = unknown & ~given.duplicated()
    counts = given.value_counts()
    causes = {
        text: plural(
            'The area_id "{id}" is not in the boundaries ({count} row in all).',
            'The area_id "{id}" is not in the boundaries ({count} rows in all).',
            counts[text],
            id=area_label(text, {}),
        )
        for text in given[first][:EXAMPLES]
    }
    remedy = message("Correct it, add the area to the boundaries, or delete its rows.")
    table.fail(first, _with_hints(given, causes, areas), remedy)


def _fail_names(
    table: Table, given: pd.Series, unknown: pd.Series, known: pd.Series, areas: pd.DataFrame
) -> None:
    folded = given.map({name: fold(name) for name in given.unique()})
    first, shared = unknown & ~folded.duplicated(), folded.isin(known.index)
    namesakes = known[known.index.duplicated(keep=False)].groupby(level=0).agg(list)
    table.fail(
        first & shared,
        message(
            'More than one area is named "{name}": {ids}.',
            name=given,
            ids=folded.map(namesakes.map(lambda ids: str(listing(ids)))),
        ),
        message("Add an area_id column to say which is meant."),
    )
    causes = {
        text: message('No area in the boundaries is named "{name}".', name=area_label(text, {}))
        for text in given[first & ~shared][:EXAMPLES]
    }
    remedy = message("Spell it as the boundaries do, or add an area_id column.")
    table.fail(first & ~shared, _with_hints(given, causes, areas), remedy)


def _with_hints(given: pd.Series, causes: dict[str, Message], areas: pd.DataFrame) -> Message:
    """For each row its own cause, and the nearest id or name if there is one."""
    known = dict(zip(areas["area_name"].map(fold), areas.index, strict=True))
    known |= dict(zip(areas.index.map(fold), areas.index, strict=True))
    for text, cause in causes.items():
        for close in get_close_matches(fold(text[:100]), known, n=1, cutoff=0.8):
            nearest = area_label(known[close], names_by_id(areas))
            causes[text] = joined([cause, message("The nearest is {area}.", area=nearest)])
    return joined([pd.Series([causes.get(text) for text in given.tolist()], dtype=object)])
