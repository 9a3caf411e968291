import shutil

import pandas as pd
import pytest

from data.problems import InputError
from data.study.reading import read_study
from data.study.schema import COLUMNS
from tests.studies import made_up_folder

ART = "area_id,year,on_art,coverage,final\n"
PREVALENCE = "area_id,year,mean,lower,upper,sample_size,source\nAAA,2018,0.1,,,,\n"
POPULATION = (
    "area_id,year,population,aged_15,background_mortality\n"
    "AAA_1_1,2010,50000,,\nAAA_1_2,2010,70000,,\n"
)
ANC = "area_id,year,tested,positive\n"
CALIBRATION = "area_id,year,deaths,deaths_lower,deaths_upper\n"


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    return made_up_folder(tmp_path_factory.mktemp("template") / "study", provinces=1)


@pytest.fixture
def folder(template, tmp_path):
    return shutil.copytree(template, tmp_path / "Étude (1)")


@pytest.fixture
def read(folder):
    """Read the study with some files replaced."""

    def read(**texts):
        for stem, text in texts.items():
            name = "study.toml" if stem == "study" else f"{stem}.csv"
            (folder / name).write_text(text, encoding="utf-8")
        return read_study(folder)

    return read


def problems(read, **texts):
    with pytest.raises(InputError) as caught:
        read(**texts)
    assert all(problem.remedy for problem in caught.value.problems)
    return [str(problem) for problem in caught.value.problems]


def test_reference_study(reference):
    study = read_study(reference / "low")
    assert (study.countries, study.leaves, study.warnings) == (["C"], ["D"], ())
    assert list(study.areas["country_id"]) == ["C"] * 3
    expected = pd.read_csv(reference / "low" / "prevalence.csv")
    pd.testing.assert_frame_equal(study.prevalence[expected.columns], expected, check_dtype=False)
    assert study.settings.model.art_eligibility[2008] == 250
    for kind, columns in COLUMNS.items():
        assert list(getattr(study, kind).columns) == ["area_id", "year", *columns]


def test_malawi(public):
    study = read_study(public / "malawi-study")
    assert len(study.leaves) == 28
    [warning] = study.warnings
    assert "differ by more than their sizes can explain" in warning.cause
    for kind in COLUMNS:
        expected = pd.read_csv(public / "malawi-study" / f"{kind}.csv").select_dtypes("number")
        assert list(getattr(study, kind)[expected.columns].sum()) == pytest.approx(
            list(expected.sum())
        )


def test_reading_writes_nothing(folder):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert read_study(folder).folder == folder
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


FAULTY_ROWS = [
    ("prevalence", "AAA_1_3,1980,0.1,,,,", '"AAA_1_3" is not in the boundaries'),
    ("prevalence", "Azana,1981,0.1,,,,", "The nearest is Azania (AAA)"),
    ("prevalence", ",1982,0.1,,,,", "area_id is empty"),
    ("prevalence", "AAA,2051,0.1,,,,", "outside 1970-2050"),
    ("prevalence", "AAA,1984,12.5,,,,", "may be in percent"),
    ("prevalence", "AAA,1985,1,,,,", "everybody has HIV"),
    ("prevalence", "AAA,1986,-99,,,,", "negative"),
    ("prevalence", "AAA,1987,0,,,,", "mean is 0, with no sample_size"),
    ("prevalence", "AAA,1988,0.1,,,0,", "sample_size is 0"),
    ("prevalence", "AAA,1989,0.1,0.12,0.08,,", "swapped"),
    ("prevalence", "AAA,1990,0.2,0.08,0.12,,", "outside its bounds, 0.08 to 0.12"),
    ("prevalence", "AAA,1991,0.1,0.1,0.1,,", "no uncertainty"),
    ("prevalence", "AAA,1992,0.1,0,0.1,,", "more digits"),
    ("prevalence", "AAA,1993,0.1,0.08,,,", "lower is given, but upper is empty"),
    ("prevalence", "AAA,1994,,0.08,0.12,,", "but mean is empty"),
    ("prevalence", "AAA,2018,0.2,,,,", "Azania (AAA) in 2018 is also in row 2"),
    ("population", "AAA,1996,0,,", "population is 0"),
    ("population", "AAA,1997,120000,90000,", "over half"),
    ("population", "AAA,1998,120000,0.05,", "looks like a share"),
    ("population", "AAA,1999,120000,,4", "4 per 1,000"),
    ("art", "AAA,2000,-5,,", "cannot be a number of people"),
    ("art", "AAA,2001,,45,", "may be in percent"),
    ("art", "AAA,2002,100,,maybe", "neither true nor false"),
    ("art", "AAA_1,2003,100,,true", "cannot be final"),
    ("art", "AAA_1_1,2031,100,,true", "after project_to (2030)"),
    ("anc", "AAA,2005,10,100", "more than tested"),
    ("anc", "AAA,2006,10,", "positive is empty"),
    ("calibration", "AAA,2007,0,,", "deaths is 0"),
    ("calibration", "AAA,2008,100,110,120", "outside its bounds"),
    ("calibration", "AAA,2009,100,,120", "deaths_lower is empty"),
]


