"""A leaf whose fit failed stays in the totals, so that calibration leaves the others their own."""

from collections.abc import Collection, Iterable

import numpy as np

from engine.fitting.district import District
from engine.inputs.prevalence.observations import mean_prevalence


def stand_in_draws(
    districts: list[District], failed: Collection[str], sums: Iterable[np.ndarray]
) -> dict[str, np.ndarray]:
    """The others' epidemic, in the size that each one's own prevalence series gives."""
    if not failed:
        return {}
    plhiv = {district.area_id: _observed_plhiv(district) for district in districts}
    fitted = sum(people for area_id, people in plhiv.items() if area_id not in failed)
    total = sum(sums)
    return {a: total * (plhiv[a] / fitted).astype(np.float32)[:, None] for a in sorted(failed)}


def _observed_plhiv(district: District) -> np.ndarray:
    inputs, settings = district.inputs, district.settings
    prevalence = mean_prevalence(inputs.probit_mean, np.diag(inputs.probit_covariance))
    years = np.arange(settings.first_year, settings.project_to + 1)
    return district.population * np.interp(years, inputs.prevalence_years, prevalence)
