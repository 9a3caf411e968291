"""A user's changes to one district's ART."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

Mode = Literal["refit", "what_if"]


@dataclass(frozen=True)
class ArtEdit:
    """Final year-end figures for ages 15-49, as (year, value) pairs.

    A year stands in `on_art` (people) or in `coverage` (a fraction), not in both. Estimated years
    that are left out keep their values. Years after the study's last are a plan: gaps between
    planned years are interpolated, and coverage holds after the last of them.
    """

    area_id: str
    on_art: tuple[tuple[int, float], ...] = ()
    coverage: tuple[tuple[int, float], ...] = ()
    mode: Mode = "refit"

    @classmethod
    def from_years(
        cls,
        area_id: str,
        on_art: Mapping[int, float] | None = None,
        coverage: Mapping[int, float] | None = None,
        mode: Mode = "refit",
    ) -> "ArtEdit":
        def pairs(figures: Mapping[int, float] | None) -> tuple[tuple[int, float], ...]:
            return tuple(sorted((int(y), float(v)) for y, v in (figures or {}).items()))

        return cls(area_id, pairs(on_art), pairs(coverage), mode)
