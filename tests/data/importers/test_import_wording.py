"""What the Spectrum, Naomi and IHME importers say, in a language that shows bypassed text."""

import pandas as pd
import pytest

from data.importers.ihme.importer import import_ihme
from data.importers.naomi.importer import import_naomi
from data.importers.spectrum.importer import import_spectrum
from data.problems import InputError
from tests.data.importers.made_up import (
    ihme_files,
    ihme_rows,
    naomi_folder,
    naomi_indicators,
    naomi_package,
    naomi_tables,
    spectrum_file,
    zipped,
)
from tests.pseudo_language import bypassed, in_pseudo_language

# Names of files, areas, columns and blocks.
OWN = (
    "csv zip geojson PJNZ MWI Malawi Zambia Country Province Zone District DHS PHIA CY Spectrum "
    "outputs indicators meta_area fit model_options incidence DistOfHIV MV ihme shapes people "
    "boundaries population treated age_group art_current"
)


def from_inputs(folder):
    survey = naomi_tables()["survey"]
    by_sex = pd.concat([survey.assign(sex="female"), survey.assign(sex="male")])
    art = naomi_tables()["art"].assign(art_current_adjusted=400)
    folder = naomi_folder(folder, survey=by_sex, art=art, anc=None)
    return import_naomi(folder, district_level=2, leave_out_surveys=["DHS2010"])


def from_outputs(folder, rows=None):
    (folder / "outputs.zip").write_bytes(zipped(naomi_package(rows)))
    (folder / "a.PJNZ").write_bytes(spectrum_file())
    return import_naomi(folder)


def from_spectrum(folder, content=None):
    (folder / "a.PJNZ").write_bytes(content or spectrum_file(version="5.9"))
    return import_spectrum(folder / "a.PJNZ")


def from_ihme(folder, rows=None):
    prevalence, boundaries, population, art = ihme_files(folder, rows)
    return import_ihme(prevalence, boundaries, population=population, art=art)


@pytest.mark.parametrize("make", [from_inputs, from_outputs, from_spectrum, from_ihme])
def test_reports(tmp_path, make):
    with in_pseudo_language():
        imported = make(tmp_path)
        settings = imported.study.settings
        text = " ".join([str(imported.report), *settings.notes, settings.source])
    assert bypassed(text, [OWN]) == []


@pytest.mark.parametrize(
    "make",
    [
        import_naomi,
        lambda path: import_naomi(naomi_folder(path, spectrum=spectrum_file(country=894))),
        lambda path: import_naomi(naomi_folder(path, spectrum=spectrum_file(region=10))),
        lambda path: import_naomi(naomi_folder(path), last_year=2040),
        lambda path: import_naomi(
            naomi_folder(path, art=naomi_tables()["art"][:2].assign(art_current=-1, age_group="?"))
        ),
        lambda path: from_outputs(path, naomi_indicators().query("area_id != 'D3'")),
        lambda path: from_spectrum(path, spectrum_file(region=4)),
        lambda path: from_spectrum(path, spectrum_file(scale=0)),
        lambda path: from_ihme(path, ihme_rows().assign(sex="Females")),
    ],
)
def test_refusals(tmp_path, make):
    blocks = "HIVBySingleAge NewInfectionsBySingleAge AidsDeathsByAge OnARTBySingleAge"
    with in_pseudo_language():
        with pytest.raises(InputError) as raised:
            make(tmp_path)
        assert bypassed(str(raised.value), [OWN, blocks, tmp_path]) == []
