"""What the engine says reaches a reader in any language, and the cache holds none of it."""

import pandas as pd
import pytest

from data.messages import speaking
from data.problems import InputError
from data.study.writing import make_study
from engine.edits import ArtEdit
from engine.running.run import Run, fit
from engine.scenarios import presets
from engine.scenarios.refit import apply_edits
from tests.pseudo_language import bypassed, pseudo_language
from tests.studies import made_up_parts


@pytest.fixture(scope="module")
def cached():
    """Results that warn of much, as a later run reads them from the cache."""
    areas, tables, settings = made_up_parts(provinces=1)
    tables["art"].loc[tables["art"]["area_id"] == "AAA_1_1", "on_art"] *= 5
    tables["calibration"] = pd.DataFrame({"area_id": ["AAA"], "year": 2015, "deaths": 50.0})
    study = make_study(areas, tables, settings)
    fit(study, workers=1)
    return Run(study).results


def own(results):
    return ["AA", *results.areas.index, *results.areas["area_name"]]


def test_warnings_from_the_cache_are_worded_when_they_are_read(cached):
    edited = apply_edits(cached, [ArtEdit("AAA_1_2", ((2016, 1e6), (2017, 0.0)), (), "what_if")])
    with speaking(pseudo_language()):
        said = {w for r in (cached, edited) for a in r.areas.index for w in r.warnings(a)}
    assert len(said) >= 6
    assert bypassed(" ".join(said), own(cached)) == []


@pytest.mark.parametrize(
    "request_",
    [
        lambda r: r.table(years=[1999]),
        lambda r: r.table(target=0.33),
        lambda r: r.draws("AA", "deaths"),
        lambda r: r.art("AAA"),
        lambda r: presets.reach_coverage(r, "AAA_1_2", 2001),
        lambda r: presets.lose_patients(r, "AAA_1_2", 2, 2020),
        lambda r: apply_edits(r, [ArtEdit("AAA_1_2", ((1900, -1.0),), ((1900, 99.0),))] * 2),
    ],
)
def test_refusals_are_worded_when_they_are_shown(cached, request_):
    with pytest.raises(InputError) as refusal:
        request_(cached)
    with speaking(pseudo_language()):
        assert bypassed(refusal.value, own(cached)) == []
