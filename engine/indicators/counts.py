"""An area's draws of the quantities that add up over areas."""

from dataclasses import dataclass

import numpy as np

from engine.models.epp import model as m

COUNT_ROWS = m.ON_ART + 1  # the simulator's first outputs


@dataclass(frozen=True, eq=False)
class Counts:
    """People, by year from the study's first. Each quantity is [year, draw]."""

    draws: np.ndarray  # the quantities stacked, float32
    population: np.ndarray  # [year], at mid-year

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(self.draws + other.draws, self.population + other.population)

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
    def people(self) -> np.ndarray:
        """The population as [year, 1], to divide draws by."""
        return self.population.astype(np.float32)[:, None]


def add_to(sums: dict[str, Counts], area_id: str, counts: Counts) -> None:
    sums[area_id] = sums[area_id] + counts if area_id in sums else counts