def test_each_faulty_row_gets_one_message_with_its_place(read):
    texts = {
        "prevalence": PREVALENCE,
        "population": POPULATION,
        "art": ART + "AAA,2018,5000,,\n",
        "anc": ANC + "AAA,2018,50,5\n",
        "calibration": CALIBRATION,
    }
    expected = {}
    for kind, row, message in FAULTY_ROWS:
        texts[kind] += row + "\n"
        expected[f"{kind}.csv, row {len(texts[kind].splitlines())}"] = message
    found = [problem.split(": ", 1) for problem in problems(read, **texts)]
    assert sorted(place for place, _ in found) == sorted(expected)
    for place, message in found:
        assert expected[place] in message


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"population": POPULATION.rsplit("AAA_1_2")[0]}, "no population for Azania District 1.2"),
        ({"prevalence": "area_id,year,mean\nAAA,1990,0.1"}, "no prevalence between 1995"),
        ({"art": ART + "AAA_1_1,2010,50,,true"}, "For Azania (AAA) there is no ART"),
        ({"art": "area_id,year,patients\nAAA,2010,5"}, "no column on_art or coverage"),
        ({"art": "area_id,year,on_art\nAAA,2010,0.4"}, "look like fractions"),
        ({"art": "area_id,year,on_art (%)\nAAA,2010,40"}, "says percent"),
        ({"art": "area_id,2010,2011\nAAA,40,50"}, "whether they hold on_art or coverage"),
        ({"art": "area_id,2010,2011 est\nAAA,400,500"}, "no plain years: 2011_est"),
        ({"anc": "area_id,year,tested\nAAA,2010,500"}, "no column positive"),
        ({"anc": ANC + "AAA,2010,500,0.1"}, "look like fractions"),
        ({"study": "format = 3\nnew_setting = 1"}, "Install a newer HIV Atlas"),
        ({"study": "title = “Mine”"}, "line 1"),
        ({"study": "[model.countries.ZZZ]\nmethod = 'exact'"}, "ZZZ, which is no country"),
    ],
)
def test_a_faulty_file_gets_one_message(read, texts, message):
    [problem] = problems(read, **texts)
    assert message in problem


def test_all_problems_are_told_at_once(read, folder):
    (folder / "areas.geojson").write_text("{", encoding="utf-8")
    (folder / "population.csv").rename(folder / "population 2020.csv")
    found = problems(read, prevalence=PREVALENCE + "AAA,x,12,,,,", art="", study="seed = -1")
    assert [problem.split(":")[0] for problem in found] == [
        "population.csv",
        "areas.geojson",
        "prevalence.csv, row 3",
        "prevalence.csv, row 3",
        "art.csv",
        "study.toml",
    ]
    assert "If population 2020.csv is meant" in found[0]


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (
            {"prevalence": PREVALENCE + "AAA,2018,0.1,,,,"},
            "row 3: Azania (AAA) in 2018 is also in row 2; it is counted once",
        ),
        ({"prevalence": PREVALENCE + "AAA,2017,NA,,,,"}, "row 3: The row has no mean"),
        ({"prevalence": PREVALENCE + "\nSource: a survey,,,,,,"}, 'row 4: "Source: a survey" is'),
        ({"prevalence": "area_id,year,mean,samplesz\nAAA,2018,0.1,9"}, "If it holds sample_size"),
        ({"prevalence": "area_id,year,mean\nAAA,2018,0.9"}, "read as 90% of people"),
        ({"art": ART + "AAA,2018,5000,0.5,"}, "on_art is used"),
        ({"art": ART + "AAA,2018,,1.2,"}, "more people on ART than living with HIV"),
        ({"art": ART + "AAA,2018,50,,\nAAA,2020,60,,"}, "set last_year = 2020"),
        ({"population": POPULATION + "AAA_1,2010,250000,,"}, "add up to 120,000"),
        ({"population": POPULATION.replace("000", "")}, "in thousands"),
        ({"anc": ANC + "AAA,1992,50,5"}, "Rows before 1995 are not used"),
        ({"anc": ANC + "AAA,2010,0,0"}, "Nobody was tested"),
        ({"calibration": CALIBRATION + "AAA,2018,9,,\nAAA,2020,8,,"}, "for 2020 are not used"),
        ({"calibraton": CALIBRATION}, "calibraton.csv: The file is not read"),
    ],
)
def test_what_is_left_out_or_doubtful_gets_a_warning(read, texts, message):
    study = read(**texts)
    [warning] = study.warnings
    assert message in str(warning)
    assert not study.prevalence.duplicated().any()
    assert study.prevalence["mean"].notna().all()
    assert (study.art["on_art"].isna() != study.art["coverage"].isna()).all()


