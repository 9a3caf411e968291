"""Are the whole pipeline's intervals honest? Make up countries, observe them as real ones are, fit.

python -m bench.pipeline_coverage [COUNTRIES]
"""

import sys

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.special import expit, ndtr, ndtri

from data.study.schema import Study
from data.study.writing import make_study
from engine.fitting.district import District, country_settings
from engine.inputs.complete import complete_country
from engine.models.epp import model as m
from engine.running.run import fit

SIDE = 4  # provinces, and districts in each
YEARS, ART_YEARS = np.arange(1995, 2021), np.arange(2004, 2021)
SURVEYS, COUNTED_FROM = (2005, 2011, 2017), 2011
SETTINGS = {"simulated": True, "last_year": 2020, "project_to": 2020}
BOUNDS = {"plhiv": 0.06, "new_infections": 0.2, "deaths": 0.2}
INDICATORS = ("incidence", "mortality", "art_coverage")


def made_up_areas() -> gpd.GeoDataFrame:
    rows: list[tuple] = [("C", 0, "", None)]
    for x in range(SIDE):
        rows.append((f"P{x}", 1, "C", None))
        rows += [(f"D{x}{y}", 2, f"P{x}", shapely.box(x, y, x + 1, y + 1)) for y in range(SIDE)]
    areas = pd.DataFrame(rows, columns=["area_id", "area_level", "parent_area_id", "geometry"])
    return gpd.GeoDataFrame(areas.assign(area_name=areas["area_id"]), crs=4326)


AREAS = made_up_areas()
DISTRICTS = AREAS.loc[AREAS["area_level"] == 2, "area_id"].tolist()
_X, _Y = np.divmod(np.arange(SIDE**2), SIDE)
DISTANCE = np.hypot(_X[:, None] - _X, _Y[:, None] - _Y)


def _rows(area_ids: list[str], years: np.ndarray, **columns: np.ndarray) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([area_ids, years], names=["area_id", "year"])
    return pd.DataFrame({k: np.ravel(v) for k, v in columns.items()}, index).reset_index()


def _lasting(rng: np.random.Generator, rows: int, years: int, memory: float) -> np.ndarray:
    apart = np.abs(np.subtract.outer(np.arange(years), np.arange(years)))
    return rng.standard_normal((rows, years)) @ np.linalg.cholesky(memory**apart).T


def _field(rng: np.random.Generator) -> np.ndarray:
    """Standard normal values [district, 1], alike between neighbours."""
    covariance = 0.6 * np.exp(-DISTANCE / 1.5) + 0.4 * np.eye(len(DISTANCE))
    return np.linalg.cholesky(covariance) @ rng.standard_normal((len(DISTANCE), 1))


def true_epidemics(rng: np.random.Generator, population: pd.DataFrame, seed: int) -> np.ndarray:
    """[row, district, year]. Each is one run of EPP near a random course of prevalence.

    They share one draw of the natural history, and each has its own coverage.
    """
    rise = expit(rng.uniform(0.25, 0.45) * (YEARS - rng.uniform(1990, 1995)))
    national = rng.uniform(0.04, 0.2) * rise * (0.6 + 0.4 * expit(-0.2 * (YEARS - 2008)))
    drift = 0.005 * rng.standard_normal((len(DISTRICTS), 1)) * (YEARS - 2010)
    probit = ndtri(national) + 0.22 * _field(rng) + drift
    ends = {"mean": 0, "lower": -0.1, "upper": 0.1}
    prevalence = _rows(DISTRICTS, YEARS, **{k: ndtr(probit + z) for k, z in ends.items()})
    scale_up = rng.uniform(0.6, 0.85) * ((ART_YEARS - 2003) / 17) ** 1.5
    apart = 0.3 * _field(rng) + 0.15 * _lasting(rng, len(DISTRICTS), ART_YEARS.size, 0.9)
    art = _rows(DISTRICTS, ART_YEARS, coverage=expit(np.log(scale_up / (1 - scale_up)) + apart))

    tables = {"population": population, "prevalence": prevalence, "art": art}
    settings = SETTINGS | {"first_year": YEARS[0].item(), "seed": seed}
    study = make_study(AREAS, tables, settings | {"model": {"art": "as_reported"}})
    draw, settings_of_country = rng.integers(1000), country_settings(study.settings, "C")
    districts = (District(leaf, settings_of_country) for leaf in complete_country(study).leaves)
    return np.stack([each.simulate(each.fit())[..., draw] for each in districts], axis=1)


