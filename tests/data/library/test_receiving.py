import io
import zipfile

import pytest

from data.formats import files
from data.library.receiving import MOST_FILES, receive
from data.problems import InputError
from tests.data.library.handing_in import drafted, hand_in, kinds


def zip_of(members, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "a" / "b").mkdir(parents=True)
    return folder


def test_a_zip_writes_only_into_its_folder(folder, tmp_path):
    names = ["../up.csv", str(tmp_path / "root.csv"), "..\\back.csv", "x/up.csv", "x/._twin.csv"]
    inner = zip_of({"../../deep.csv": "1"})
    receive(io.BytesIO(zip_of(dict.fromkeys(names, "1") | {"in.zip": inner})), "../all.zip", folder)
    written = {path for path in tmp_path.rglob("*") if path.is_file()}
    expected = ("up.csv", "root.csv", "back.csv", "up (2).csv", "deep.csv")
    assert written == {folder / name for name in expected}


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("big.csv", b"0" * 20_000, "the limit is"),
        ("swells.zip", zip_of({"a.csv": "0" * 20_000}), "when unzipped"),
        (
            "nested.zip",
            zip_of({f"{n}.zip": zip_of({"a.csv": "0" * 6000}) for n in "ab"}),
            "when unzipped",
        ),
        ("cut.zip", zip_of({"a.csv": "0"})[:-30], "damaged"),
        ("bzip.zip", zip_of({"a.csv": "0"}, zipfile.ZIP_BZIP2), "cannot be unzipped"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_passes_the_limit_or_is_damaged_is_refused(folder, monkeypatch, name, content, said):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10_000)
    with pytest.raises(InputError, match=said):
        receive(io.BytesIO(content), name, folder)
    assert sum(path.stat().st_size for path in folder.iterdir()) <= 10_000


def test_a_refused_file_leaves_the_draft_as_it_was(library, plain):
    draft = drafted(library, plain / "art.csv")
    with pytest.raises(InputError, match=f"{MOST_FILES} files at most"):
        hand_in(draft, many_zip=zip_of({f"{n}.csv": "" for n in range(MOST_FILES + 1)}))
    assert kinds(draft) == {"art.csv": "art"}
    assert list(library.drafts.iterdir()) == [draft.folder]