def test_prevalence_rows_of_every_kind(read):
    rows = "AAA,2018,0.12,,,900,DHS\nAAA_1_1,2018,0,0,0.01,300,DHS\nAAA_1_2,2018,0.01,0,0.02,,\n"
    study = read(prevalence=PREVALENCE + rows)
    assert list(study.prevalence["source"]) == ["", "DHS", "DHS", ""]
    zero, rounded = study.prevalence.iloc[2], study.prevalence.iloc[3]
    assert (zero["mean"], zero["sample_size"]) == (0, 300)
    assert zero[["lower", "upper"]].isna().all()
    assert rounded["lower"] == pytest.approx(0.004675, abs=1e-6)  # probits -2.599, -2.326, -2.054
    assert "lower is 0" in str(study.warnings[0])


def test_art_at_changing_levels_above_plhiv_and_final(read):
    rows = "AAA_1,2010,900,,\nAAA_1_1,2011,9000000,,\nAAA_1_2,2011,,45%,\n"
    study = read(art=ART + rows + "AAA_1_1,2011,700,,TRUE\nAAA_1_1,2025,,0.9,yes\n")
    assert study.art.iloc[:, :5].fillna(0).to_numpy().tolist() == [
        ["AAA_1", 2010, 900, 0, False],
        ["AAA_1_1", 2011, 9e6, 0, False],
        ["AAA_1_1", 2011, 700, 0, True],
        ["AAA_1_1", 2025, 0, 0.9, True],
        ["AAA_1_2", 2011, 0, 0.45, False],
    ]
    assert not study.warnings


def test_years_as_columns(read):
    long = read(
        population="area_id,year,population\nAAA_1_1,2010,5000\nAAA_1_1,2011,5100\nAAA_1_2,2011,7e3",
        prevalence="area_id,year,mean,lower,upper\nAAA,2017,0.1,0.09,0.11\nAAA,2018,0.2,,",
        art="area_id,year,coverage\nAAA,2017,0.4\nAAA,2018,0.5",
    )
    wide = read(
        population="Population\narea_id,2010,2011\nAAA_1_1,5000,5100\nAAA_1_2,,7000",
        prevalence="Area ID,what,X2017,X2018\nAAA,Mean,0.1,0.2\nAAA,Lower,0.09,\nAAA,Upper,0.11,NA",
        art="area_id;2017;2018\nAAA;40%;50%",
    )
    for kind in ("population", "prevalence", "art"):
        pd.testing.assert_frame_equal(getattr(wide, kind), getattr(long, kind))
    assert list(read(art='area_id,2017,2018\nAAA,90,"1,200"').art["on_art"]) == [90, 1200]


def test_years_as_columns_keep_their_row_numbers(read):
    text = "area_id,2010,2011\nAAA_1_1,5000,5100\nAAA_1_2,7000,many\nAAA_1_1,5000,9000"
    found = problems(read, population=text)
    assert 'row 3: population is "many"' in found[0]
    assert "row 4: Azania District 1.1 (AAA_1_1) in 2011 is also in row 2" in found[1]


def test_names_serve_as_keys_where_there_are_no_ids(read):
    study = read(art="area_name,year,on_art\nAZANIA,2018,5000")
    assert list(study.art["area_id"]) == ["AAA"]
    [problem] = problems(read, art="area_name,year,on_art\nAtlantis,2018,5000")
    assert 'No area in the boundaries is named "Atlantis"' in problem


def test_a_study_needs_no_settings(folder):
    (folder / "study.toml").unlink()
    settings = read_study(folder).settings
    assert (settings.title, settings.last_year, settings.simulated) == ("Étude (1)", 2018, False)


def test_settings_saved_by_notepad(folder):
    (folder / "study.toml").write_bytes('title = "Côte"\r\n'.encode("utf-16"))
    assert read_study(folder).settings.title == "Côte"


def test_files_are_found_whatever_their_case_and_kind(folder):
    expected = read_study(folder).art
    pd.read_csv(folder / "art.csv").to_excel(folder / "ART.XLSX", index=False)
    with pytest.raises(InputError, match="Several files could be meant"):
        read_study(folder)
    (folder / "art.csv").unlink()
    pd.testing.assert_frame_equal(read_study(folder).art, expected)


def test_what_is_no_study_folder(tmp_path, template):
    for path in (tmp_path, tmp_path / "absent", template / "art.csv"):
        with pytest.raises(InputError, match="Give the folder that holds"):
            read_study(path)
