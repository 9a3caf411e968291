"""Everything that the fit of one area needs to know about it."""

from dataclasses import dataclass

import numpy as np

from engine.inputs.cautions import Caution
from engine.inputs.national.region import Region


@dataclass(frozen=True, eq=False)
class LeafInputs:
    """Complete series for one fitted area. Yearly float64 arrays start in 1970."""

    area_id: str
    country_id: str
    region: Region

    # At mid-year, through `project_to` + 1.
    population: np.ndarray
    entrants: np.ndarray  # people aged 15
    exit_rate: np.ndarray  # ageing out plus background mortality
    structure: np.ndarray  # [year, sex, band]; empty if it is the region's
    entrant_scale: np.ndarray  # its share of 15-year-olds with HIV, over the region's

    # The probit of prevalence is multivariate normal over these years (1995 to `last_year`).
    prevalence_years: np.ndarray
    probit_mean: np.ndarray
    probit_covariance: np.ndarray
    prevalence_source: str  # finest level observed: "district", "province" or "national"

    # At year end, through `last_year`.
    art: np.ndarray  # people if `art_is_count`, else coverage; rows marked final are left out
    art_is_count: bool
    art_paths: np.ndarray  # [year, set] of residents' coverage, from the first ART; else empty
    art_reported: np.ndarray  # the area's own rows as people, NaN in years without one
    art_evidence: np.ndarray  # rows of (kind, year, coverage, lower, upper), other than counts
    attendance: float  # its clinics' latest count over its residents on ART; NaN if unknown
    national_coverage: np.ndarray
    art_source: str  # "district", "province", "neighbours" or "national"

    # Rows marked final, through `project_to`; NaN in years without one.
    final_on_art: np.ndarray
    final_coverage: np.ndarray

    # As [step, year] from `first_year`; see `cascade`.
    cascade_mean: np.ndarray
    cascade_sd: np.ndarray
    cascade_odds: np.ndarray

    cautions: tuple[Caution, ...] = ()  # shown beside the area's results
