"""Residents' ART coverage in every leaf and year: its mean, and a path for each set of draws."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

from data.study.schema import Study
from engine.inputs.art.coverage_model import SPATIAL_SHARE, CoverageFit, fit_coverage, to_logit
from engine.inputs.art.evidence import COUNT, KINDS, read_evidence
from engine.inputs.art.reported import Art, Reports
from engine.inputs.cautions import Caution
from engine.inputs.hierarchy import COUNTRY, SOURCE_NAMES, Hierarchy
from engine.inputs.smoothing.spatial import SpatialField, spatial_field
from engine.inputs.yearly import YEARS, chosen_years, column, fallback, interpolate
from engine.models.epp.model import ART_CAP
from engine.sampling.prior import SETS
from engine.sampling.streams import stream

MOST_NATIONAL = 0.965  # which leaves its districts room to differ
NATIONAL_SD = 0.03  # of the log of a national coverage without bounds, as for its PLHIV
MOST_NATIONAL_LOGIT_SD = 0.5
Z_95 = 1.96


@dataclass(frozen=True)
class Residents(Art):
    paths: np.ndarray  # [leaf, year, set], for the years with ART that end in `last_year`
    evidence: list[np.ndarray]  # by leaf: rows of (kind, year, coverage, lower, upper)
    attendance: np.ndarray  # [leaf]: its latest count over its residents on ART, else NaN
    totals: np.ndarray  # [year]: the country's count, where one was reported


def complete_residents(
    country: Study, areas: Hierarchy, art: pd.DataFrame, plhiv: np.ndarray, plhiv_sd: np.ndarray
) -> Residents:
    """`art` holds rows for ages 15-49, and `plhiv` each leaf's mean at year end."""
    settings, leaves = country.settings, slice(areas.leaf_count)
    reports, end = Reports(areas, art, plhiv), column(settings.last_year) + 1
    national = np.minimum(reports.national, MOST_NATIONAL)
    first = int(np.append(national[: end - 1] > 0, True).argmax())
    rows = read_evidence(country, areas, art, plhiv, plhiv_sd, national)
    rows = rows.assign(step=column(rows["year"]) - first)
    rows = rows[(rows["step"] >= 0) & (national[column(rows["year"].to_numpy())] > 0)]
    years = slice(first, max(end, first + rows["step"].to_numpy().max(initial=0) + 1))

    field = spatial_field(areas.neighbours)
    fit = fit_coverage(areas, rows, national[years], plhiv[:, years], field)
    own = art[(art["area_id"] == areas.ids[areas.top]) & art["sample_size"].isna()]
    targets = _national_paths(settings.seed, areas, own, national)[first:end]
    paths = _add_up_to(
        targets, _draw(settings.seed, areas, fit, field, end - first), plhiv[:, first:end]
    )
    people = np.zeros_like(plhiv)
    people[:, first:end] = paths.mean(axis=2, dtype=np.float64) * plhiv[:, first:end]

    counts = reports.counts[leaves]
    scale = np.exp(np.pad(fit.count_scale, (first, YEARS.size - years.stop)))
    ratios = np.where(people > 0, counts / scale / np.maximum(people, 1e-9), np.nan)
    level = areas.finest_level(rows["area"].to_numpy())
    elsewhere = "neighbours" if len(rows) else SOURCE_NAMES[COUNTRY]
    has_rows = np.isin(np.arange(areas.leaf_count), rows["area"]) | (areas.level[leaves] == COUNTRY)
    cautions = _cautions(reports, end)
    return Residents(
        people=people,
        reported=counts,
        national_coverage=national,
        is_count=np.zeros(areas.leaf_count, dtype=bool),
        source=[
            SOURCE_NAMES[max(at, COUNTRY)] if at > COUNTRY or own_rows else elsewhere
            for at, own_rows in zip(level, has_rows, strict=True)
        ],
        cautions=[cautions] * areas.leaf_count,
        paths=paths,
        evidence=_evidence_by_leaf(rows, areas.leaf_count),
        attendance=interpolate(ratios[:, :end])[:, -1],
        totals=_totals(areas, reports),
    )


def _totals(areas: Hierarchy, reports: Reports) -> np.ndarray:
    """The country's own count, else the sum of its parts' where they all have one."""
    counts = reports.counts.copy()
    for area in np.argsort(-areas.level, kind="stable"):
        if area >= areas.leaf_count:
            has_row = ~np.isnan(reports.reported[area]) & (area == areas.top)
            parts = np.where(has_row, np.nan, counts[areas.parent == area].sum(axis=0))
            counts[area] = fallback(counts[area], parts)
    return counts[areas.top]


