"""How uncertain the cells' ratios to ages 15-49 are."""

from typing import NamedTuple

import numpy as np

from data.study.settings import Settings
from engine.groups import parts as p
from engine.groups.group import CELLS
from engine.sampling.prior import DRAWS
from engine.sampling.streams import stream

# Log SDs at ages 15-24, 25-49 and 50+. With Malawi's parameters in place of their own, other
# countries' shares were out by up to 30% for young women and 17% at 50+.
SHARED_SD = np.tile([0.16, 0.06, 0.10], 2)
WITH_OWN_PARAMETERS = 0.6  # of that
DISTRICT_SD = np.tile([0.10, 0.04, 0.06], 2)
DRIFT = 0.5  # of each, for every ten years before or after the last estimate

# The parts that each kind of noise moves: infections, deaths, people with HIV, and the untreated.
KINDS = (
    p.OF_QUANTITY["new_infections"],
    p.OF_QUANTITY["deaths"],
    slice(p.UNAWARE, p.POPULATION),
    p.UNTREATED,
)


class Noise(NamedTuple):
    """An area's log SDs by cell."""

    shared: np.ndarray  # with the rest of its country
    own: np.ndarray

    @classmethod
    def of_leaves(cls, plhiv: np.ndarray, has_parameters: bool) -> "Noise":
        """For the sum of leaves of one country, whose own errors partly cancel."""
        concentration = np.linalg.norm(plhiv) / max(plhiv.sum(), 1e-30)
        shared = SHARED_SD * (WITH_OWN_PARAMETERS if has_parameters else 1)
        return cls(shared, DISTRICT_SD * concentration)

    @classmethod
    def of_countries(cls, plhiv: np.ndarray, noises: list["Noise"]) -> "Noise":
        weighted = np.array([noise.sd for noise in noises]) * (plhiv / plhiv.sum())[:, None]
        return cls(np.zeros(CELLS), np.linalg.norm(weighted, axis=0))

    @property
    def sd(self) -> np.ndarray:
        return np.hypot(self.shared, self.own)

    def draw(self, settings: Settings, area_id: str, country_id: str) -> np.ndarray:
        """Factors [kind, cell, year, draw]."""
        shape = (2, len(KINDS), CELLS, 1, DRAWS)
        level, slope = sum(
            sd[:, None, None].astype("f4") * stream(settings.seed, *of).standard_normal(shape, "f4")
            for sd, *of in (
                (self.shared, country_id, "pattern"),
                (self.own, area_id, "own pattern"),
            )
        )  # type: ignore[misc]
        return np.exp(level + slope * drift(settings)[:, None])


def drift(settings: Settings) -> np.ndarray:
    """By year, the weight of the noise's second, drifting term."""
    years = np.arange(settings.first_year, settings.project_to + 1, dtype=np.float32)
    return DRIFT * (years - settings.last_year) / 10
