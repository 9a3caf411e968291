"""However a study's files are damaged, the result is a sound study or a plain message."""

import random
import re

import pandas as pd
import pytest

from data.problems import InputError
from data.study.art_file import read_art_file
from data.study.reading import read_study
from data.study.writing import make_study, write_study
from tests.studies import made_up_parts

ROUNDS = pytest.mark.parametrize("rounds", [4, pytest.param(40, marks=pytest.mark.slow)])
ODD_WORDS = (
    *("", " ", "NA", "0", "1", "-1", "0.5", "1,5", "1.234", "50%", "1e308", "1e-320", "nan", "inf"),
    *("2018", "1900", "9" * 30, "true", "null", "[]", "{}", "[1]", '"', "'", ",", ";", "\n", "\0"),
    *(
        "{x}",
        "é",
        "\\ud800",
        "=1+1",
        "AAA",
        "AAA_1",
        "TOTAL",
        "year",
        "area_id",
        "mean",
        "geometry",
    ),
)
TABLES = ("population.csv", "prevalence.csv", "art.csv", "anc.csv", "calibration.csv")
WIDE = b"area_id,indicator,2017,2018\nAAA,mean,0.1,0.2\nAAA,lower,0.05,0.1\nAAA,upper,0.2,0.3\n"
OTHERS = {
    "wide": ("prevalence.csv", WIDE),
    "groups": (
        "calibration.csv",
        b"area_id,year,sex,age,plhiv\nAAA,2018,both,15+,9000\nAAA,2018,F,15-49,4000\n"
        b"AAA,2018,M,15-49,3000\nAAA,2018,F,50+,1200\n",
    ),
    "periods": (
        "anc.csv",
        b"orgunit,period,tested,positive\nAAA,2018Q1,90,8\nAAA,201804,30,2\nAAA,2017,400,30\n",
    ),
    "cascade": ("cascade.csv", b"area_id,year,aware,vl_tested,vl_suppressed\nAAA,2018,0.9,50,45\n"),
}


def mutated(content, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        words = list(re.finditer(rb"[\w.]+", content))
        lines = content.splitlines(keepends=True)
        if not words:
            break
        word, odd = rng.choice(words), rng.choice(ODD_WORDS).encode()
        at, line = rng.randrange(len(content)), rng.randrange(len(lines))
        one_word = content[: word.start()] + odd + content[word.end() :]
        content = rng.choice(
            [
                *[one_word] * 4,
                content.replace(word[0], odd),
                content[:at],
                content[:at] + rng.randbytes(1) + content[at + 1 :],
                b"".join(lines[:line] + lines[line + 1 :]),
                b"".join([*lines, lines[line]]),
            ]
        )
    return content


def assert_sound(study):
    settings, prevalence, art = study.settings, study.prevalence, study.art
    assert settings.first_year <= settings.baseline_year <= settings.last_year
    assert 1995 <= settings.last_year <= settings.project_to <= 2050
    assert study.areas.is_valid.all()
    assert set(study.leaves) <= set(study.population["area_id"])
    assert (study.population["population"] > 0).all()
    assert prevalence["mean"].between(0, 1, inclusive="left").all()
    assert ((prevalence["mean"] > 0) | (prevalence["sample_size"] > 0)).all()
    bounded = prevalence.dropna(subset=["lower", "upper"], how="all")
    assert bounded.eval("0 < lower <= mean <= upper < 1 and lower < upper").all()
    assert (art["on_art"].isna() != art["coverage"].isna()).all()
    assert not art.duplicated(["area_id", "year", "source", "final"]).any()
    assert study.anc.eval("0 <= positive <= tested and tested > 0").all()
    everyone = (study.population, prevalence, art, study.anc, study.calibration)
    for table in (*everyone, *study.by_group.values()):
        assert set(table["area_id"]) <= set(study.areas.index)
        assert table["year"].between(1970, 2050).all()


@pytest.fixture(scope="module")
def study():
    areas, tables, settings = made_up_parts(
        provinces=1, format=2, model={"art_eligibility": {2005: 250}}
    )
    tables = {kind: table.query("year > 2015") for kind, table in tables.items()}
    keys = pd.DataFrame({"area_id": "AAA", "year": [2016, 2018]})
    tables["anc"] = keys.assign(tested=900, positive=80)
    tables["calibration"] = keys.assign(deaths=900, deaths_lower=700, deaths_upper=1200)
    return make_study(areas, tables, settings)


@pytest.fixture
def folder(study, tmp_path):
    write_study(study, tmp_path)
    return tmp_path


@ROUNDS
@pytest.mark.parametrize("name", [*TABLES, *OTHERS, "art.xlsx", "areas.geojson", "study.toml"])
def test_a_damaged_study(folder, name, rounds):
    path = folder / name
    if name in OTHERS:
        path = folder / OTHERS[name][0]
        path.write_bytes(OTHERS[name][1])
    elif name == "art.xlsx":
        pd.read_csv(folder / "art.csv").to_excel(path, index=False)
        (folder / "art.csv").unlink()
    original, rng = path.read_bytes(), random.Random(f"{name} {rounds}")
    # Or a reader that refused everything would pass.
    assert_sound(read_study(folder))
    refused = 0
    for _ in range(rounds):
        path.write_bytes(mutated(original, rng))
        try:
            study = read_study(folder)
        except InputError as error:
            refused += 1
            assert all(problem.file and problem.cause for problem in error.problems)
        else:
            assert_sound(study)
    if rounds > 10 and path.suffix == ".csv":
        assert 0 < refused < rounds


@ROUNDS
@pytest.mark.parametrize(
    "original", [b"year,on_art,coverage\n2017,950,\n2018,,0.5\n", b"2017;2018\n950;12500\n"]
)
def test_a_damaged_art_file(original, rounds):
    rng = random.Random(original)
    for _ in range(4 * rounds):
        try:
            art = read_art_file(mutated(original, rng), "art.csv")
        except InputError as error:
            assert error.problems
        else:
            assert art["year"].is_unique
            assert (art["on_art"].fillna(art["coverage"]) >= 0).all()
