import shutil
import time

import pandas as pd
import pytest

from dashboard.studies import live
from dashboard.studies.live import LiveStudy
from data.study.reading import read_study
from engine.running.run import fit
from tests.studies import made_up_folder


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HIVATLAS_CACHE", str(tmp_path / "cache"))
    return made_up_folder(tmp_path / "study", 2, 1, 2)


@pytest.fixture
def said():
    return []


@pytest.fixture
def study(folder, said):
    study = LiveStudy(folder, 1, said.append)
    yield study
    study.stop()


def look_twice(study):
    study.refresh()
    study.refresh()


def until_fitted(study):
    while not study.progress.finished:
        time.sleep(0.02)


def halve_art(folder):
    art = pd.read_csv(folder / "art.csv")
    art.loc[art["area_id"] == "AAA_1_1", "on_art"] //= 2
    art.to_csv(folder / "art.csv", index=False)


def test_only_what_changed_is_refitted_and_no_old_number_is_shown_meanwhile(
    study, folder, monkeypatch
):
    study.start()
    until_fitted(study)
    before = study.results

    halve_art(folder)
    with monkeypatch.context() as patch:
        patch.setattr(live.Run, "start", lambda run: run)
        look_twice(study)
    ready = study.results.areas.query("ready").index
    assert set(ready) == set(before.below("BBB"))

    study.start()
    until_fitted(study)
    assert study.progress.fitted == 1
    assert study.results.version != before.version
    pd.testing.assert_frame_equal(study.results.table(), fit(read_study(folder)).table())


def test_a_file_that_is_still_being_written_is_left_alone(study, folder, said):
    before = study.results
    whole = (folder / "art.csv").read_bytes()
    for length in (10, 100, 300):
        (folder / "art.csv").write_bytes(whole[:length])
        study.refresh()
    assert study.results is before
    assert said == []


def test_a_change_during_the_reading_discards_it(study, folder, monkeypatch):
    def read_then_change(folder):
        read = read_study(folder)
        halve_art(folder)
        return read

    before = study.results
    halve_art(folder)
    monkeypatch.setattr(live, "read_study", read_then_change)
    look_twice(study)
    assert study.results is before


def test_other_files_in_the_folder_are_no_change(study, folder, said):
    for name in ("server.log", "estimates.csv", "~$art.xlsx"):
        (folder / name).write_text("x", "utf-8")
    look_twice(study)
    assert said == []


def test_a_folder_that_disappears_is_reported_once_without_its_path(study, folder, said):
    before = study.results
    away = shutil.move(folder, folder.with_name("away"))
    look_twice(study)
    look_twice(study)
    assert study.results is before
    assert "cannot be opened" in study.progress.error
    assert str(folder.parent) not in study.progress.error
    assert len(said) == 1

    shutil.move(away, folder)
    look_twice(study)
    assert study.progress.error is None
