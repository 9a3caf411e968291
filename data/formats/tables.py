"""The one reader of users' tables: it finds the header, and turns cells into values."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path

import numpy as np
import pandas as pd

from data.formats.grids import TEXT, read_grids, trim
from data.formats.headers import YEAR_HEADING, below_header, find_header
from data.formats.names import column_name
from data.formats.numbers import AMBIGUOUS, decimal_marks, is_missing, to_numbers
from data.messages import Message, listing, shorten
from data.messages.composing import EXAMPLES
from data.problems import InputError, Problem, Report
from data.study.settings import FIRST_POSSIBLE_YEAR, LAST_POSSIBLE_YEAR

FORMULA_START = r"'*[-=+@]"  # text that a spreadsheet would run; an apostrophe before it stops that
_CONTROL_CODES = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x1f\x7f-\x9f]")
_YES = ("true", "t", "yes", "y", "1", "1.0", "x", "vrai", "oui", "verdadeiro", "sim")
_NO = ("false", "f", "no", "n", "0", "0.0", "faux", "non", "falso", "não")


@dataclass(frozen=True, eq=False)
class Table:
    """Cells under their headings, indexed by row number.

    The methods that give values never raise: they note faults in `report`, so that all are heard
    at once. To them an absent column is a blank one.
    """

    name: str
    cells: pd.DataFrame
    report: Report = field(default_factory=Report)
    delimiter: str = ""  # of a CSV file, whose cells are trimmed text already
    percent_columns: frozenset[str] = frozenset()  # those headed, say, "Coverage (%)"
    row_word: str = "row"  # what the index counts

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, name: str, report: Report) -> "Table":
        """A table from memory, its rows numbered as they would be in a file."""
        cells = frame.rename(columns=column_name).set_axis(range(2, len(frame) + 2))
        return cls(name, cells, report)

    def has(self, *columns: str) -> bool:
        return all(column in self.cells for column in columns)

    def require(self, *columns: str) -> None:
        if absent := [column for column in columns if column not in self.cells]:
            raise self.lacks(" or ".join(absent), f"It needs {', '.join(columns)}")

    def lacks(self, what: str, need: str) -> InputError:
        found = listing(list(self.cells.columns), 12) or "none"
        cause = f"There is no column {what}. The columns found are: {found}."
        return InputError(Problem(self.name, cause, f"{need}: add or rename columns."))

    def fail(self, rows: pd.Series, cause: str, remedy: str, **values: pd.Series) -> None:
        """Note an error in the marked rows. A message's value that is a column gives its cell."""
        self.report.errors += self._problems(rows, cause, remedy, values)

    def warn(self, rows: pd.Series, cause: str, remedy: str, **values: pd.Series) -> None:
        self.report.warnings += self._problems(rows, cause, remedy, values)

    def _problems(
        self, rows: pd.Series, cause: str, remedy: str, values: dict[str, pd.Series]
    ) -> list[Problem]:
        marked = np.flatnonzero(rows)
        problems = []
        for position in marked[:EXAMPLES]:
            sources = {**dict(self.cells.items()), **values}
            words = {key: shorten(cells.iloc[position]) for key, cells in sources.items()}
            texts = [
                _in_row(text, position) if isinstance(text, Message) else text.format_map(words)
                for text in (cause, remedy)
            ]
            number = int(self.cells.index[position])
            if self.row_word == "row":
                problems.append(Problem(self.name, texts[0], texts[1], number))
            else:
                problems.append(
                    Problem(f"{self.name}, {self.row_word} {number}", texts[0], texts[1])
                )
        if len(marked) > EXAMPLES:
            others = listing(self.cells.index[marked[EXAMPLES:]].unique(), 10)
            problems.append(Problem(self.name, f"Likewise in {self.row_word} {others}.", ""))
        return problems

    def _strings(self, column: str) -> pd.Series:
        if column not in self.cells:
            return pd.Series("", index=self.cells.index, dtype=TEXT)
        cells = self.cells[column]
        if self.delimiter and cells.dtype == TEXT and not cells.hasnans:
            return cells
        return trim(cells.astype(TEXT).fillna(""))

    def text(self, column: str) -> pd.Series:
        """Text as it stands ("NA" may be Namibia), less the marks that guard it in Excel."""
        cells = self._strings(column)
        if cells.str.startswith(("'", "=")).any():
            cells = cells.str.replace(r'^="([^"]*)"$', r"\1", regex=True)
            cells = cells.str.replace(f"^'({FORMULA_START}|[0-9]+$)", r"\1", regex=True)
        return cells

    def labels(self, column: str) -> pd.Series:
        """Text to be shown: on one line, with no control codes, and accents in one form."""
        codes, texts = self.text(column).factorize()
        tidy = (" ".join(_CONTROL_CODES.sub(" ", text).split()) for text in texts.tolist())
        labels = pd.array([unicodedata.normalize("NFC", text) for text in tidy], dtype=TEXT)
        return pd.Series(labels[codes], index=self.cells.index)

    def ids(self, column: str) -> pd.Series:
        """Text, with 12.0 as 12."""
        cells = self.text(column)
        if not cells.str.endswith((".0", ",0")).any():
            return cells
        return cells.str.replace(r"^([0-9]+)[.,]0$", r"\1", regex=True)

    def blank(self, column: str) -> pd.Series:
        if column not in self.cells:
            return pd.Series(True, index=self.cells.index)
        if self._is_numeric(column):
            return self.cells[column].isna()
        return is_missing(self._strings(column))

    def _is_numeric(self, column: str) -> bool:
        return column in self.cells and self.cells[column].dtype.kind in "iuf"

    def numbers(self, column: str) -> pd.Series:
        """Floats, with NaN for a blank or a fault."""
        if column not in self.cells:
            return pd.Series(np.nan, index=self.cells.index)
        if self._is_numeric(column):
            return self._checked(column, self.cells[column].astype(float))
        cells = self._strings(column)
        return self._checked(column, to_numbers(cells, self._decimal_mark(column, cells)))

    def fractions(self, column: str) -> pd.Series:
        """Like `numbers`, where a cell or the heading may say that it is in percent."""
        if self._is_numeric(column) or column not in self.cells:
            return self.numbers(column)
        cells = self._strings(column)
        marked = cells.str.endswith("%")
        # No proportion runs into thousands, so either mark is a decimal one.
        mark = "," if cells.str.contains(",", regex=False).any() else "."
        values = self._checked(column, to_numbers(trim(cells.str.removesuffix("%")), mark))
        if column in self.percent_columns:
            if 0 < values[~marked].max() <= 1:
                cause = f"The heading of {column} says percent, but no value is above 1."
                remedy = "If they are fractions, take % out of the heading; if not, add % to each."
                self.report.fail(self.name, cause, remedy)
            marked[:] = True
        # Rounding makes 12.3% the very same float as 0.123.
        return values.mask(marked, (values / 100).round(15)) if marked.any() else values

    def _checked(self, column: str, values: pd.Series) -> pd.Series:
        unread = ~np.isfinite(values)
        if not unread.any():
            return values
        self.fail(
            unread & ~self.blank(column),
            f'{column} is "{{cell}}", which is not a number.',
            "Give one plain number, or leave the cell empty.",
            cell=self.cells[column],
        )
        return values.mask(unread)

    def _decimal_mark(self, column: str, cells: pd.Series) -> str:
        """What settles "1,234" and "1.234": the column, else the table, else the user."""
        ambiguous = cells.str.fullmatch(AMBIGUOUS)
        if not ambiguous.any():
            return "."
        proven = decimal_marks(cells)
        used = set(cells[ambiguous].str[-4])
        if not proven:
            others = [other for other in self.cells if not re.search("id$|code|name", other)]
            proven = set().union(*(decimal_marks(self._strings(other)) for other in others))
        if len(proven) == 1:
            return proven.pop()
        if not proven and used == {","} and self.delimiter != ";":
            return "."
        self.fail(
            ambiguous,
            f'{column} is "{{cell}}", which could mean {{whole}} or a number with decimals.',
            "Write it without a thousands separator, or with more or fewer than three decimals.",
            cell=cells,
            whole=cells.str.replace("[.,]", "", regex=True),
        )
        return "."

    def years(self, column: str = "year") -> pd.Series:
        """Years within the limits, as floats, with NaN for a fault. A blank is a fault."""
        cells = self._strings(column)
        # A spreadsheet may format a year like any other number, as 2.018.
        years = to_numbers(cells)
        if (grouped := years.between(1.9, 2.1)).any():
            years = years.mask(grouped & (cells.str.len() == 5), (years * 1000).round())
        whole = years == years.round()
        possible = years.between(FIRST_POSSIBLE_YEAR, LAST_POSSIBLE_YEAR)
        if (whole & possible).all():
            return years
        remedy = "Give one calendar year, such as 2018."
        self.fail(cells == "", f"{column} is empty.", remedy)
        cause = f'{column} is "{{cell}}", which is not a year.'
        self.fail(~whole & (cells != ""), cause, remedy, cell=cells)
        self.fail(
            whole & ~possible,
            f"The year {{cell}} is outside {FIRST_POSSIBLE_YEAR}-{LAST_POSSIBLE_YEAR}.",
            "Correct it, with all four digits, or delete the row.",
            cell=cells,
        )
        return years.where(whole & possible)

    def flags(self, column: str) -> pd.Series:
        """Yes or no; a blank is no."""
        if column not in self.cells:
            return pd.Series(False, index=self.cells.index)
        cells = self._strings(column).str.lower()
        self.fail(
            ~cells.isin(_YES + _NO) & ~is_missing(cells),
            f'{column} is "{{cell}}", which is neither true nor false.',
            "Write true or false, or leave the cell empty.",
            cell=cells,
        )
        return cells.isin(_YES)

    @property
    def year_columns(self) -> dict[str, str]:
        """The columns that are headed by a year, each with that year."""
        matches = {column: YEAR_HEADING.fullmatch(column) for column in self.cells}
        return {column: match[1] for column, match in matches.items() if match}

    def years_to_rows(self, value_column: str) -> "Table":
        """A table with years as columns, as one with a row for each cell that is filled."""
        years = self.year_columns
        kept = self.cells.drop(columns=list(years))
        parts = [
            kept.assign(year=year, **{value_column: self._strings(column)})[~self.blank(column)]
            for column, year in years.items()
        ]
        return replace(self, cells=pd.concat(parts).sort_index(kind="stable"))


