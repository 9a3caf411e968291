"""Which sex and ages each row of a table describes, whatever its columns are called."""

import re
from collections.abc import Callable, Collection

import pandas as pd

from data.formats.grids import TEXT
from data.formats.numbers import is_missing
from data.formats.tables import Table
from data.messages import message
from data.study.groups import EVERYONE, GROUP_COLUMNS, parse_ages, parse_sex

_SEX_HEADING = re.compile(r"(?:^|_)(?:sex|sexe|sexes|sexo|gender|genre|genero)(?:_|$)")
_AGE_HEADING = re.compile(
    r"(?:^|_)(?:ages?|age(?:group|grp|band|cat|range)|idades?|etari[ao])(?:_|$)"
)
_SPAN = re.compile(r"[0-9]\D+[0-9]|\+|plus|<|ages|adult|child|enfant|idades", re.IGNORECASE)
_NAMES = re.compile(r"(?:^|_)(?:id|code|name|uid)$")
_MOST_LABELS = 400  # a column with more different texts than this does not name groups


def row_groups(table: Table, known: Collection[str]) -> pd.DataFrame:
    """`sex`, `age_from` and `age_to`, with NaN for a fault; no columns if the table names none.

    `known` columns mean something else.
    """
    groups = pd.DataFrame(index=table.cells.index)
    labels = _labels(table, known)
    sexes = _holders(labels, _SEX_HEADING, _names_sex)
    ages = _holders(labels, _AGE_HEADING, _names_ages)
    if not sexes and not ages:
        return groups
    pairs = {column: labels[column] for column in labels if column in (*sexes, *ages)}
    both = set(sexes) & set(ages)

    def read(columns: list[str], part: int, parse: Callable[[str], object]) -> pd.Series:
        found = pd.Series([parse("")] * len(groups), groups.index, dtype=object)
        for column in columns[:1]:
            texts = pairs[column]
            meanings = {t: parse(_split(t)[part] if column in both else t) for t in texts.unique()}
            found = texts.astype(object).map(meanings.get)
            cause = message(
                '{column} is "{cell}", which names no group.', column=column, cell=texts
            )
            remedy = (
                message("Write a span of ages, such as 15-49, 15-24 or 15+.")
                if part
                else message("Write both, female or male.")
            )
            table.fail(found.isna(), cause, remedy)
        return found

    groups["sex"] = read(sexes, 0, parse_sex).astype(TEXT)
    if table.has("age_from", "age_to"):
        labels["age_from"] = labels["age_from"].str.removesuffix(".0")
        spans = labels["age_from"] + "-" + labels["age_to"].str.removesuffix(".0")
        pairs["age"] = spans.str.replace("^-$", "", regex=True).str.replace("-$", "+", regex=True)
        ages = ["age"]
    spans = read(ages, 1, parse_ages)
    codes, distinct = spans.factorize()
    ends = pd.DataFrame(list(distinct), columns=list(GROUP_COLUMNS[1:]), dtype=float)
    groups[list(ends)] = ends.reindex(codes).to_numpy()
    return groups


def for_everyone(groups: pd.DataFrame) -> pd.Series:
    """Marks the rows for both sexes at ages 15-49."""
    if "sex" not in groups:
        return pd.Series(True, groups.index)
    sex, first, last = (groups[column] for column in GROUP_COLUMNS)
    return (sex == EVERYONE.sex) & (first == EVERYONE.age_from) & (last == EVERYONE.age_to)


def _labels(table: Table, known: Collection[str]) -> dict[str, pd.Series]:
    texts = {column: table.text(column) for column in table.cells if column not in known}
    return {column: cells.mask(is_missing(cells), "") for column, cells in texts.items()}


def _holders(
    labels: dict[str, pd.Series], heading: re.Pattern[str], telling: Callable[[str], bool]
) -> list[str]:
    """The columns that say so by their heading or by their cells, the surest first."""
    ranks = {}
    for column, cells in labels.items():
        headed = bool(heading.search(column))
        if not headed and _NAMES.search(column):
            continue
        texts = [text for text in cells.unique()[: _MOST_LABELS + 1] if text]
        told = 0 < len(texts) <= _MOST_LABELS and 2 * sum(map(telling, texts)) >= len(texts)
        # A heading such as median_age or sex_ratio stands over figures, and names no group.
        plain = headed and re.fullmatch(_PLAIN_HEADING, column)
        if told or (plain and texts):
            ranks[column] = (column not in ("sex", "age"), not told, not headed)
    return sorted(ranks, key=ranks.__getitem__)


_PLAIN_HEADING = (
    r"(?:(?:groupe?|grupo|tranche|classe|faixa)_(?:de?_)?)?[a-z]+"
    r"(?:_(?:group|groups|band|range|cat|category|class|years|from))?(?:_(?:id|code|name|label))?"
)


def _split(text: str) -> tuple[str, str]:
    """The sex and the ages in a label such as "Women 15-24" or "15-24, Female"."""
    for word in re.finditer(r"[^\W\d_]+(?: sexes)?", text):
        if parse_sex(word[0]) and word[0].lower() not in ("all", "total", "t", "people", "tous"):
            return word[0], (text[: word.start()] + text[word.end() :]).strip(" ,;/_-")
    return "", text


def _names_sex(text: str) -> bool:
    sex, rest = _split(text)
    if rest:
        return bool(sex) and _names_ages(rest)
    return len(sex) > 1 or sex.lower() in ("f", "m")


def _names_ages(text: str) -> bool:
    rest = _split(text)[1]
    ages = parse_ages(rest) if _SPAN.search(rest) else None
    # Spans such as 1-3 may be months; those of ages start at a multiple of five.
    return ages is not None and ages[0] % 5 == 0
