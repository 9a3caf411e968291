"""A small fitted study whose names are as awkward as they come."""

from dataclasses import replace
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
from shapely import box

from dashboard.views.view import View
from data.study.schema import TOTAL_ID
from data.study.writing import make_study
from engine.edits import ArtEdit
from engine.running.run import fit
from engine.scenarios.refit import apply_edits

MARKUP, FORMULA, MATHS = "<img src=x onerror=alert(1)>", "=1+1", "$x^$"
ACCENTS = "Côte d'Ivoire"
LONG = "The Very Long and Greatly Extended Metropolitan Municipality of the Upper River " * 2
LONG = LONG.strip()
# id, name, level, parent, western edge (leaves only), peak prevalence, people
_AREAS = [
    ("A", ACCENTS, 0, "", None, None, None),
    ("A1", "North", 1, "A", None, None, None),
    ("007", MARKUP, 2, "A1", 0, 0.20, 400_000),
    ("-12", FORMULA, 2, "A1", 1, 0.08, 100_000),
    ("A2", "South", 1, "A", None, None, None),
    ("A21", MATHS, 2, "A2", 2, 0.03, 150_000),
    ("A22", "South", 2, "A2", 3, 0.01, 200_000),
    ("B", "Bland", 0, "", None, None, None),
    ("B1", "Coast", 1, "B", None, None, None),
    ("B11", LONG, 2, "B1", 4, 0.05, 80_000),
    ("B2", "Undivided", 1, "B", 5, 0.02, 60_000),
]
EDIT = ArtEdit("-12", on_art=((2017, 1234.0), (2018, 1500.0)), mode="what_if")


@cache
def results():
    """Country A has district ART, and country B national ART only."""
    columns = ["area_id", "area_name", "area_level", "parent_area_id", "west", "peak", "people"]
    rows = pd.DataFrame(_AREAS, columns=columns)
    shapes = [None if np.isnan(x) else box(x, x % 2 / 2, x + 1, 3) for x in rows["west"]]
    areas = gpd.GeoDataFrame(rows[columns[:4]], geometry=shapes, crs=4326)
    years = pd.DataFrame({"year": range(2000, 2019)})
    leaves = rows.dropna().merge(years, how="cross")
    since = leaves["year"] - 2000
    mean = leaves["peak"] * (1 - 0.015 * since)
    keys = leaves[["area_id", "year"]]
    coverage = keys.assign(coverage=0.05 * (since - 4))[since > 4]
    national = coverage[coverage["area_id"] == "B11"].assign(area_id="B")
    tables = {
        "population": keys.assign(population=leaves["people"] * 1.02**since),
        "prevalence": keys.assign(mean=mean, lower=0.8 * mean, upper=1.25 * mean),
        "art": pd.concat([coverage[~coverage["area_id"].str.startswith("B")], national]),
    }
    settings = {"title": "Awkward", "source": "Made up for tests", "simulated": True}
    return fit(make_study(areas, tables, settings), workers=1)


def edited():
    return apply_edits(results(), (EDIT,))


def view(**changes):
    return replace(View("incidence", 2, 2018, within=TOTAL_ID, area=TOTAL_ID), **changes)
