import csv
import errno
from pathlib import Path

import pandas as pd
import pytest

from data.formats.files import atomic_write
from data.problems import InputError
from data.study.reading import read_study
from data.study.schema import COLUMNS
from data.study.writing import make_study, write_study
from tests.studies import made_up_parts, made_up_study


@pytest.fixture(scope="module")
def study():
    """With awkward ids, text and numbers in every table."""
    model = {"art_eligibility": {2005: 250}, "countries": {"BBB": {"art_eligibility": {2001: 350}}}}
    areas, tables, settings = made_up_parts(2, 1, 3, title='"Côte"', notes=["a\nb"], model=model)
    ids = {"AAA_1_1": "=1+1", "AAA_1_2": "007", "AAA_1_3": "-5", "BBB_1_1": 'a;"b",c'}
    areas = areas.assign(area_id=areas["area_id"].replace(ids))
    areas.loc[2, "area_name"] = "<img src=x onerror=alert(1)>"
    tables = {kind: table.replace({"area_id": ids}) for kind, table in tables.items()}
    tables["prevalence"] = tables["prevalence"].assign(source="@Enquête", sample_size=424.125)
    tables["population"]["population"] /= 3
    final = pd.DataFrame({"area_id": ["007"], "year": 2025, "coverage": 0.9, "final": True})
    tables["art"] = pd.concat([tables["art"], final])
    tables["anc"] = pd.DataFrame({"area_id": ["-5"], "year": 2015, "tested": 900, "positive": 0})
    tables["calibration"] = pd.DataFrame({"area_id": ["AAA"], "year": 2015, "deaths": 123.456})
    return make_study(areas, tables, settings)


@pytest.mark.parametrize("areas_format", ["geojson", "parquet"])
def test_a_written_study_reads_back_exactly(study, tmp_path, areas_format):
    write_study(study, tmp_path / "new" / "study", areas_format)
    again = read_study(tmp_path / "new" / "study")
    for part in ("areas", *COLUMNS):
        pd.testing.assert_frame_equal(getattr(again, part), getattr(study, part), check_exact=True)
    assert again.settings.model.for_country("BBB") == study.settings.model.for_country("BBB")
    assert again.settings.model_dump(mode="json") == study.settings.model_dump(mode="json")
    assert again.art["final"].sum() == 1


def test_written_tables_are_safe_and_legible_in_excel(study, tmp_path):
    write_study(study, tmp_path)
    assert (tmp_path / "prevalence.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    for path in tmp_path.glob("*.csv"):
        rows = csv.reader(path.read_text("utf-8-sig").splitlines())
        assert not any(cell.startswith(("=", "+", "-", "@")) for row in rows for cell in row)


def test_nothing_is_overwritten(study, tmp_path):
    (tmp_path / "mine.txt").write_text("keep", "utf-8")
    for target in (tmp_path, tmp_path / "mine.txt"):
        with pytest.raises(InputError, match="exists already"):
            write_study(study, target)
    assert [path.read_text("utf-8") for path in tmp_path.iterdir()] == ["keep"]


def test_a_full_disk_leaves_no_half_written_study(study, tmp_path, monkeypatch):
    write_bytes = Path.write_bytes

    def until_full(path, content):
        if path.name == "art.csv":
            raise OSError(errno.ENOSPC, "No space left on device")
        return write_bytes(path, content)

    monkeypatch.setattr(Path, "write_bytes", until_full)
    with pytest.raises(InputError, match="No space left"):
        write_study(study, tmp_path / "study")
    assert not list(tmp_path.iterdir())


def test_an_interrupted_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "map.png"
    with atomic_write(path) as draft:
        assert draft.suffix == ".png"
        draft.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as draft:
        draft.write_bytes(b"half")
        raise KeyboardInterrupt
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == {path: b"old"}


def test_a_study_from_memory_gets_the_same_checks():
    areas, tables, settings = made_up_parts()
    tables["prevalence"].loc[3, "mean"] = 12
    del tables["art"]
    with pytest.raises(InputError, match=r"(?s)prevalence.csv, row 5: mean is 12.*no ART"):
        make_study(areas, tables, settings)


def test_a_study_can_be_cut_down_and_made_again():
    study = made_up_study(countries=2).only(["BBB"])
    tables = {kind: getattr(study, kind) for kind in COLUMNS}
    again = make_study(study.areas, tables, study.settings.model_dump())
    assert (again.countries, len(again.leaves), again.settings) == (["BBB"], 4, study.settings)
    pd.testing.assert_frame_equal(again.art, study.art)