def _in_row(text: Message, position: int) -> Message:
    """The message with each column among its values replaced by that row's cell."""
    cells = {k: v.iloc[position] for k, v in text.values.items() if isinstance(v, pd.Series)}
    return text.filled(**{k: v if isinstance(v, Real) else shorten(v) for k, v in cells.items()})


def read_table(
    source: Path | bytes,
    name: str | None = None,
    *,
    columns: Collection[str] = (),
    sheet: str | None = None,
    report: Report | None = None,
) -> Table:
    """Read a CSV file or workbook. The `columns` sought show which row and sheet hold it."""
    name = name or (source.name if isinstance(source, Path) else "table")
    grids = read_grids(source, name)
    if sheet is not None:
        if sheet not in grids:
            cause = f'There is no sheet "{sheet}".'
            raise InputError(Problem(name, cause, f"Choose among: {listing(list(grids))}."))
        grids = {sheet: grids[sheet]}
    headers = {title: find_header(grid, columns) for title, grid in grids.items()}
    best = max((score for score, _ in headers.values()), default=0)
    if not best:
        raise InputError(Problem(name, "The file is empty.", "Fill it in, or remove it."))
    titles = [title for title, (score, _) in headers.items() if score == best]
    named = [title for title in titles if column_name(title) == column_name(Path(name).stem)]
    if columns and len(named or titles) > 1:
        cause = f"Several sheets could hold the table: {listing(titles)}."
        raise InputError(Problem(name, cause, "Keep one of them, with all the rows."))
    title = (named or titles)[0]
    cells, percent_columns, spills = below_header(grids[title], headers[title][1], name, columns)
    delimiter = grids[title].attrs.get("delimiter", "")
    table = Table(name, cells, report or Report(), delimiter, percent_columns)
    remedy = "Put quotes around any number or name that contains the delimiter, such as a comma."
    table.fail(spills, "The row has more cells than the header.", remedy)
    return table
