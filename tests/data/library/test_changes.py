import io
import os
import shutil
from itertools import count
from pathlib import Path

import pandas as pd
import pytest

from data.library import changes
from data.library.drafts import Draft
from data.library.record import digest_of
from data.library.review import losses, review
from data.library.store import VERSIONS_KEPT, Library, UnknownStudyError
from data.problems import InputError
from data.study.reading import read_study
from data.study.writing import whole_table
from tests.data.importers.made_up import naomi_tables
from tests.data.library.handing_in import drafted, hand_in, kinds, saved


@pytest.fixture
def study_id(library, plain):
    return saved(drafted(library, *plain.iterdir()))


def title_of(library, study_id):
    return read_study(library.folder(study_id)).settings.title


def test_a_new_quarter_replaces_one_file_and_a_kept_edit_outlasts_it(library, naomi):
    study_id = saved(drafted(library, *naomi.iterdir()))
    before = read_study(library.folder(study_id))
    edit = {
        "area_id": "D1",
        "year": 2018,
        "sex": "both",
        "age": "15-49",
        "on_art": 9,
        "final": True,
    }
    art = pd.concat([whole_table(before, "art"), pd.DataFrame([edit])])
    changes.keep_edits(library, study_id, art, ["D1"])
    changes.rename(library, study_id, "Ours")

    draft = Draft.of_study(library, study_id)
    newer = naomi_tables()["art"].query("calendar_quarter != 'CY2017Q4'").assign(art_current=640)
    assert hand_in(draft, q4_csv=newer.to_csv(index=False)) == ["q4.csv took the place of e.csv."]
    assert losses(before, review(draft).study) == [
        "People on ART: these files lack the study's figures for 2017 in 8 areas."
    ]
    assert saved(draft) == study_id
    after = read_study(library.folder(study_id))
    assert after.settings.title == "Ours"
    assert set(after.by_group["art"].query("area_id == 'D0'")["on_art"]) == {640}
    assert after.art.query("final")[["area_id", "on_art"]].values.tolist() == [["D1", 9]]


def test_a_study_edited_by_hand_is_not_made_again_from_older_files(library, naomi):
    study_id = saved(drafted(library, *naomi.iterdir()))
    (library.folder(study_id) / "anc.csv").unlink()
    changes.rename(library, study_id, "Ours")
    draft = Draft.of_study(library, study_id)
    assert "naomi_anc" not in kinds(draft).values()
    assert review(draft).study.anc.empty


def test_a_draft_does_not_overwrite_a_later_change(library, study_id):
    draft = Draft.of_study(library, study_id)
    changes.rename(library, study_id, "Later")
    with pytest.raises(InputError, match="changed since you began"):
        saved(draft)
    assert title_of(library, study_id) == "Later"


def test_versions_are_restored_and_only_some_are_kept(library, study_id):
    first = digest_of(library.folder(study_id))
    changes.rename(library, study_id, "Second")
    changes.restore(library, study_id, "1")
    assert digest_of(library.folder(study_id)) == first
    changes.restore(library, study_id, "2")
    assert title_of(library, study_id) == "Second"
    for number in range(VERSIONS_KEPT):
        changes.rename(library, study_id, str(number))
    assert len(library.versions(study_id)) == VERSIONS_KEPT
    library.delete(study_id)
    assert [path for path in library.root.rglob("*") if path.is_file()] == []


def test_the_zip_opens_in_another_library(library, study_id, tmp_path):
    changes.write_zip(library.folder(study_id), content := io.BytesIO())
    other = Library(tmp_path / "elsewhere")
    copy = saved(drafted(other, study_zip=content.getvalue()))
    assert digest_of(other.folder(copy)) == digest_of(library.folder(study_id))


@pytest.mark.parametrize("given", ["", "..", ".drafts", "../studies", "nothing"])
def test_an_id_is_never_a_path(library, study_id, given):
    with pytest.raises(UnknownStudyError):
        library.delete(given)
    assert library.ids() == [study_id]


def test_a_kill_at_any_step_leaves_one_whole_version(library, study_id, tmp_path, monkeypatch):
    """The disk is copied as it stands before each rename, which is all that a kill leaves."""
    old, numbers, states = digest_of(library.folder(study_id)), count(), []

    def watched(move):
        def step(*arguments, **options):
            states.append(shutil.copytree(library.root, tmp_path / f"state-{next(numbers)}"))
            return move(*arguments, **options)

        return step

    draft = Draft.of_study(library, study_id)
    hand_in(draft, art_csv="area_id,year,coverage\nAAA,2018,0.5\n")
    review(draft)
    with monkeypatch.context() as patch:
        for name in ("rename", "replace"):
            patch.setattr(os, name, watched(getattr(os, name)))
        changes.save(draft)
    new, found = digest_of(library.folder(study_id)), []
    for state in map(Library, map(Path, states)):
        state.recover()
        assert state.ids() == [study_id]
        found.append(digest_of(state.folder(study_id)))
        if found[-1] == new:
            assert digest_of(state.versions(study_id)[0]) == old
    assert set(found) == {old, new} and old != new
