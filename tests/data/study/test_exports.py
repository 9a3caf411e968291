"""Tables as other systems export them. The layouts are theirs; the figures are made up."""

import pytest

from data.problems import InputError
from tests.data.study.given import AREAS, by_group, figures, study_with

DHIS2_ART = [["AAA_1_1", 2018, 900], ["AAA_1_2", 2018, 2500]]


@pytest.mark.parametrize(
    "text",
    [
        "Data,Period,Organisation unit,Value\nOn ART,2018Q3,Bouaké,850\n"
        "On ART,2018Q4,Bouaké,900\nOn ART,2018Q4,Man,2500",
        "periodid,periodname,organisationunitid,organisationunitname,Currently on ART\n"
        "201812,December 2018,AAA_1_1,B,900\n201812,December 2018,AAA_1_2,M,2500",
        "periodid,organisationunitid,organisationunitname,on_art\n"
        "201812,O6uvp,Bouaké,900\n201812,fdc6u,Man,2500",
        "organisationunitname,November 2018,December 2018\nBouaké,880,900\nMan,2400,2500\n"
        "Total,3280,3400",
        "District;Année;File active\nBouaké;2018;900\nMan;2018;2 500\nEnsemble;2018;3 400",
        "area_id,period,on_art\n,,(people)\nAAA_1_1,2018,900\nAAA_1_2,2018,2500\nAAA_1_2,Total,2500",
        "area_id,2018\n,people\nAAA_1_1,900\nAAA_1_2,2500",
        "Distrito;Ano;Em TARV\nBouake;2018;900\nMan;2018;2500",
    ],
)
def test_people_on_art(text):
    assert figures(study_with(art=text).art, "on_art") == DHIS2_ART


def test_a_year_that_ends_early_is_pointed_out():
    study = study_with(art="area_id,period,on_art\nAAA,2018Q1,800\nAAA,2018Q2,900")
    assert list(study.art["on_art"]) == [900]
    assert [(w.row, "month 6" in w.cause) for w in study.warnings] == [(3, True)]


def test_antenatal_periods_are_added_up_once():
    study = study_with(
        anc="area_id,period,tested,positive\nAAA,2018Q1,90,9\nAAA,201802,30,3\nAAA,201804,20,1\n"
        "AAA,201805,10,2\nAAA,2017,400,30\nAAA,2017Q1,100,8"
    )
    assert figures(study.anc, "tested", "positive") == [
        ["AAA", 2017, 400, 30],
        ["AAA", 2018, 120, 12],
    ]


def test_a_quarter_s_deaths_are_not_a_year_s():
    with pytest.raises(InputError, match="row 2: The row is for part of a year"):
        study_with(calibration="area_id,year,deaths\nAAA,2018Q4,100")


def test_a_heading_says_which_namesake_is_meant():
    areas = AREAS.assign(area_name=["Azania", "Man", "Bouaké", "Man"])
    for heading, area_id in (("District", "AAA_1_2"), ("Région", "AAA_1")):
        study = study_with(areas=areas, art=f"{heading},year,on_art\nMan,2018,900")
        assert list(study.art["area_id"]) == [area_id]


def test_french_and_portuguese_headings():
    study = study_with(
        population="Distrito;Ano;População\nBouaké;2018;50 000\nMan;2018;150 000",
        prevalence="Pays;Année;Prévalence (%);Borne inférieure (%);Borne supérieure (%);Enquête\n"
        "Azania;2018;10,5;9;12;EDS",
    )
    assert list(study.population["population"]) == [50_000, 150_000]
    assert figures(study.prevalence, "mean", "lower", "upper", "source") == [
        ["AAA", 2018, 0.105, 0.09, 0.12, "EDS"]
    ]


def test_format_1_still_ignores_other_headings():
    table = "area_id,year,mean,ci_low,ci_high\nAAA,2018,0.1,0.09,0.11"
    assert study_with({"format": 1}, prevalence=table).prevalence["lower"].isna().all()
    assert list(study_with(prevalence=table).prevalence["lower"]) == [0.09]


