from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from data.study.writing import make_study
from engine.cache.disk import DiskCache
from engine.errors import FitError
from engine.fitting.district import District
from engine.running import country
from engine.running.run import Run, fit
from tests.studies import made_up_parts, made_up_study


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("HIVATLAS_CACHE", str(tmp_path / "cache"))


def fitted_anew(study):
    run = Run(study, workers=1).start()
    run.wait()
    assert run.progress.error is None
    return run.progress.fitted


def test_one_worker_or_two_give_the_same_numbers():
    study = made_up_study(countries=2)
    one = fit(study, workers=1).table()
    DiskCache().clear()
    pd.testing.assert_frame_equal(fit(study, workers=2).table(), one, check_exact=True)


def test_a_second_fit_fits_nothing_and_gives_the_same():
    study = made_up_study(countries=2, provinces=1)
    first = fit(study)
    again = Run(study)
    assert again.progress.finished
    assert again.progress.fitted == 0
    pd.testing.assert_frame_equal(again.results.table(), first.table(), check_exact=True)
    assert again.results.version == first.version
    assert again.results.warnings("AAA_1_1") == first.warnings("AAA_1_1")


def test_results_depend_on_the_seed_but_not_on_other_countries():
    study = made_up_study(countries=2, provinces=1)
    together = fit(study).draws("BBB_1_1", "deaths")
    DiskCache().clear()
    np.testing.assert_array_equal(fit(study.only(["BBB"])).draws("BBB_1_1", "deaths"), together)
    reseeded = fit(made_up_study(countries=2, provinces=1, seed=1)).draws("BBB_1_1", "deaths")
    assert not np.array_equal(reseeded, together)


def test_a_change_refits_only_what_it_touches():
    areas, tables, settings = made_up_parts(countries=2)
    before = fit(make_study(areas, tables, settings))
    assert fitted_anew(make_study(areas, tables, settings | {"title": "Renamed"})) == 0
    assert fitted_anew(make_study(areas, tables, settings | {"baseline_year": 2005})) == 0

    art = tables["art"]
    art.loc[(art["area_id"] == "AAA_1_1") & (art["year"] == 2015), "on_art"] -= 50
    changed = make_study(areas, tables, settings)
    waiting = Run(changed).results.areas["ready"]
    assert waiting["BBB"]
    assert not waiting["AAA"]
    assert not waiting["TOTAL"]
    assert 1 <= fitted_anew(changed) <= 4
    after = fit(changed)
    assert after.version != before.version
    assert (
        after.estimates("deaths", ["BBB"]).to_numpy()
        == before.estimates("deaths", ["BBB"]).to_numpy()
    ).all()
    assert (
        after.estimates("deaths", ["AAA_1_1"]).to_numpy()
        != before.estimates("deaths", ["AAA_1_1"]).to_numpy()
    ).any()


def test_a_country_s_own_settings_reach_it_alone():
    plain = fit(made_up_study(countries=2, provinces=1))
    model = {"countries": {"BBB": {"mortality_untreated": [0, 0, 0, 0, 0.03, 0.15, 0.5]}}}
    changed = fit(made_up_study(countries=2, provinces=1, model=model))
    assert (
        changed.estimates("deaths", ["AAA"]).to_numpy()
        == plain.estimates("deaths", ["AAA"]).to_numpy()
    ).all()
    assert (
        changed.estimates("deaths", ["BBB"]).sel(year=2000, statistic="mean").item()
        < 0.9 * plain.estimates("deaths", ["BBB"]).sel(year=2000, statistic="mean").item()
    )


def test_draws_come_back_the_same_after_the_cache_is_lost():
    results = fit(made_up_study(countries=2, provinces=1))
    before = results.draws("AAA_1", "plhiv")
    results.fitted.cache.disk.clear()
    results.fitted.counts.cache_clear()
    np.testing.assert_allclose(results.draws("AAA_1", "plhiv"), before, rtol=1e-6)


