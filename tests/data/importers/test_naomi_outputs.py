"""All on made-up packages: no current real one was at hand."""

import pandas as pd
import pytest

from data.importers.naomi import indicators
from data.importers.naomi.importer import import_naomi
from data.problems import InputError
from data.study.writing import whole_table
from tests.data.importers.made_up import (
    DISTRICTS,
    naomi_folder,
    naomi_indicators,
    naomi_package,
    spectrum_file,
    workbook,
    zipped,
)


def laid_out(folder, members, layout="zip"):
    """The folder to import, with a Spectrum file."""
    folder.mkdir(exist_ok=True)
    (folder / "a.PJNZ").write_bytes(spectrum_file())
    if layout == "zip":
        (folder / "outputs.zip").write_bytes(zipped({f"top/{n}": m for n, m in members.items()}))
        return folder
    for name, member in members.items():
        path = folder / layout / name
        path.parent.mkdir(exist_ok=True, parents=True)
        path.write_text(member, encoding="utf-8")
    return folder


@pytest.fixture
def streamed(monkeypatch):
    monkeypatch.setattr(indicators, "WHOLE_BYTES", 5_000)
    monkeypatch.setattr(indicators, "BLOCK_BYTES", 20_000)


@pytest.mark.parametrize("layout", ["zip", ".", "outputs"])
def test_districts_get_the_last_fitted_estimates(tmp_path, layout):
    imported = import_naomi(laid_out(tmp_path, naomi_package(), layout))
    study = imported.study
    local = study.prevalence.query("source == 'Naomi'").set_index("area_id")
    assert (local.index.tolist(), set(local["year"])) == (DISTRICTS, {2018})
    assert local.loc["D0", ["mean", "lower", "upper"]].tolist() == [0.081, 0.0729, 0.0891]
    coverage = study.art.set_index("area_id").loc["D1"]
    assert coverage[["coverage", "lower", "upper"]].tolist() == [0.68, 0.612, 0.748]
    assert study.population.query("area_id == 'D0'")["population"].tolist() == [10_000] * 3
    women = study.by_group["population"].query("area_id == 'D0' and sex == 'female'")
    assert women.query("year == 2018")["population"].tolist() == [2000, 3000, 1000]
    assert study.by_group["prevalence"].query("area_id == 'D0'")["age_from"].tolist() == [50, 50]
    assert set(study.by_group["cascade"]["aware"]) == {0.85}
    for words in ("meta_area.csv", "indicators incidence", "CY2016Q1, CY2019Q3"):
        assert words in " ".join(imported.report.left_out)


def test_larger_districts_take_their_own_rows(tmp_path):
    study = import_naomi(laid_out(tmp_path, naomi_package()), district_level=2).study
    local = study.prevalence.query("source == 'Naomi'")
    assert local["mean"].tolist() == [0.041, 0.051, 0.061, 0.071]


def test_streaming_gives_the_same_study(tmp_path, request):
    whole = import_naomi(laid_out(tmp_path, naomi_package())).study
    request.getfixturevalue("streamed")
    pieces = import_naomi(tmp_path).study
    for kind in whole.by_group:
        pd.testing.assert_frame_equal(whole_table(pieces, kind), whole_table(whole, kind))


@pytest.mark.usefixtures("streamed")
def test_a_fault_deep_in_the_stream_has_its_own_row_and_unused_cells_are_not_checked(tmp_path):
    rows = naomi_indicators().astype({"mean": object})
    rows.loc[rows["indicator"] == "incidence", "mean"] = "none"
    at = rows.query("indicator == 'prevalence' and calendar_quarter == 'CY2018Q4'").index[-1]
    rows.loc[at, "mean"] = 15.1
    with pytest.raises(InputError) as raised:
        import_naomi(laid_out(tmp_path, naomi_package(rows)))
    (problem,) = raised.value.problems
    assert (problem.file, problem.row) == ("outputs.zip/top/indicators.csv", at + 2)
    assert "D7" in problem.cause


@pytest.mark.usefixtures("streamed")
def test_a_stream_that_is_cut_short_is_refused(tmp_path):
    members = naomi_package()
    members["indicators.csv"] = members["indicators.csv"][:-40]
    with pytest.raises(InputError, match="cut short or damaged after row"):
        import_naomi(laid_out(tmp_path, members))


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_ROWS_KEPT"])
def test_a_package_past_the_limits_is_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(indicators, limit, 100)
    with pytest.raises(InputError, match=r"the limit is|over 100 rows"):
        import_naomi(laid_out(tmp_path, naomi_package()))


def test_inputs_come_before_the_outputs_that_were_fitted_to_them(tmp_path):
    (naomi_folder(tmp_path) / "outputs.zip").write_bytes(zipped(naomi_package()))
    imported = import_naomi(tmp_path)
    assert "Naomi" not in set(imported.study.prevalence["source"])
    assert "outputs.zip" in " ".join(imported.report.left_out)


@pytest.mark.parametrize(("factor", "calibrated"), [(100, True), (1, False)])
def test_the_workbook_gives_counts_only_to_a_whole_country(tmp_path, factor, calibrated):
    rows = naomi_indicators()
    rows.loc[rows["indicator"] == "population", "mean"] *= factor
    (tmp_path / "outputs.zip").write_bytes(zipped(naomi_package(rows)))
    imported = import_naomi(tmp_path / "outputs.zip", workbook=workbook(tmp_path / "book.xlsx"))
    study = imported.study
    assert study.settings.last_year == 2018
    assert set(study.art.query("area_id == 'MWI'")["coverage"]) == {0.6}
    people = study.population.query("area_id == 'MWI' and year == 2018")["population"].item()
    assert people == pytest.approx(80_000 * factor)
    assert (len(study.calibration) > 0, not imported.report.doubts) == (calibrated, calibrated)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows.query("indicator != 'prevalence'"), "no prevalence for adults"),
        (lambda rows: rows.query("indicator != 'population'"), "no population aged 15-49"),
        (lambda rows: rows.query("area_id != 'D3'"), r"no population .* District 3 \(D3\)"),
        (lambda rows: rows.drop(columns="sex"), "no column sex"),
    ],
)
def test_faults_are_named(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        import_naomi(laid_out(tmp_path, naomi_package(change(naomi_indicators()))))
