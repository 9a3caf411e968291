"""A user's changes to one district's ART."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from data.messages import message
from data.problems import InputError, Problem

Mode = Literal["refit", "what_if"]
EDITED_AGES = ("15-49", "15plus")


@dataclass(frozen=True)
class ArtEdit:
    """Final year-end numbers for the ages `age`, as (year, value) pairs.

    A year stands in `on_art` (people) or in `coverage` (a fraction), not in both. Estimated years
    that are left out keep their values. Years after the study's last are a plan: gaps between
    planned years are interpolated, and coverage holds after the last of them.
    """

    area_id: str
    on_art: tuple[tuple[int, float], ...] = ()
    coverage: tuple[tuple[int, float], ...] = ()
    mode: Mode = "refit"
    age: str = "15-49"  # or "15plus"

    @classmethod
    def from_years(
        cls,
        area_id: str,
        on_art: Mapping[int, float] | None = None,
        coverage: Mapping[int, float] | None = None,
        mode: Mode = "refit",
        age: str = "15-49",
    ) -> "ArtEdit":
        def pairs(numbers: Mapping[int, float] | None) -> tuple[tuple[int, float], ...]:
            return tuple(sorted((int(y), float(v)) for y, v in (numbers or {}).items()))

        return cls(area_id, pairs(on_art), pairs(coverage), mode, age)


def check_edited_age(age: str) -> None:
    if age not in EDITED_AGES:
        cause = message("ART cannot be given for the ages '{age}'.", age=age)
        raise InputError(Problem("", cause, message("Choose 15-49 or 15plus.")))