def test_a_failing_district_neither_stops_the_run_nor_leaves_the_total(monkeypatch):
    study, real = made_up_study(), District.fit

    def fail_one(district):
        if district.area_id == "AAA_1_1":
            raise FloatingPointError("It broke.")
        return real(district)

    with monkeypatch.context() as patch:
        patch.setattr(District, "fit", fail_one)
        results = fit(study, workers=1)
    assert results.areas.query("not ready").index.tolist() == ["AAA_1_1"]
    assert results.areas.query("not converged").index.tolist() == ["AAA", "AAA_1", "AAA_1_1"]
    assert "It broke." in results.warnings("AAA_1_1")[0]
    assert "1 district here could not be fitted" in results.warnings("AAA")[0]
    others = ["AAA_1_2", "AAA_2_1", "AAA_2_2"]
    counted = results.estimates("plhiv", ["AAA", *others]).sel(statistic="mean", year=2015)
    observed = study.prevalence.merge(study.population).query("area_id == 'AAA_1_1' & year == 2015")
    stand_in = (counted[0] - counted[1:].sum()).item()
    assert stand_in == pytest.approx((observed["mean"] * observed["population"]).item(), rel=0.05)
    assert results.draws("AAA_1", "deaths").mean(1) == pytest.approx(
        results.estimates("deaths", ["AAA_1"]).sel(statistic="mean").squeeze("area").to_numpy(),
        rel=1e-5,
    )
    assert fitted_anew(study) == 1  # the next run tries it again


@pytest.mark.parametrize("failing", ["AAA_1_1", "AAA_2_2"])
def test_a_failing_district_does_not_pass_its_burden_to_the_others(monkeypatch, failing):
    areas, tables, settings = made_up_parts(format=2)
    targets = {"year": 2015, "plhiv": 70_000, "deaths": 1500, "new_infections": 2500}
    tables["calibration"] = pd.DataFrame({"area_id": ["AAA"], **targets})
    tables["population"]["population"] += int(failing[-1])  # so that no fit is in the cache
    study, real = make_study(areas, tables, settings), District.fit
    with monkeypatch.context() as patch:
        patch.setattr(District, "fit", lambda d: 1 / 0 if d.area_id == failing else real(d))
        without = fit(study, workers=1)
    whole, other = fit(study, workers=1), "AAA_1_2"
    for name in ("plhiv", "deaths", "new_infections"):
        means = [each.table([other], [name], [2015])["mean"].item() for each in (without, whole)]
        assert means[0] == pytest.approx(means[1], rel=0.02)
    assert any("1 other district of this country could not" in w for w in without.warnings(other))
    assert without.of_group("female", "15plus").table(["AAA"], ["plhiv"])["mean"].notna().all()


def test_a_failing_country_leaves_the_others_and_no_total(monkeypatch):
    real = country.complete

    def fail_one(study):
        if study.countries == ["AAA"]:
            raise MemoryError
        return real(study)

    monkeypatch.setattr(country, "complete", fail_one)
    study = made_up_study(countries=2, provinces=1)
    with pytest.raises(FitError, match="Azania could not be fitted: MemoryError"):
        fit(study, workers=1)
    ready = Run(study).results.areas["ready"]
    assert ready[["AAA", "BBB", "TOTAL"]].tolist() == [False, True, False]


def test_a_country_with_nothing_below_it_is_fitted_itself():
    study = made_up_study(provinces=1, districts=1)
    tables = {
        name: getattr(study, name).assign(area_id="AAA")
        for name in ("population", "prevalence", "art")
    }
    results = fit(replace(study, areas=study.areas.loc[["AAA"]], **tables))
    assert results.areas[["is_leaf", "ready", "converged"]].to_numpy().all()
    assert np.isfinite(results.estimates("incidence", ["AAA"]).to_numpy()).all()
