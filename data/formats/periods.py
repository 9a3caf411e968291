"""Periods as reporting systems write them: 201812, 2018Q4, December 2018, 2018-12-31."""

import re
from typing import NamedTuple

from data.formats.names import fold

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
)
_YEAR = "((?:19|20)[0-9]{2})"
# DHIS2 writes its financial years as 2017April, 2017July, 2017Oct and 2017Nov.
_TWO_YEARS = re.compile(
    rf"(?i)^(?:fy|cop|af) ?[0-9]{{2}}|^{_YEAR}(?:april|july|oct|nov)|^{_YEAR} ?/ ?[0-9]{{2,4}}$"
    rf"|^{_YEAR} ?[-–] ?(?:[0-9]{{4}}|1[3-9]|[2-9][0-9])$"
)


class Period(NamedTuple):
    """Whole months within one calendar year."""

    year: int
    first: int = 1
    last: int = 12


def spans_two_years(text: str) -> bool:
    """Whether this is, or may be, a financial year or another span across New Year."""
    if pair := re.fullmatch(rf"{_YEAR}[-/]([0-9]{{2}})", text):  # is 2010-11 a month?
        return int(pair[2]) == (int(pair[1]) + 1) % 100 or int(pair[2]) > 12
    return bool(_TWO_YEARS.match(text)) or len(set(re.findall(rf"\b{_YEAR}\b", text))) > 1


def parse_period(text: str) -> Period | None:
    """
    >>> [tuple(parse_period(text)) for text in ("201812", "2017Q4", "Juillet - Décembre 2017")]
    [(2018, 12, 12), (2017, 10, 12), (2017, 7, 12)]
    """
    if len(text) > 60 or spans_two_years(text):
        return None
    plain = fold(re.sub(r"[T ][0-9]{2}:[0-9]{2}.*|\.0$", "", text))
    if not (found := re.search(rf"(?<![0-9]){_YEAR}", plain)):
        return None
    before, after = plain[: found.start()].strip(), plain[found.end() :].strip()
    months = _months(before.removeprefix("cy"), after)
    if months is None or not 1 <= months[0] <= months[1] <= 12:
        return None
    return Period(int(found[1]), *months)


def _months(before: str, after: str) -> tuple[int, int] | None:
    rest = f"{before} {after}".strip()
    if not rest:
        return 1, 12
    if part := re.fullmatch(r"([qts]) ?([1-4])", rest):  # a quarter, trimestre or semester
        length = 6 if part[1] == "s" else 3
        return (int(part[2]) - 1) * length + 1, int(part[2]) * length
    if month := re.fullmatch(r"m?([0-9]{2})(?: ?[0-3][0-9])?", after if not before else ""):
        return int(month[1]), int(month[1])
    if re.fullmatch(r"[0-9]{1,2}(?: [0-9]{1,2})?", before) and not after:
        # 01/12/2018 is in January or in December, by the country.
        possible = {int(number) for number in before.split() if int(number) <= 12}
        return (min(possible), max(possible)) if len(possible) == 1 else None
    words = [word for word in rest.split() if word not in ("to", "a", "de")]
    named = [_month(word) for word in words if not re.fullmatch("[0-9]{1,2}", word)]
    return (named[0], named[-1]) if named and all(named) else None


def _month(word: str) -> int:
    fitting = {
        number
        for names in _MONTH_NAMES
        for number, name in enumerate(names.split(), 1)
        if len(word) >= 3 and name.startswith(word)
    }
    return fitting.pop() if len(fitting) == 1 else 0
