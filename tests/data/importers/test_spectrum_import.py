import csv
import zipfile

import numpy as np
import pytest

from data.importers.spectrum.importer import import_spectrum
from data.problems import InputError
from data.study.reading import read_study
from tests.data.importers.made_up import spectrum_file, zipped

REGIONS = ("central", "northern", "southern")


def own_figures(path, tag, year):
    """By sex and age, read apart from the importer."""
    with zipfile.ZipFile(path) as archive:
        (member,) = (name for name in archive.namelist() if name.endswith(".DP"))
        lines = archive.read(member).decode(errors="replace").splitlines()
    at = next(at for at, line in enumerate(lines) if line.startswith(f"<{tag}>"))
    rows = csv.reader(lines[at + 3 : at + 165])
    return np.array([float(row[3 + year - 1970]) for row in rows]).reshape(2, 81)


def region_file(public, region):
    return public / "spectrum-more" / f"demo_mwi2024_{region}_small.pjnz"


@pytest.mark.parametrize(
    ("file", "country", "at_year_end"),
    [
        ("naomi-malawi/demo_mwi2024_v6.36.PJNZ", "MWI", True),
        ("spectrum-more/SouthAfrica.PJNZ", "ZAF", True),
        ("spectrum/demo_mwi2019.PJNZ", "MWI", False),
        ("spectrum/Botswana2018.PJNZ", "BWA", False),
        ("spectrum-more/Botswana2019.PJNZ", "BWA", False),
    ],
)
def test_real_files_keep_their_totals(public, file, country, at_year_end):
    def mean_of(tag, *years):
        return np.mean([own_figures(public / file, tag, year) for year in years], axis=0)

    imported = import_spectrum(public / file)
    study = imported.study
    stock, flow = ([2015, 2016], [2016]) if at_year_end else ([2016], [2016, 2017])
    plhiv, deaths = mean_of("HIVBySingleAge MV2", *stock), mean_of("AidsDeathsByAge MV2", *flow)
    targets = study.calibration.set_index("year").loc[2016]
    assert targets["plhiv"] == pytest.approx(plhiv[:, 15:50].sum(), abs=0.06)
    assert targets["deaths"] == pytest.approx(deaths[:, 15:50].sum(), abs=0.06)
    women = study.by_group["calibration"].query("year == 2016 and sex == 'female'")
    expected = [plhiv[1, ages].sum() for ages in (slice(15, 25), slice(25, 50), slice(50, 81))]
    assert women["plhiv"].tolist() == pytest.approx(expected, abs=0.06)
    people = study.by_group["population"].query("year == 2016")["population"]
    assert people.sum() == pytest.approx(mean_of("BigPop MV3", *stock)[:, 15:].sum(), abs=2)
    adults = study.by_group["art"].query("year == 2016")
    assert adults["sex"].tolist() == ["female", "male"]
    assert 0.6 < study.art.set_index("year").loc[2016, "on_art"] / adults["on_art"].sum() < 0.9
    assert (list(study.cohorts), study.settings.format) == ([country], 2)
    assert "rest on national figures" in " ".join(study.settings.notes)
    assert not imported.report.doubts


def test_the_files_own_uncertainty_is_used(public):
    imported = import_spectrum(public / "spectrum" / "Botswana2018.PJNZ")
    prevalence = imported.study.prevalence.set_index("year").loc[2016]
    assert prevalence["lower"] / prevalence["mean"] == pytest.approx(0.921, abs=0.001)
    assert prevalence["upper"] / prevalence["mean"] == pytest.approx(1.073, abs=0.001)
    targets = imported.study.calibration.set_index("year").loc[2016]
    assert targets["new_infections_lower"] / targets["new_infections"] == pytest.approx(0.73, 0.03)
    assert "plus or minus" not in str(imported.report)
    later = import_spectrum(public / "spectrum-more" / "Botswana2019.PJNZ")
    assert "analysis of 2018-03-23 still holds" in str(later.report)


@pytest.mark.parametrize(
    "file",
    ["naomi-malawi/demo_mwi2024_v6.36.PJNZ", "spectrum/demo_mwi2019.PJNZ"],
)
def test_both_layouts_of_the_cascade(public, file):
    study = import_spectrum(public / file).study
    women = study.by_group["cascade"].query("sex == 'female'").set_index("year")
    assert women["vl_tested"].dropna().iloc[:1].to_dict() == {2012: 3601}
    assert 0.85 < women.loc[2018, "aware"] < 0.97
    assert women.index.max() == study.settings.last_year


def test_malawis_regions_are_its_provinces(public, tmp_path):
    files = {f"{region}.pjnz": region_file(public, region).read_bytes() for region in REGIONS}
    (tmp_path / "all.zip").write_bytes(zipped(files))
    import_spectrum(tmp_path / "all.zip", tmp_path / "study")
    study = read_study(tmp_path / "study")
    plhiv = study.calibration.query("year == 2018").set_index("area_id")["plhiv"]
    assert plhiv["MWI"] == pytest.approx(768_161, abs=1)
    assert plhiv.drop("MWI").tolist() == pytest.approx([226_195, 74_752, 467_214], abs=1)
    assert set(study.cohorts) == set(plhiv.index)
    loads = study.by_group["cascade"].query("year == 2012 and sex == 'female'")
    assert loads["vl_tested"].sum() == 3601  # each file holds the nation's


def files_of(tmp_path, *options):
    for at, each in enumerate(options):
        (tmp_path / f"{at}.PJNZ").write_bytes(spectrum_file(**each))
    return sorted(tmp_path.glob("*.PJNZ"))


def test_regions_of_other_names_must_add_up_to_the_country(tmp_path):
    regions = [{"region": n, "name": f"Zone {n}", "scale": 30} for n in (1, 2, 3)]
    files = files_of(tmp_path, *regions)
    with pytest.raises(InputError, match=r"% of the .* bundled population of Malawi"):
        import_spectrum(files[:2])
    imported = import_spectrum(files)
    assert set(imported.study.calibration["area_id"]) == {"MWI"}
    assert len(imported.report.unmatched) == 3

    names = enumerate(REGIONS, start=1)
    aliases = tmp_path / "aliases.csv"
    aliases.write_text("country,name,area\n" + "".join(f"MWI,Zone {n},{to}\n" for n, to in names))
    assert len(set(import_spectrum(files, aliases=aliases).study.calibration["area_id"])) == 4


def test_several_countries_keep_their_own_settings(tmp_path):
    study = import_spectrum(files_of(tmp_path, {"scale": 100}, {"country": 72, "scale": 15})).study
    assert study.countries == ["BWA", "MWI"]
    assert study.settings.model.for_country("BWA").art_transmission_reduction == 0.75


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([{"region": 1, "name": "Central"}, {"region": 2, "name": "Southern"}], "for Northern"),
        ([{}, {"region": 1}], "cover the same people"),
        ([{"country": 250}], "no bundled boundaries .* 250"),
        ([{"saved": 0}], "does not say when it was saved"),
        ([], "No Spectrum file"),
    ],
)
def test_faults_are_named_and_nothing_is_written(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        import_spectrum(files_of(tmp_path, *options), tmp_path / "out")
    assert not (tmp_path / "out").exists()
