"""Which sex and ages each row of a table describes, whatever its columns are called."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from data.formats.cells import Table
from data.formats.grids import TEXT
from data.formats.numbers import is_missing
from data.messages import message, shorten
from data.problems import Report
from data.study.groups import EVERYONE, GROUP_COLUMNS, group_in_text, parse_ages, parse_sex
from data.study.headings import PLACE_HEADINGS, sought_columns

_SEX_HEADING = re.compile(r"(?:^|_)(?:sex|sexe|sexes|sexo|gender|genre|genero)(?:_|$)")
_AGE_HEADING = re.compile(
    r"(?:^|_)(?:d?ages?|age(?:group|grp|band|cat|range)|idades?|etari[ao])(?:_|$)"
)
_PLAIN_HEADING = (
    r"(?:(?:groupe?|grupo|tranche|classe|faixa)_(?:de?_)?)?[a-z]+"
    r"(?:_(?:group|groups|band|range|cat|category|class|years|from|to))?(?:_(?:id|code|name|label))?"
)
_SPAN = re.compile(r"[0-9]\D+[0-9]|\+|plus|<|ages|adult|child|enfant|idades", re.IGNORECASE)
_NAMES = re.compile(r"(?:id|code|name|_en|_fr|_pt)$")  # Man, in Côte d'Ivoire, is no sex
_MOST_LABELS = 400  # a column with more different texts than this does not name groups


def with_groups(table: Table, kind: str, version: int) -> Table:
    """With `sex`, `age_from` and `age_to` (NaN for a fault), but only if any row is for a group.

    Format 1 has no groups: there, such a row gets a warning.
    """
    read = table if version > 1 else replace(table, report=Report())
    groups = row_groups(read, sought_columns(kind))
    if groups.columns.empty:
        _warn_of_captions(table, kind)
    elif kind == "anc":  # only women attend, and hardly any outside ages 15-49
        groups["sex"] = groups["sex"].replace("female", "both")
        within = (groups["age_from"] <= EVERYONE.age_to) & (groups["age_to"] >= EVERYONE.age_from)
        for end in GROUP_COLUMNS[1:]:
            groups[end] = groups[end].mask(within, groups[end].clip(*EVERYONE[1:]))
    others = ~for_everyone(groups)
    if version == 1:
        table.warn(
            others & ~others.index.duplicated(),
            message("The row names a sex or age, but format 1 takes it for everyone aged 15-49."),
            message("Set format = 2 in study.toml, which reads groups, or delete the row."),
        )
    cells = table.cells.drop(columns=list(GROUP_COLUMNS), errors="ignore")
    return replace(table, cells=cells.assign(**groups) if version > 1 and others.any() else cells)


def row_groups(table: Table, known: Collection[str]) -> pd.DataFrame:
    """Each row's group; no columns if the table names none. `known` columns mean other things."""
    labels = _labels(table, [*known, *PLACE_HEADINGS])
    if table.has("age_from", "age_to"):
        first, last = (labels.pop(end).str.removesuffix(".0") for end in GROUP_COLUMNS[1:])
        spans = (first + "-" + last).mask(last == "", first + "+").mask(first + last == "", "")
        labels["age"] = labels["age"].mask(labels["age"] == "", spans) if "age" in labels else spans
    sexes, ages = (
        _holder(labels, _SEX_HEADING, _names_sex),
        _holder(labels, _AGE_HEADING, _names_ages),
    )
    texts = [labels[column] if column else None for column in (sexes, ages)]
    if sexes and sexes == ages:
        texts = [labels[sexes].map(lambda text, at=at: _split(text)[at]) for at in (0, 1)]
    if "indicator" in labels:  # such as "HIV prevalence among women"
        named = {text: group_in_text(text) for text in labels["indicator"].unique()}
        for at in (0, 1):
            if texts[at] is None and any(group[at] for group in named.values()):
                texts[at] = labels["indicator"].map({text: g[at] for text, g in named.items()})
    if texts[0] is None and texts[1] is None:
        return pd.DataFrame(index=table.cells.index)

    blank = pd.Series("", table.cells.index)
    sex_texts, age_texts = (blank if cells is None else cells for cells in texts)
    codes, distinct = age_texts.factorize()
    spans = np.array([parse_ages(text) or (np.nan, np.nan) for text in distinct], float)
    groups = pd.DataFrame(spans.reshape(-1, 2)[codes], table.cells.index, list(GROUP_COLUMNS[1:]))
    named_sexes = sex_texts.map({text: parse_sex(text) for text in sex_texts.unique()})
    groups.insert(0, "sex", named_sexes.astype(TEXT).array)
    table.fail(
        groups["sex"].isna(),
        message('{column} is "{cell}", which names no sex.', column=sexes, cell=sex_texts),
        message("Write both, female or male, or delete the row."),
    )
    table.fail(
        groups["age_from"].isna(),
        message('{column} is "{cell}", which names no ages.', column=ages, cell=age_texts),
        message("Write a span of ages as text, such as 15-49, 15-24 or 15+, or delete the row."),
    )
    return groups


def _warn_of_captions(table: Table, kind: str) -> None:
    for caption in table.captions:
        tags = (
            re.sub(r"age_?([0-9]+)_([0-9]+)", r"\1-\2", caption) if caption[0] == "#" else caption
        )
        sex, ages = group_in_text(re.sub(r"\+([fm])\b", lambda tag: f" {parse_sex(tag[1])} ", tags))
        if kind != "anc" and (sex or parse_ages(ages) != EVERYONE[1:]):
            cause = message(
                '"{caption}" speaks of a sex or age, but the rows are taken for everyone aged '
                "15-49.",
                caption=shorten(caption),
            )
            remedy = message("If they are for that group, say so in the columns sex and age.")
            table.report.warn(table.name, cause, remedy)
            return


def for_everyone(groups: pd.DataFrame) -> pd.Series:
    """Marks the rows for both sexes at ages 15-49."""
    if "sex" not in groups:
        return pd.Series(True, groups.index)
    sex, first, last = (groups[column] for column in GROUP_COLUMNS)
    return (sex == EVERYONE.sex) & (first == EVERYONE.age_from) & (last == EVERYONE.age_to)


def _labels(table: Table, known: Collection[str]) -> dict[str, pd.Series]:
    texts = {
        column: table.text(column)
        for column in table.cells
        if column not in known and not re.match("[0-9]{4}", column)
    }
    return {column: cells.mask(is_missing(cells), "") for column, cells in texts.items()}


def _holder(
    labels: dict[str, pd.Series], heading: re.Pattern[str], telling: Callable[[str], bool]
) -> str | None:
    """The column that says so most surely, by its heading or by its cells."""
    ranks = {}
    for column, cells in labels.items():
        headed = bool(heading.search(column))
        if not headed and _NAMES.search(column):
            continue
        texts = [text for text in cells.unique()[: _MOST_LABELS + 1] if text]
        if not headed and texts in (["M"], ["m"]):  # as likely months or metres
            continue
        told = 0 < len(texts) <= _MOST_LABELS and 2 * sum(map(telling, texts)) >= len(texts)
        # A heading such as median_age or sex_ratio stands over figures, and names no group.
        plain = headed and re.fullmatch(_PLAIN_HEADING, column)
        if told or (plain and texts):
            ranks[column] = (column not in ("sex", "age"), not told, not headed)
    return min(ranks, key=ranks.__getitem__, default=None)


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
