"""Cache keys: hashes of the inputs, the settings and the engine that made a result."""

from collections.abc import Iterable
from hashlib import sha256

import numpy as np
import pandas as pd
import shapely

from data.study.schema import COLUMNS, Study
from engine.cache.versions import engine_version, fit_version
from engine.fitting.district import District, country_settings
from engine.indicators.definitions import INDICATORS


def digest(parts: Iterable[str | bytes | np.ndarray]) -> str:
    state = sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            part = part.tobytes()
        content = part.encode() if isinstance(part, str) else part
        state.update(len(content).to_bytes(8, "little") + content)
    return state.hexdigest()[:32]


def district_key(district: District) -> str:
    """Of what the fit reads, so that a change elsewhere in the country does not refit it."""
    inputs = district.inputs
    return digest([
        fit_version(), inputs.area_id,
        district.settings.model_dump_json(exclude={"first_year", "baseline_year"}),
        inputs.population, inputs.entrants, inputs.exit_rate,
        inputs.prevalence_years, inputs.probit_mean, inputs.probit_covariance,
        inputs.art, str(inputs.art_is_count), inputs.art_paths,
        inputs.final_on_art, inputs.final_coverage, np.array(district.plhiv_scale),
        *map(np.asarray, district.history), "" if district.start is None else district.start,
    ])  # fmt: skip


def country_keys(study: Study) -> dict[str, str]:
    """For each country, of its own rows, areas and settings."""
    areas = study.areas
    parts: dict[str, list[str | bytes | np.ndarray]] = {
        country: [
            engine_version(),
            *INDICATORS,
            country_settings(study.settings, country).model_dump_json(),
        ]
        for country in study.countries
    }
    countries = pd.Index(study.countries)
    country_of_area = countries.get_indexer(areas["country_id"])
    described = areas[["area_name", "area_level", "parent_area_id"]].reset_index(names="area_id")
    tables = (*(getattr(study, name) for name in COLUMNS), *study.by_group.values())
    for table in (described, *tables):
        codes, ids = pd.factorize(table["area_id"])
        country_of_row = country_of_area[areas.index.get_indexer(ids)][codes]
        rows = pd.util.hash_pandas_object(table, index=False).to_numpy()
        for at, country in enumerate(countries):
            parts[country].append(rows[country_of_row == at])
    for country, outline in zip(areas["country_id"], shapely.to_wkb(areas.geometry), strict=True):
        parts[country].append(outline or b"")
    for area, own in sorted(study.cohorts.items()):
        parts[areas.at[area, "country_id"]] += [area, own.model_dump_json()]
    return {country: digest(content) for country, content in parts.items()}
