import numpy as np
import pytest

from dashboard.editor.effect import effect_on, goals_of
from engine.edits import ArtEdit
from engine.scenarios.refit import apply_edits
from tests.dashboard.editor.editing import COUNTRY, DISTRICT, NEIGHBOUR, PROVINCE

MORE_ART = ((2016, 0.8), (2017, 0.85), (2018, 0.9))
WHAT_IF, REFIT = (ArtEdit(DISTRICT, coverage=MORE_ART, mode=m) for m in ("what_if", "refit"))
PLAN = ArtEdit(NEIGHBOUR, coverage=((2022, 0.3),), mode="refit")


def test_a_what_if_has_the_interval_of_the_paired_difference(results):
    edited = apply_edits(results, [WHAT_IF])
    effect = effect_on(edited, DISTRICT)
    assert effect.periods == (range(2016, 2019), range(2019, 2031))
    before, after = (each.draws(DISTRICT, "deaths")[16:].sum(axis=0) for each in (results, edited))
    change = effect.totals["deaths", effect.span].change
    expected = (after - before).mean(), *np.quantile(after - before, [0.025, 0.975])
    assert change == pytest.approx(expected, rel=1e-3)
    assert change.upper < 0


def test_a_refit_has_before_and_after_but_no_interval_of_their_difference(results):
    effect = effect_on(apply_edits(results, [REFIT]), DISTRICT)
    before, after, change = effect.totals["deaths", range(2000, 2019)]
    assert before.lower < before.upper and after.lower < after.upper
    assert change.mean == pytest.approx(after.mean - before.mean)
    assert not effect.paired and np.isnan(change[1:]).all()


def test_edits_add_up_and_are_paired_only_if_all_are(results):
    edited = apply_edits(results, [REFIT, PLAN])
    effects = {area: effect_on(edited, area) for area in (DISTRICT, NEIGHBOUR, PROVINCE, COUNTRY)}
    assert [effect.paired for effect in effects.values()] == [False, True, False, False]
    district, neighbour, *above = (e.totals["deaths", e.span].change.mean for e in effects.values())
    assert above == pytest.approx([district + neighbour] * 2, rel=1e-3)


def test_goals_are_the_share_of_draws_that_meet_them(results):
    edited = apply_edits(results, [WHAT_IF])
    goals = goals_of(edited, DISTRICT)
    assert [goal[:2] for goal in goals] == [(0.75, 2020), (0.75, 2030), (0.9, 2030)]
    for fall, year, chances in goals:
        fallen = [r.draws(DISTRICT, "infections_reduction")[year - 2000] for r in (results, edited)]
        assert chances["new_infections"] == pytest.approx([(f >= fall).mean() for f in fallen])
    before, after = goals[1].chances["new_infections"]
    assert after > before