def _national_paths(
    seed: int, areas: Hierarchy, rows: pd.DataFrame, national: np.ndarray
) -> np.ndarray:
    """[year, set]. A set that is high in one year is high in all."""
    lower, upper = (areas.yearly(rows, end)[areas.top] for end in ("lower", "upper"))
    coverage = areas.yearly(rows, "coverage")[areas.top]
    given = np.where(
        upper > lower, (upper - lower) / (2 * Z_95 * np.maximum(coverage, 1e-3)), np.nan
    )
    log_sd = np.clip(fallback(interpolate(given), NATIONAL_SD), NATIONAL_SD, 0.3)
    sd = np.minimum(log_sd / (1 - national / ART_CAP), MOST_NATIONAL_LOGIT_SD)
    normal = stream(seed, areas.ids[areas.top], "national coverage").permutation(_quantiles())
    logits = (sd[:, None] * normal).T[:, :, None]
    return _add_up_to(national[:, None], logits, np.ones(logits.shape[:2]))[..., 0].T


def _draw(
    seed: int, areas: Hierarchy, fit: CoverageFit, field: SpatialField, years: int
) -> np.ndarray:
    """Logits [leaf, year, set]. The latest year's is stratified, and shared among neighbours."""
    shared = stream(seed, areas.ids[areas.top], "coverage field")
    around = field.patterns @ shared.standard_normal((field.patterns.shape[1], SETS))
    logits = np.empty((areas.leaf_count, years, SETS), dtype=np.float32)
    for leaf, area_id in enumerate(areas.ids[: areas.leaf_count]):
        normal = stream(seed, area_id, "coverage").standard_normal((years, SETS))
        mixed = np.sqrt(SPATIAL_SHARE) * around[leaf] + np.sqrt(1 - SPATIAL_SHARE) * normal[0]
        normal[0, np.argsort(mixed)] = _quantiles()
        normal -= normal.mean(axis=1, keepdims=True)
        backwards = fit.covariance[leaf, years - 1 :: -1, years - 1 :: -1]
        noise = np.linalg.cholesky(backwards + 1e-9 * np.eye(years)) @ normal
        logits[leaf] = fit.mean[leaf, :years, None] + noise[::-1]
    return logits


def _add_up_to(targets: np.ndarray, logits: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Coverage [part, year, set], with the `k` that brings its weighted mean to `targets`."""
    share = (weights / weights.sum(axis=0)).astype(logits.dtype)
    k = wanted = to_logit(targets)
    for _ in range(8):
        x = expit(logits + k.astype(logits.dtype))
        mean, slope = np.einsum("py,pys->ys", share, x), np.einsum("py,pys->ys", share, x * (1 - x))
        mean = mean.astype(np.float64).clip(1e-12, 1 - 1e-7)
        miss = wanted - np.log(mean / (1 - mean))
        if np.abs(miss).max() < 1e-4:
            break
        k = k + np.clip(miss * mean * (1 - mean) / np.maximum(slope, 1e-12), -1, 1)
    return ART_CAP * x * (targets > 0)


def _quantiles() -> np.ndarray:
    return ndtri((np.arange(SETS) + 0.5) / SETS)


def _evidence_by_leaf(rows: pd.DataFrame, leaf_count: int) -> list[np.ndarray]:
    rows = rows[rows["kind"] != COUNT]
    share, pull = rows["share"].clip(0, 1), Z_95**2 / rows["size"]
    # Wilson's interval, which stays sound in a small sample.
    centre = (share + pull / 2) / (1 + pull)
    half = np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    bounds = rows["lower"].fillna(centre - half), rows["upper"].fillna(centre + half)
    table = np.column_stack([rows["kind"].map(KINDS.index), rows["year"], share, *bounds])
    own = rows.groupby("area").indices
    return [table[own.get(leaf, [])].astype(float) for leaf in range(leaf_count)]


def _cautions(reports: Reports, end: int) -> list[Caution]:
    over = reports.national[:end] > ART_CAP
    if not over.any():
        return []
    most = float(reports.national[:end].max())
    return [Caution.of("national_art_capped", years=chosen_years(over), most=most, cap=ART_CAP)]
