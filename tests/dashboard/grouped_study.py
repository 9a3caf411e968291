"""A small fitted study of format 2, with all that the page shows of groups and treatment."""

from functools import cache

import pandas as pd

from dashboard.views.view import View
from data.study.writing import make_study
from engine.running.run import fit
from tests.studies import made_up_parts

HUB = "AAA_1_1"  # its clinics serve its neighbours, and a survey says so
ADULTS = "AAA_1_2"  # reports ART for women and men aged 15+
UNSEEN = "AAA_2_2"  # has no rows of its own


def study():
    """Country AAA has a cascade, and BBB none."""
    areas, tables, settings = made_up_parts(countries=2, format=2)
    for name in ("prevalence", "art"):
        tables[name] = tables[name][tables[name]["area_id"] != UNSEEN]
    art = tables["art"].copy()
    art.loc[art["area_id"] == HUB, "on_art"] *= 2
    own = art[art["area_id"] == ADULTS]
    by_sex = [
        own.assign(sex=sex, age="15+", on_art=(share * own["on_art"]).round())
        for sex, share in (("female", 0.8), ("male", 0.4))
    ]
    surveyed = {"area_id": [HUB, ADULTS, "AAA_2_1"], "year": 2016, "coverage": 0.55}
    survey = pd.DataFrame(surveyed).assign(sample_size=2000, source="PHIA")
    tables["art"] = pd.concat([art.drop(own.index), *by_sex, survey], ignore_index=True)
    tables["cascade"] = pd.DataFrame(
        {"area_id": "AAA", "year": [2015, 2018], "aware": [0.8, 0.9], "suppressed": [0.9, 0.97]}
    )
    return make_study(areas, tables, settings)


@cache
def results():
    return fit(study(), workers=1)


def view(**changes):
    return View(
        **{"indicator": "incidence", "level": 2, "year": 2018, "within": "AAA", "area": "AAA"}
        | changes
    )
