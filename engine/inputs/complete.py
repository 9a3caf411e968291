"""From one country's tables to complete inputs for each of its leaves."""

import numpy as np

from data.study.schema import Study
from engine.inputs.art.reported import complete_art
from engine.inputs.hierarchy import SOURCE_NAMES, Hierarchy
from engine.inputs.leaf import LeafInputs
from engine.inputs.population import complete_population
from engine.inputs.prevalence.series import complete_prevalence
from engine.inputs.yearly import column, divide, fallback, has_any, interpolate


def complete_country(country: Study) -> list[LeafInputs]:
    """The inputs of a one-country study's leaves, in the order of `country.leaves`."""
    settings = country.settings
    areas = Hierarchy(country)
    population = complete_population(areas, country.population)
    prevalence = complete_prevalence(country, areas, population.people)

    plhiv = population.people * [series.expected() for series in prevalence]
    plhiv = _at_year_end(_as_calibrated(country, areas, plhiv))
    is_final = country.art["final"].to_numpy(dtype=bool)
    art = complete_art(areas, country.art[~is_final], plhiv, settings.last_year)
    final_on_art = areas.yearly(country.art[is_final], "on_art")
    final_coverage = areas.yearly(country.art[is_final], "coverage")

    estimated = slice(column(settings.last_year) + 1)
    projected = slice(column(settings.project_to) + 1)
    simulated = slice(column(settings.project_to) + 2)
    targets = np.where(art.is_count[:, None], art.people, art.people / plhiv)
    # A leaf whose final rows replace every year of treatment rests on no larger area.
    replaced = np.isfinite(np.fmax(final_on_art, final_coverage))[: areas.leaf_count, estimated]
    all_final = replaced.any(axis=1) & (replaced | (targets[:, estimated] == 0)).all(axis=1)
    return [
        LeafInputs(
            area_id=area_id,
            population=population.people[leaf, simulated],
            entrants=population.entrants[leaf, simulated],
            exit_rate=population.exit_rate[leaf, simulated],
            prevalence_years=series.years,
            probit_mean=series.mean,
            probit_covariance=series.covariance,
            prevalence_source=series.source,
            art=targets[leaf, estimated],
            art_is_count=bool(art.is_count[leaf]),
            art_reported=art.reported[leaf, estimated],
            national_coverage=art.national_coverage[estimated],
            art_source=SOURCE_NAMES[areas.level[leaf]] if all_final[leaf] else art.source[leaf],
            final_on_art=final_on_art[leaf, projected],
            final_coverage=final_coverage[leaf, projected],
            warnings=(*population.warnings[leaf], *series.warnings, *art.warnings[leaf]),
        )
        for leaf, (area_id, series) in enumerate(zip(country.leaves, prevalence, strict=True))
    ]


def _as_calibrated(country: Study, areas: Hierarchy, plhiv: np.ndarray) -> np.ndarray:
    """Scaled to the study's targets, so that a count turned into coverage comes out whole."""
    settings, table = country.settings, country.calibration
    table = table[table["year"].between(settings.first_year, settings.last_year)]
    targets = areas.yearly(table, "plhiv")
    for level in np.unique(areas.level[has_any(targets)])[::-1]:
        log_factor = interpolate(np.log(divide(targets, areas.members @ plhiv)))
        plhiv = plhiv * np.exp(fallback(areas.of_ancestor(log_factor, level), 0))
    return plhiv


def _at_year_end(mid_year: np.ndarray) -> np.ndarray:
    following = np.column_stack([mid_year[:, 1:], mid_year[:, -1]])
    return (mid_year + following) / 2
