"""What the leaves take from the run of their country, or of a region with its own parameters."""

from dataclasses import dataclass

import numpy as np

from engine.models.cohorts.model import CohortRates
from engine.models.epp.model import NaturalHistory


@dataclass(frozen=True, eq=False)
class Region:
    """Yearly arrays start in 1970."""

    area_id: str
    has_parameters: bool  # else the cohort model has its defaults
    history: NaturalHistory  # EPP's rates
    cohort_rates: CohortRates
    structure: np.ndarray  # [year, sex, band], as shares of ages 15-49
    womens_odds: np.ndarray  # of being on ART, over men's
    mode: np.ndarray  # of its own fit, in the sampler's coordinates; its leaves start there
