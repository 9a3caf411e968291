"""The one reader of users' tables: it finds the sheet and the header."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from data.formats.asides import tag_rows, undated_asides
from data.formats.cells import Table, passed_over
from data.formats.grids import read_grids
from data.formats.headers import below_header, find_header
from data.formats.names import column_name
from data.messages import listing, message, shorten
from data.problems import InputError, Problem, Report


def read_table(
    source: Path | bytes,
    name: str | None = None,
    *,
    columns: Collection[str] = (),
    also: Collection[str] = (),
    sheet: str | None = None,
    report: Report | None = None,
) -> Table:
    """Read a CSV file or workbook. The `columns` sought show which row and sheet hold it.

    So, less surely, do the headings that it may `also` have.
    """
    name = name or (source.name if isinstance(source, Path) else "table")
    grids = read_grids(source, name)
    if sheet is not None:
        if sheet not in grids:
            cause = message('There is no sheet "{sheet}".', sheet=shorten(sheet))
            raise InputError(
                Problem(
                    name, cause, message("Choose among: {sheets}.", sheets=listing(list(grids)))
                )
            )
        grids = {sheet: grids[sheet]}
    headers = {title: find_header(grid, columns, also) for title, grid in grids.items()}
    best = max((score for score, _ in headers.values()), default=0)
    if not best:
        raise InputError(
            Problem(name, message("The file is empty."), message("Fill it in, or remove it."))
        )
    titles = [title for title, (score, _) in headers.items() if score == best]
    named = [title for title in titles if column_name(title) == column_name(Path(name).stem)]
    if columns and len(named or titles) > 1:
        cause = message("Several sheets could hold the table: {sheets}.", sheets=listing(titles))
        raise InputError(Problem(name, cause, message("Keep one of them, with all the rows.")))
    title = (named or titles)[0]
    grid, header_row = grids[title], headers[title][1]
    cells, percent_columns, spills = below_header(grid, header_row, name, columns)
    tags = tag_rows(cells)
    captions = [*grid.loc[: header_row - 1].to_numpy().ravel(), *cells[tags].to_numpy().ravel()]
    delimiter = grid.attrs.get("delimiter", "")
    table = Table(name, cells, report or Report(), delimiter, percent_columns)
    table.fail(
        spills,
        message("The row has more cells than the header."),
        message(
            "Put quotes around any number or name that contains the delimiter, such as a comma."
        ),
    )
    table = replace(passed_over(table, tags), captions=tuple(filter(None, captions)))
    return passed_over(table, undated_asides(table.cells))
