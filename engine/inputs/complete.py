"""From one country's tables to complete inputs for each of its leaves."""

from dataclasses import dataclass

import numpy as np

from data.study.schema import Study
from engine.inputs.art.reported import complete_art
from engine.inputs.art.residents import Residents, complete_residents
from engine.inputs.cascade import complete_cascade
from engine.inputs.cautions import Caution
from engine.inputs.hierarchy import SOURCE_NAMES, Hierarchy
from engine.inputs.leaf import LeafInputs
from engine.inputs.national.pattern import CHILDRENS_SHARE
from engine.inputs.national.run import run_nation
from engine.inputs.population import complete_population
from engine.inputs.prevalence.series import complete_prevalence
from engine.inputs.structure import Structure
from engine.inputs.targets import GroupTarget, calibration_targets, group_targets
from engine.inputs.yearly import column
from engine.models.cohorts.model import FIRST_AGE
from engine.threads import one_thread

NONE = np.empty((0, 0), dtype=np.float32)


@dataclass(frozen=True, eq=False)
class CountryInputs:
    """Yearly arrays here run from the study's `first_year` through `project_to`."""

    leaves: list[LeafInputs]  # in the order of `Study.leaves`
    targets: dict[str, np.ndarray]
    group_targets: list[GroupTarget]
    on_art: np.ndarray  # the count that residents on ART add up to; NaN where there is none


def complete_country(country: Study) -> CountryInputs:
    with one_thread():
        return _complete(country)


def _complete(country: Study) -> CountryInputs:
    settings, areas, [top] = country.settings, Hierarchy(country), country.countries
    population = complete_population(areas, country.population)
    structure = Structure(country, areas, population.people)
    everywhere = structure.of(np.arange(areas.leaf_count))
    prevalence = complete_prevalence(country, areas, population.people, everywhere)
    nation = run_nation(country, areas, population, prevalence, structure)

    plhiv, final = nation.plhiv, nation.art[nation.art["final"]]
    reported = nation.art[~nation.art["final"]]
    if settings.model.for_country(top).art == "residents":
        errors = np.array([series.relative_error() for series in prevalence])
        art = complete_residents(country, areas, reported, plhiv, errors)
    else:
        art = complete_art(areas, reported, plhiv, settings.last_year)  # type: ignore[assignment]
    residents = art if isinstance(art, Residents) else None
    cascade = complete_cascade(country, areas, nation.pattern, art.people, plhiv)
    final_on_art, final_coverage = areas.yearly(final, "on_art"), areas.yearly(final, "coverage")

    estimated = slice(column(settings.last_year) + 1)
    projected = slice(column(settings.project_to) + 1)
    simulated = slice(column(settings.project_to) + 2)
    shown = slice(column(settings.first_year), projected.stop)
    given = np.where(art.is_count[:, None], art.people, art.people / plhiv)
    # A leaf whose final rows replace every year of treatment rests on no larger area.
    replaced = np.isfinite(np.fmax(final_on_art, final_coverage))[: areas.leaf_count, estimated]
    all_final = replaced.any(axis=1) & (replaced | (given[:, estimated] == 0)).all(axis=1)
    assumed = _all_ages_caution(country)
    leaves = [
        LeafInputs(
            area_id=area_id,
            country_id=top,
            region=nation.regions[leaf],
            population=population.people[leaf, simulated],
            entrants=population.entrants[leaf, simulated],
            exit_rate=population.exit_rate[leaf, simulated],
            structure=structure.leaves[leaf][simulated].astype("f4") if structure.differs else NONE,
            entrant_scale=nation.entrant_scale[leaf, projected],
            prevalence_years=series.years,
            probit_mean=series.mean,
            probit_covariance=series.covariance,
            prevalence_source=series.source,
            art=given[leaf, estimated],
            art_is_count=bool(art.is_count[leaf]),
            art_paths=residents.paths[leaf] if residents else NONE,
            art_reported=art.reported[leaf, estimated],
            art_evidence=residents.evidence[leaf] if residents else NONE,
            attendance=float(residents.attendance[leaf]) if residents else np.nan,
            national_coverage=art.national_coverage[estimated],
            art_source=SOURCE_NAMES[areas.level[leaf]] if all_final[leaf] else art.source[leaf],
            final_on_art=final_on_art[leaf, projected],
            final_coverage=final_coverage[leaf, projected],
            cascade_mean=cascade.mean[leaf, :, shown],
            cascade_sd=cascade.sd[leaf, :, shown],
            cascade_odds=cascade.womens_odds[:, shown],
            cautions=(*population.cautions[leaf], *series.cautions, *art.cautions[leaf], *assumed),
        )
        for leaf, (area_id, series) in enumerate(zip(country.leaves, prevalence, strict=True))
    ]
    on_art = np.full(projected.stop, np.nan)
    if residents:
        on_art[estimated] = residents.totals[estimated]
    targets = calibration_targets(nation.calibration, settings)
    return CountryInputs(leaves, targets, group_targets(country, nation.pattern), on_art[shown])


def _all_ages_caution(country: Study) -> tuple[Caution, ...]:
    rows = country.by_group["art"]
    all_ages = rows[(rows["age_from"] < FIRST_AGE) & (rows["age_to"] >= FIRST_AGE)]
    if all_ages.loc[all_ages["on_art"].notna(), "area_id"].isin(country.countries).any():
        return (Caution.of("art_of_all_ages", share=CHILDRENS_SHARE),)
    return ()