def test_statcompiler():
    study = study_with(
        prevalence="Country,Survey,Characteristic,HIV prevalence among general population\n"
        "Azania,2018-19 DHS,Total,0.8\nAzania,2018-19 DHS,Residence : Urban,1.4\n"
        "Azania,2018-19 DHS,Region : Nord,0.5"
    )
    assert figures(study.prevalence, "mean") == [["AAA", 2018, 0.008], ["AAA_1", 2018, 0.005]]
    assert 3 in [warning.row for warning in study.warnings]


def test_the_dhs_api():
    study = study_with(
        prevalence="ISO3,Value,CountryName,SurveyYear,SurveyId,IndicatorId,CharacteristicLabel,"
        "DenominatorUnweighted,CILow,CIHigh\n"
        "AAA,5.0,Azania,2018,AZ2018DHS,HA_HIVP_B_HIV,Nord,3000,4.1,5.9\n"
        "AAA,3000,Azania,2018,AZ2018DHS,HA_HIVP_B_NUM,Nord,,,\n"
        "AAA,7.0,Azania,2018,AZ2018DHS,HA_HIVP_W_HIV,Total,1600,,"
    )
    assert figures(study.prevalence, "mean", "upper", "sample_size") == [
        ["AAA_1", 2018, 0.05, 0.059, 3000]
    ]
    assert by_group(study, "prevalence", "mean") == {("female", 15, 49): 0.07}


def test_aidsinfo_s_sheet_is_in_percent_and_holds_the_world():
    study = study_with(
        prevalence="Country,2017,2017_lower,2017_upper,2017_Footnote,2018,2018_lower,2018_upper,"
        "2018_Footnote\nAzania,<0.1,<0.1,0.2,,0.3,0.2,0.4,\nGlobal,0.7,0.6,0.8,,...,...,...,"
    )
    assert figures(study.prevalence, "mean", "lower") == [["AAA", 2018, 0.003, 0.002]]
    said = " ".join(map(str, study.warnings))
    assert "left out: Global" in said and "<0.1 is a range" in said


def test_aidsinfo_s_rows():
    def export(indicator, unit, group, *values):
        rows = [
            f"{indicator},{unit},{group} {part}estimate,Azania,AAA,2018,UNAIDS,{value}"
            for part, value in zip(("", "lower ", "upper "), values, strict=True)
        ]
        return "Indicator,Unit,Subgroup,Area,Area ID,Time Period,Source,Data value\n" + "\n".join(
            rows
        )

    study = study_with(
        prevalence=export("HIV Prevalence", "Percent", "Adults (15-49)", 0.5, 0.4, 0.6),
        calibration=export("People living with HIV", "Number", "Women (15+)", 700, 600, 800),
    )
    assert figures(study.prevalence, "mean", "lower") == [["AAA", 2018, 0.005, 0.004]]
    assert by_group(study, "calibration", "plhiv_upper") == {("female", 15, 80): 800}


def test_hdx_s_columns_of_sex_and_age():
    bands = ["00_14", "15_24", "25_49", "50_79", "80_84", "85Plus"]
    columns = ",".join(f"{sex}_{band}" for sex in "FMT" for band in bands)
    people = ",".join(["5000"] * 12 + ["10000"] * 6)
    study = study_with(
        population=f"year,ADM1_PCODE,ADM2_PCODE,T_TL,{columns}\n"
        f"2018,AAA_1,AAA_1_1,60000,{people}\n2018,AAA_1,AAA_1_2,60000,{people}"
    )
    assert (list(study.population["population"]), study.warnings) == ([20_000] * 2, ())
    assert study.by_group["population"]["population"].sum() == 120_000
    assert by_group(study, "population", "population")["male", 80, 80] == 10_000


def test_hdx_s_rows_of_several_levels():
    study = study_with(
        population="admin1_code,admin2_code,gender,age_range,population,reference_period_start\n"
        "#adm1+code,#adm2+code,#gender,#age+range,#population,#date+start\n"
        "AAA_1,,all,15-49,9000,2018-01-01\nAAA_1,AAA_1_1,all,15-49,4000,2018-01-01\n"
        "AAA_1,AAA_1_2,f,15-49,3000,2018-01-01\nAAA_1,AAA_1_2,m,15-49,2000,2018-01-01"
    )
    assert list(study.population["population"]) == [9000, 4000, 5000]
