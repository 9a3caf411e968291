"""Choose, among groups that overlap, those that count each adult once."""

from collections.abc import Callable
from functools import cache

import pandas as pd

from data.importers.strata import ADULTS, AGES_15_49, EVERYONE, REPORTED_AGES, STRATUM, Stratum
from data.study.groups import OLDEST

Merit = Callable[[int, int], float]  # of a span of ages; a set of spans has the sum


def narrow(first: int, last: int) -> float:
    """The more bands the better, as for a population."""
    return 1


def reported(first: int, last: int) -> float:
    """The ages that results are given for; otherwise, the fewer bands the better."""
    return {**dict.fromkeys(REPORTED_AGES, 10.0), AGES_15_49: 5}.get((first, last), -0.1)


def partition(rows: pd.DataFrame, keys: list[str], merit: Merit) -> pd.DataFrame:
    """The rows for groups that cover most adults without overlap, for each value of `keys`.

    The row for everyone aged 15-49 is never among them.
    """
    rows = rows[rows["first_age"] >= ADULTS[0]]
    if rows.empty:
        return rows
    codes, strata = pd.MultiIndex.from_frame(rows[STRATUM]).factorize()
    sets = rows.groupby(keys).ngroup().to_numpy()
    on_offer = pd.Series(codes).groupby(sets).agg(frozenset)

    @cache
    def chosen(offered: frozenset[int]) -> set[int]:
        best = _best({strata[code] for code in offered}, merit) - {EVERYONE}
        return {code for code in offered if strata[code] in best}

    picks = [chosen(offered) for offered in on_offer]
    return rows[[code in picks[at] for at, code in zip(sets, codes, strict=True)]]


def _best(strata: set[Stratum], merit: Merit) -> set[Stratum]:
    """Rows by sex, unless those for both sexes cover more of ages 15-49."""
    female, male, both = (_tiling(strata, sex, merit) for sex in ("female", "male", "both"))
    by_sex = female[0] + male[0] >= 2 * both[0]
    return {*female[1], *male[1]} if by_sex else set(both[1])


def _tiling(strata: set[Stratum], sex: str, merit: Merit) -> tuple[int, tuple[Stratum, ...]]:
    """How many ages under 50 one sex's best spans cover, and the spans."""
    own = sorted(stratum for stratum in strata if stratum[0] == sex)

    @cache
    def from_age(age: int) -> tuple[tuple[int, int, float], tuple[Stratum, ...]]:
        options: list[tuple[tuple[int, int, float], tuple[Stratum, ...]]] = [((0, 0, 0), ())]
        for stratum in (stratum for stratum in own if stratum[1] >= age):
            _, first, last = stratum
            (core, older, worth), rest = from_age(last + 1)
            under_50 = max(min(last, AGES_15_49[1]) - first + 1, 0)
            above = max(min(last, OLDEST) - first + 1, 1) - under_50
            # A span across 50 says less about either side than spans that stop there.
            above = 0 if under_50 and above else above
            score = (core + under_50, older + above, worth + merit(first, last))
            options.append((score, (stratum, *rest)))
        return max(options)

    (core, _, _), spans = from_age(0)
    return core, spans
