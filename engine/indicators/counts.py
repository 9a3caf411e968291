"""An area's draws of the quantities that add up over areas."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from engine.models.epp import model as m

SIMULATED_ROWS = m.ON_ART + 1  # the simulator's first outputs
# Then the cascade at mid-year, which is NaN where the study has none.
AWARE, SUPPRESSED, COUNT_ROWS = range(SIMULATED_ROWS, SIMULATED_ROWS + 3)


@dataclass(frozen=True, eq=False)
class Counts:
    """People, by year from the study's first. Each quantity is [year, draw]."""

    draws: np.ndarray  # the quantities stacked, float32
    population: np.ndarray  # at mid-year: [year], or [year, draw] where the draws are of many areas

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(self.draws + other.draws, self.population + other.population)

    @property
    def positions(self) -> np.ndarray:
        """Each year's distance from the first."""
        return np.arange(len(self.population))

    @property
    def plhiv(self) -> np.ndarray:
        """At mid-year."""
        return self.draws[m.PLHIV]

    @property
    def new_infections(self) -> np.ndarray:
        return self.draws[m.NEW_INFECTIONS]

    @property
    def deaths(self) -> np.ndarray:
        return self.draws[m.DEATHS]

    @property
    def on_art_mid_year(self) -> np.ndarray:
        return self.draws[m.ON_ART_MID_YEAR]

    @property
    def on_art(self) -> np.ndarray:
        """At year end."""
        return self.draws[m.ON_ART]

    @property
    def aware(self) -> np.ndarray:
        return self.draws[AWARE]

    @property
    def suppressed(self) -> np.ndarray:
        return self.draws[SUPPRESSED]

    @property
    def untreated(self) -> np.ndarray:
        """At mid-year."""
        return self.plhiv - self.on_art_mid_year

    @property
    def people(self) -> np.ndarray:
        """The population in a shape to divide draws by."""
        return self.population.astype(np.float32).reshape(len(self.population), -1)


Summable = TypeVar("Summable", Counts, np.ndarray)


def add_to(sums: dict[str, Summable], area_id: str, counts: Summable) -> None:
    sums[area_id] = sums[area_id] + counts if area_id in sums else counts
