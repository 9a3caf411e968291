"""Every fault of a study is told in whole messages, which a catalogue can translate."""

import re
import shutil
from pathlib import Path

import pytest

from data.problems import InputError
from data.study.reading import read_study
from data.study.schema import TABLES
from data.study.settings import ModelSettings, Settings
from tests.data.study.test_reading import ANC, ART, CALIBRATION, FAULTY_ROWS, POPULATION, PREVALENCE
from tests.pseudo_language import bypassed, in_pseudo_language
from tests.studies import made_up_folder

HEADERS = {"prevalence": PREVALENCE, "population": POPULATION, "art": ART, "anc": ANC}
HEADERS["calibration"] = CALIBRATION
FAULTY = {
    f"{kind}.csv": header + "\n".join(row for of, row, _ in FAULTY_ROWS if of == kind)
    for kind, header in HEADERS.items()
}
CASES = Path(__file__).with_name("cases")
AREAS = (CASES / "hxl-row" / "areas.geojson").read_text("utf-8")
FAULTS = [
    FAULTY,
    {
        "areas.geojson": "{",
        "population.csv": "",
        "prevalence.csv": 'area_id,year,mean\n"AAA',
        "art.csv": "area_id,year,year\n",
        "anc.xlsx": "PK\3\4",
        "calibration.csv": "area_id,year\nAAA,2018",
        "cohorts.json": "{}}",
        "study.toml": "= 1",
    },
    {
        "areas.geojson": AREAS.replace('"P"}', '"Q"}').replace(
            '"area_level": 1', '"area_level": 7'
        ),
        "art.csv": "area_id,year,on_art\n" + "D1,FY17,xx\n" * 9,
        "study.toml": "seed = -1\ntitel = 1\nnotes = 3\nsimulated = 5\n[model]\nmethod = 1\n"
        "zzz = 1\n"
        "initial_cd4 = [1, 1, 0, 0, 0, 0, 0]\nprogression = [1]",
    },
    {
        "prevalence.csv": "area_id,year,sex,age,mean\nAAA,2018,zz,yy,0.1\nAAA,2018,f,15-24,0.1\n"
        "AAA,2018,f,20-29,0.1",
        "art.csv": "area_name,2017,2018\nAzanai,40,50",
        "study.toml": "first_year = 2020\nlast_year = 1990",
    },
    {
        "population.csv": POPULATION + "AAA,2010,900,,\nTotal,,5,,",
        "prevalence.csv": "area_id,year,mean,sample_size,samplesz\nAAA_1_1,2017,0.02,900,\n"
        "AAA_1_1,2018,0.9,900,\nAAA,1990,0.1,,",
        "art.csv": ART + "AAA,2017,500,0.5,\nAAA,2018Q1,9000,,\nAAA,2021,9000,,",
        "calibration.csv": "area_id,year,plhiv\nAAA,2018,900000\nAAA,2030,5",
        "cascade.csv": "area_id,year,aware\nAAA,2018,0.9",
    },
]
OURS = [*TABLES, *(column for columns in TABLES.values() for column in columns)]
OURS += [*Settings.model_fields, *ModelSettings.model_fields, "fast exact area_id csv toml"]


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    return made_up_folder(tmp_path_factory.mktemp("template") / "study", provinces=1)


@pytest.mark.parametrize("files", FAULTS, ids=range(len(FAULTS)))
def test_no_words_bypass_the_catalogue(template, tmp_path, files):
    folder = shutil.copytree(template, tmp_path / "study")
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")
    try:
        problems = read_study(folder).warnings
    except InputError as error:
        problems = error.problems
    assert len(problems) >= 7
    own = [*OURS, *files, *files.values(), "Azania Province District AAA"]
    with in_pseudo_language():  # problems found in one language can be told in another
        for problem in problems:
            assert not bypassed(problem, own), problem
            assert not re.search("[{}…]", str(problem))
