"""Find the workbook's columns, whose headings change with the edition and may fill three rows."""

import re
from dataclasses import dataclass

import pandas as pd

from data.formats.names import fold

BOUNDS = {"_lower": r"\blow(er)?\b", "_upper": r"\b(high|upper)\b"}
_ANY_BOUND = "|".join(BOUNDS.values())
_BOUND_ALONE = rf"estimate|({_ANY_BOUND})( estimate| bound)?"
PERCENT, PEOPLE, STATED = 100, 1, 0  # what a figure is out of; a rate's heading says


@dataclass(frozen=True)
class Heading:
    """How a quantity is known by its folded heading, with all its rows joined."""

    patterns: tuple[str, ...]  # all must be found
    per: int
    bounded: bool = True
    example: str = ""  # in the workbook's own English; only a quantity that is needed has one

    def fits(self, text: str) -> bool:
        return all(re.search(pattern, text) for pattern in self.patterns)


_GROUPS = {
    "adult": r"\badults (ages )?15\b(?! 49)",
    "women": r"\bwomen ages 15$",
    "men": r"\bmen ages 15$",
}
_SHARE, _COUNT = r"^(?!number).*(percent|coverage)", r"^number\b"
_ART, _KNOW, _SUPPRESSED = r"\b(art|antiretroviral)\b", r"\bknow\b", r"\bsuppress"


def _without(*patterns: str) -> str:
    return f"^(?!.*({'|'.join(patterns)}))"


# The "second 95" is of those who know their status, and so is no coverage.
_TREATED = (_ART, _without(_KNOW, _SUPPRESSED, r"\b(second|2nd) 9"))
_AWARE = (_KNOW, _without(_ART, _SUPPRESSED))
_TREATMENT = {
    "coverage": Heading((_SHARE, *_TREATED), PERCENT),
    "on_art": Heading((_COUNT, *_TREATED), PEOPLE, bounded=False),
    "aware": Heading((_SHARE, *_AWARE), PERCENT, bounded=False),
    "aware_count": Heading((_COUNT, *_AWARE), PEOPLE, bounded=False),
    "suppressed": Heading((_SHARE, _ART, _SUPPRESSED), PERCENT, bounded=False),
    "suppressed_count": Heading((_COUNT, _SUPPRESSED), PEOPLE, bounded=False),
}
HEADINGS = {
    f"{group}_{name}": Heading((*heading.patterns, pattern), heading.per, heading.bounded)
    for group, pattern in _GROUPS.items()
    for name, heading in _TREATMENT.items()
} | {
    "prevalence": Heading(
        (r"^adults? 15 49 prevalence",), PERCENT, example="Adult (15-49) prevalence (%)"
    ),
    "incidence": Heading(
        (r"^adults? 15 49 incidence",), STATED, example="Adult (15-49) incidence (per 1000)"
    ),
    "adult_deaths": Heading(
        (r"deaths \w+ adults 15\b",), PEOPLE, example="AIDS-related deaths in adults (15+)"
    ),
    "adult_plhiv": Heading(
        (r"^(estimated )?adults 15 living with hiv",),
        PEOPLE,
        example="Estimated adults (15+) living with HIV",
    ),
    "adult_infections": Heading(
        (r"^adults( 15)? newly infected",), PEOPLE, example="Adults newly infected with HIV"
    ),
    "adult_coverage": Heading(
        (_SHARE, *_TREATED, _GROUPS["adult"]),
        PERCENT,
        example="Percent of adults (15+) living with HIV receiving ART",
    ),
    "women_plhiv": Heading((r"^(estimated )?women 15 living with hiv",), PEOPLE),
    "young_women_prevalence": Heading((r"^young women 15 24 prevalence",), PERCENT),
    "young_men_prevalence": Heading((r"^young men 15 24 prevalence",), PERCENT),
    "all_incidence": Heading((r"^all ages incidence.*\bper\b",), STATED, bounded=False),
    "all_infections": Heading((r"^adults and children newly infected",), PEOPLE, bounded=False),
    "all_plhiv": Heading((r"^(estimated )?adults and children living",), PEOPLE, bounded=False),
}


@dataclass(frozen=True)
class Column:
    position: int
    row: int  # of the lowest part of its heading
    heading: str  # as the sheet has it
    bound: str  # folded; what stands below the heading, if it is "Estimate", "Low" or "High"

    @property
    def folded(self) -> str:
        return fold(self.heading)

    def is_bound(self, pattern: str = _ANY_BOUND) -> bool:
        return bool(re.search(pattern, self.bound or self.folded))


def headed_columns(top: pd.DataFrame) -> list[Column]:
    """The columns of the rows `top`. A merged cell heads those to its right, up to the next."""
    columns: list[Column] = []
    above: dict[int, str] = {}
    for position, cells in top.items():
        filled = {row: " ".join(text.split()) for row, text in cells.items() if text}
        bounds = [row for row, text in filled.items() if re.fullmatch(_BOUND_ALONE, fold(text))]
        own = {row: text for row, text in filled.items() if row not in bounds}
        if own:
            above = {row: text for row, text in above.items() if row < min(own)} | own
        bound = fold(filled[bounds[-1]]) if bounds else ""
        columns.append(Column(position, max(above, default=1), " ".join(above.values()), bound))
    return columns


def find_column(columns: list[Column], heading: Heading) -> int | None:
    """The first column that fits, whatever stands below: some bounds over counts are misplaced."""
    for at, column in enumerate(columns):
        if heading.fits(column.folded) and not re.search(_ANY_BOUND, column.folded):
            return at
    return None
