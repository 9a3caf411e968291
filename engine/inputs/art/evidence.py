"""What a country's rows say about the ART coverage of each area's residents."""

import numpy as np
import pandas as pd
from scipy.special import logit

from data.study.schema import Study
from engine.inputs.hierarchy import PROVINCE, Hierarchy
from engine.inputs.smoothing.tiers import totals_beside_parts
from engine.inputs.yearly import column

KINDS = COUNT, SURVEY, ANTENATAL, MODELLED = ("count", "survey", "antenatal", "modelled")

# Clinics serve people from other districts, and a small district's more so. Log SDs.
ATTENDANCE_SD, ATTENDANCE_LIMITS, SIZE_EXPONENT = 0.15, (0.15, 0.3), -0.25
PROVINCE_ATTENDANCE_SD = 0.05
# While few clinics gave ART, patients travelled further. Times the nation's untreated share, this
# adds to attendance. Without it, the spread of clinics over the years would read as coverage.
EARLY_ATTENDANCE = 3.0  # of the SD above
YEARLY_COUNT_SD = 0.02
TURNOVER = 0.25  # the share of a count that comes or goes in a year, by chance
# Attendance and the error in PLHIV hardly change in a year, and drift a long way in ten.
COUNT_MEMORY, COUNT_SMOOTHNESS = 0.97, 1.5
MODELLED_MEMORY, MODELLED_LASTING = 0.9, 0.8
UNBOUNDED_SD = 0.15  # of the logit of a coverage that came without bounds
OTHER_GROUP_SD = 0.1  # how far another group's pattern between areas strays from everyone's
BIAS_SD = {SURVEY: 0.3, MODELLED: 0.1}
FREE_BIAS_SD = 10.0
SMOOTHING = 50.0  # the penalty on bends in an area's share of the country's PLHIV


def read_evidence(
    country: Study,
    areas: Hierarchy,
    art: pd.DataFrame,
    plhiv: np.ndarray,
    plhiv_sd: np.ndarray,
    national: np.ndarray,
) -> pd.DataFrame:
    """A row for each observation of an area below the country.

    `share` is the coverage that it shows and `size` the people behind it. `sd` is of a count's
    log, or of a modelled row's logit. `plhiv_sd` is each leaf's relative error in PLHIV,
    and `national` the country's coverage by year.
    """
    anc = country.anc[country.anc["already_on_art"].notna() & (country.anc["positive"] > 0)]
    art, anc = (
        table.assign(area=areas.ids.get_indexer(table["area_id"])).query(f"area != {areas.top}")
        for table in (art, anc)
    )
    covered = art[art["coverage"].notna() & art["on_art"].isna()]
    surveys, modelled = (covered[covered["sample_size"].notna() == s] for s in (True, False))
    bounds = (logit(modelled[end].clip(0.001, 0.995)) for end in ("upper", "lower"))
    modelled_sd = (np.subtract(*bounds) / 3.92).clip(lower=0.03).fillna(UNBOUNDED_SD)
    parts = (
        _counts(art[art["on_art"].notna()], areas, plhiv, plhiv_sd, national),
        surveys.assign(kind=SURVEY, share=surveys["coverage"], size=surveys["sample_size"]),
        modelled.assign(
            kind=MODELLED,
            share=modelled["coverage"],
            sd=np.hypot(modelled_sd, OTHER_GROUP_SD * (modelled["group"] != "")),
            lasting=MODELLED_LASTING,
            memory=MODELLED_MEMORY,
        ),
        anc.assign(
            kind=ANTENATAL, share=anc["already_on_art"] / anc["positive"], size=anc["positive"]
        ),
    )
    columns = ["area", "year", "kind", "share", "size", "sd", "lower", "upper"]
    defaults = {"source": "", "group": "", "lasting": 0.0, "memory": 0.0, "smoothness": 1.0}
    rows = pd.concat(parts, ignore_index=True).reindex(columns=[*columns, *defaults])
    rows = rows.fillna(defaults).astype({"area": int, "year": int, "lasting": float})
    rows = rows.drop(totals_beside_parts(rows, ["kind", "source", "group"], areas, plhiv))
    is_free = (rows["kind"] == ANTENATAL) | (rows["group"] != "")
    bias_sd = rows["kind"].map(BIAS_SD).astype(float).mask(is_free, FREE_BIAS_SD)
    return rows.assign(bias_sd=bias_sd.mask(rows["kind"] == COUNT)).reset_index(drop=True)


def _counts(
    rows: pd.DataFrame,
    areas: Hierarchy,
    plhiv: np.ndarray,
    plhiv_sd: np.ndarray,
    national: np.ndarray,
) -> pd.DataFrame:
    rows = rows.drop_duplicates(["area", "year"], keep="last")
    area, year = rows["area"].to_numpy(), column(np.asarray(rows["year"], dtype=int))
    totals, latest = areas.members @ _smoothed(plhiv), year.max(initial=0)
    size = totals[:, latest] / np.median(totals[: areas.leaf_count, latest])
    attendance = np.clip(ATTENDANCE_SD * size**SIZE_EXPONENT, *ATTENDANCE_LIMITS)
    attendance[areas.level == PROVINCE] = np.minimum(attendance, PROVINCE_ATTENDANCE_SD)[
        areas.level == PROVINCE
    ]
    error = np.sqrt(areas.members @ (plhiv_sd * plhiv[:, latest]) ** 2) / totals[:, latest]
    people = rows["on_art"].to_numpy() + 0.5  # so that nobody has a logarithm
    travel = 1 + (EARLY_ATTENDANCE * (1 - national[year])) ** 2
    lasting = attendance[area] ** 2 * travel + error[area] ** 2
    variance = lasting + YEARLY_COUNT_SD**2 + TURNOVER / people
    return rows[["area", "year"]].assign(
        kind=COUNT,
        share=people / totals[area, year],
        size=totals[area, year],
        sd=np.sqrt(variance),
        lasting=lasting / variance,
        memory=COUNT_MEMORY,
        smoothness=COUNT_SMOOTHNESS,
    )


def _smoothed(plhiv: np.ndarray) -> np.ndarray:
    """The number with HIV changes slowly: a series' yearly noise must not read as coverage."""
    total, years = plhiv.sum(axis=0), plhiv.shape[1]
    bends = np.diff(np.eye(years), 2, axis=0)
    log_share = np.log(np.maximum(plhiv / total, 1e-12))
    share = np.exp(np.linalg.solve(np.eye(years) + SMOOTHING * bends.T @ bends, log_share.T).T)
    return total * share / share.sum(axis=0)
