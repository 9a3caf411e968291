"""A user's table, whose cells are turned into values with a note of each fault."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from data.formats.faults import row_problems
from data.formats.grids import TEXT, trim
from data.formats.limits import FIRST_POSSIBLE_YEAR, LAST_POSSIBLE_YEAR
from data.formats.names import column_name
from data.formats.numbers import AMBIGUOUS, decimal_marks, is_missing, to_numbers
from data.formats.periods import Period, parse_period, spans_two_years
from data.messages import Message, alternatives, listing, message
from data.problems import InputError, Problem, Report

FORMULA_START = r"'*[-=+@]"  # text that a spreadsheet would run; an apostrophe before it stops that
_CONTROL_CODES = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x1f\x7f-\x9f]")
_YES = ("true", "t", "yes", "y", "1", "1.0", "x", "vrai", "oui", "verdadeiro", "sim")
_NO = ("false", "f", "no", "n", "0", "0.0", "faux", "non", "falso", "não", "nao")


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
    features: bool = False  # whether the index counts a layer's features, and not rows
    area_names: Mapping[str, str] = field(default_factory=dict)  # by `area_id`, for messages
    captions: tuple[str, ...] = ()  # titles above the header, and tags below it

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, name: str, report: Report) -> "Table":
        """A table from memory, its rows numbered as they would be in a file."""
        cells = frame.rename(columns=column_name).set_axis(range(2, len(frame) + 2))
        return cls(name, cells, report)

    def has(self, *columns: str) -> bool:
        return all(column in self.cells for column in columns)

    def require(self, *columns: str) -> None:
        if absent := [column for column in columns if column not in self.cells]:
            remedy = message(
                "It needs {columns}: add or rename columns.", columns=listing(columns, 12)
            )
            raise self.lacks(absent, remedy)

    def lacks(self, columns: list[str] | tuple[str, ...], remedy: Message) -> InputError:
        """The error for a table that has none of these columns."""
        cause = message(
            "There is no column {sought}. The columns found are: {found}.",
            sought=alternatives(columns),
            found=listing(list(self.cells.columns), 12) or "-",
        )
        return InputError(Problem(self.name, cause, remedy))

    def fail(self, rows: pd.Series, cause: Message, remedy: Message) -> None:
        """Note an error in the marked rows. A message's value that is a column gives its cell."""
        self.report.errors += self._problems(rows, (cause, remedy))

    def warn(self, rows: pd.Series, cause: Message, remedy: Message) -> None:
        self.report.warnings += self._problems(rows, (cause, remedy))

    def _problems(self, rows: pd.Series, texts: tuple[Message, Message]) -> list[Problem]:
        if not len(marked := np.flatnonzero(rows)):
            return []
        return row_problems(self.name, self.cells, marked, texts, self.area_names, self.features)

    def without(self, rows: pd.Series) -> "Table":
        return replace(self, cells=self.cells[~np.asarray(rows)]) if rows.any() else self

    def cell(self, column: str) -> pd.Series:
        """A column as it stands, to be quoted in a message."""
        return self.cells[column] if column in self.cells else self._strings(column)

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
                cause = message(
                    "The heading of {column} says percent, but no value is above 1.", column=column
                )
                remedy = message(
                    "If they are fractions, take % out of the heading; if not, add % to each."
                )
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
            message(
                '{column} is "{cell}", which is not a number.',
                column=column,
                cell=self.cells[column],
            ),
            message("Give one plain number, or leave the cell empty."),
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
            proven = self._marks_elsewhere()
        if len(proven) == 1:
            return proven.pop()
        if not proven and used == {","} and self.delimiter != ";":
            return "."
        self.fail(
            ambiguous,
            message(
                '{column} is "{cell}", which could mean {whole} or a number with decimals.',
                column=column,
                cell=cells,
                whole=cells.str.replace("[.,]", "", regex=True),
            ),
            message(
                "Write it without a thousands separator, or with more or fewer than three decimals."
            ),
        )
        return "."

    def _marks_elsewhere(self) -> set[str]:
        """Only what the user wrote is proof: a stored number has a point in every country."""
        written = (
            column
            for column in self.cells
            if not self._is_numeric(column) and not re.search("id$|code|name", column)
        )
        marks = set().union(*(decimal_marks(self._strings(column)) for column in written))
        return marks if self.delimiter else marks - {"."}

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
        remedy = message("Give one calendar year, such as 2018.")
        self.fail(cells == "", message("{column} is empty.", column=column), remedy)
        spanning = cells.isin([text for text in cells[~whole].unique() if spans_two_years(text)])
        self.fail(
            spanning,
            message(
                '{column} is "{cell}", which is ambiguous: such a period lies in two calendar '
                "years, and financial years end in different months.",
                column=column,
                cell=cells,
            ),
            message("Give the calendar year that the figure is to stand for, such as 2018."),
        )
        cause = message('{column} is "{cell}", which is not a year.', column=column, cell=cells)
        self.fail(~whole & (cells != "") & ~spanning, cause, remedy)
        self.fail(
            whole & ~possible,
            message(
                "The year {cell} is outside {first}-{last}.",
                cell=cells,
                first=FIRST_POSSIBLE_YEAR,
                last=LAST_POSSIBLE_YEAR,
            ),
            message("Correct it, with all four digits, or delete the row."),
        )
        return years.where(whole & possible)

    def periods(self, column: str = "year") -> pd.DataFrame:
        """Like `years`, where a cell may name months: `year`, and the `first` and `last` month."""
        codes, texts = self._strings(column).factorize()
        parsed = [parse_period(text) for text in texts.tolist()]
        years = [
            str(period.year) if period else text for period, text in zip(parsed, texts, strict=True)
        ]
        dated = self.cells.assign(**{column: pd.array(years, dtype=TEXT)[codes]})
        months = np.array([(period or Period(0))[1:] for period in parsed], int).reshape(-1, 2)
        frame = pd.DataFrame(months[codes], self.cells.index, ["first", "last"])
        return frame.assign(year=replace(self, cells=dated).years(column).to_numpy())

    def flags(self, column: str) -> pd.Series:
        """Yes or no; a blank is no."""
        if column not in self.cells:
            return pd.Series(False, index=self.cells.index)
        cells = self._strings(column).str.lower()
        self.fail(
            ~cells.isin(_YES + _NO) & ~is_missing(cells),
            message(
                '{column} is "{cell}", which is neither true nor false.', column=column, cell=cells
            ),
            message("Write true or false, or leave the cell empty."),
        )
        return cells.isin(_YES)


def passed_over(table: Table, asides: pd.Series) -> Table:
    """The table without these rows, each of which gets a word."""
    if asides.any():
        rows = table.cells[np.asarray(asides)].fillna("")
        starts = pd.Series("", table.cells.index, dtype=object)
        starts[np.asarray(asides)] = [next(filter(None, row), "") for row in rows.to_numpy()]
        table.warn(
            asides,
            message(
                '"{text}" is taken for a note, a total or a row of units, and left out.',
                text=starts,
            ),
            message("If it is data, give the row its area, year and figure."),
        )
    return table.without(asides)