def observe(
    rng: np.random.Generator, truth: np.ndarray, population: pd.DataFrame, seed: int
) -> Study:
    """A national series and totals with errors, three surveys, and clinics' counts."""
    people = population["population"].to_numpy().reshape(len(DISTRICTS), -1)
    national, years = truth.sum(axis=1, dtype=float), YEARS.size
    # One outside model gives both the national prevalence and the number with HIV.
    errors = np.exp(_lasting(rng, 3, years, 0.95) * np.array([*BOUNDS.values()])[:, None] / 1.96)
    totals = {
        name + end: national[row] * errors[row] * (1 + side * bound)
        for row, (name, bound) in enumerate(BOUNDS.items())
        for end, side in (("", 0), ("_lower", -1), ("_upper", 1))
    }
    ends = {"mean": "plhiv", "lower": "plhiv_lower", "upper": "plhiv_upper"}
    prevalence = [_rows(["C"], YEARS, **{k: totals[v] / people.sum(0) for k, v in ends.items()})]
    art = [_rows(["C"], ART_YEARS, on_art=national[m.ON_ART, -ART_YEARS.size :].round())]
    for year in SURVEYS:
        at, one = year - YEARS[0], np.array([year])
        size = np.round(SIDE**2 * 400 * people[:, at] / people[:, at].sum()).astype(int) + 50
        positive = rng.binomial(size, truth[m.PLHIV, :, at] / people[:, at])
        prevalence.append(_rows(DISTRICTS, one, mean=positive / size, sample_size=size))
        if year == SURVEYS[-1]:
            coverage = truth[m.ON_ART_MID_YEAR, :, at] / truth[m.PLHIV, :, at]
            treated = rng.binomial(positive + 1, coverage) / (positive + 1)
            surveyed = _rows(DISTRICTS, one, coverage=treated, sample_size=positive + 1)
            art.append(surveyed.assign(source="survey"))

    # Patients choose between their own district's clinics and their neighbours', by their pull.
    pull = np.exp(0.5 * rng.standard_normal(len(DISTRICTS)))
    choice = (np.eye(len(DISTRICTS)) + 0.06 * (DISTANCE == 1)) * pull
    counts = (choice / choice.sum(axis=1, keepdims=True)).T @ truth[m.ON_ART]
    counted = YEARS >= COUNTED_FROM
    art.append(_rows(DISTRICTS, YEARS[counted], on_art=counts[:, counted].round()))
    tables = {
        "population": population,
        "prevalence": pd.concat(prevalence, ignore_index=True),
        "art": pd.concat(art, ignore_index=True).fillna({"source": ""}),
        "calibration": _rows(["C"], YEARS, **totals).query("year >= 2000"),
    }
    return make_study(AREAS, tables, SETTINGS | {"seed": seed + 1})


def covered(seed: int) -> pd.DataFrame:
    """For one country, whether each district's interval holds the truth, by year from 2005."""
    rng = np.random.default_rng(seed)
    size = 150_000 * np.exp(0.6 * rng.standard_normal((len(DISTRICTS), 1)))
    people = (size * np.exp(0.027 * (YEARS - 2010))).round()
    population = _rows(DISTRICTS, YEARS, population=people)
    truth = true_epidemics(rng, population, 2 * seed)
    results = fit(observe(rng, truth, population, 2 * seed))
    true = {
        "incidence": 1e5 * truth[m.NEW_INFECTIONS] / people,
        "mortality": 1e5 * truth[m.DEATHS] / people,
        "art_coverage": truth[m.ON_ART_MID_YEAR] / truth[m.PLHIV],
    }
    scored, inside = YEARS >= 2005, {}
    for name in INDICATORS:
        estimates = results.estimates(name, DISTRICTS).sel(year=YEARS[scored])
        lower, upper = (estimates.sel(statistic=end).to_numpy() for end in ("lower", "upper"))
        inside[name] = (lower <= true[name][:, scored]) & (true[name][:, scored] <= upper)
    return _rows(DISTRICTS, YEARS[scored], **inside).assign(country=seed)


def run(countries: int) -> pd.DataFrame:
    return pd.concat(map(covered, range(countries)))


def main() -> None:
    table = run(int(sys.argv[1]) if len(sys.argv) > 1 else 40)
    print(f"{table['country'].nunique()} countries of {len(DISTRICTS)} districts")
    for name in INDICATORS:
        by_year, by_country = (table.groupby(key)[name].mean() for key in ("year", "country"))
        print(
            f"{name}: {table[name].mean():.1%} covered (standard error {by_country.sem():.1%}), "
            f"{by_year.min():.1%}-{by_year.max():.1%} by year"
        )


if __name__ == "__main__":
    main()
