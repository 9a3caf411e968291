"""Small made-up files in the formats that the importers read."""

import io
import json
import zipfile
from functools import cache

import numpy as np
import pandas as pd
import xlsxwriter
from shapely import box
from shapely.geometry import mapping

YEARS = range(1993, 2022)


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def spectrum_members(version="6.35", country=454, region=0, scale=1, saved=44_000, name=""):
    """Each sex and age has 1,000 + 10 t people in year t from 0, a tenth of them with HIV."""
    t = np.arange(len(YEARS))

    def block(tag, rows, skip=0):
        return [f"<{tag}>", *[""] * (1 + skip), *(f",,,{row}" for row in rows), "<End>"]

    def line(values):
        return ",".join(f"{value * scale:g}" for value in values)

    def by_sex(tag, values):
        return block(tag, [line(values)] * 162, skip=1)

    def by_age(tag, values):
        return block(tag, [line(2 * values), line(values), line(values)] * 81)

    results = [
        "Tag,Description,Notes,Data",
        *block("FirstYear MV2", [YEARS[0]]),
        *block("FinalYear MV2", [YEARS[-1]]),
        *block("ValidVers MV", [version]),
        *block("ValidDate MV", [saved]),  # 44,000 is in 2020
        *block("AdultInfectReduc MV", [0.75]),
        *block("CD4ThreshHoldAdults MV", [",".join("200" if y < 2012 else "999" for y in YEARS)]),
        *by_sex("BigPop MV3", 1000 + 10 * t),
        *by_sex("HIVBySingleAge MV2", 100 + t),
        *by_sex("AidsDeathsByAge MV2", 5 + 0.1 * t),
        *by_sex("DeathsByAge MV2", 4 + 0.04 * t),
        *by_age("NewInfectionsBySingleAge MV", 10 - 0.2 * t),
        *by_age("OnARTBySingleAge MV", 4 * (t - 11).clip(0)),
    ]
    details = [
        "Tag,Description,Notes,Data",
        *block("Projection Parameters", [country]),
        *block("Projection Parameters - Subnational Region Name2", [name, region]),
    ]
    return {"made up.DP": "\r\n".join(results), "made up.PJN": "\r\n".join(details)}


@cache
def spectrum_file(**options):
    return zipped(spectrum_members(**options))


def geojson(features):
    """`features` holds pairs of properties and shapes."""
    return json.dumps(
        {
            "type": "FeatureCollection",
            "features": [
                {"type": "Feature", "properties": properties, "geometry": mapping(shape)}
                for properties, shape in features
            ],
        }
    )


DISTRICTS = [f"D{number}" for number in range(8)]


def naomi_areas():
    """A country of 2 provinces, 4 zones and 8 districts, side by side."""
    features = []
    for level, (letter, label) in enumerate(
        [("", "Country"), ("P", "Province"), ("Z", "Zone"), ("D", "District")]
    ):
        width = 8 >> level
        for number in range(1 << level):
            properties = {
                "area_id": f"{letter}{number}" if level else "MWI",
                "area_name": f"{label} {number}" if level else "Malawi",
                "area_level": level,
                "parent_area_id": [None, "MWI", f"P{number // 2}", f"Z{number // 2}"][level],
                "area_level_label": label,
                "spectrum_region_code": 10 + number * width // 4 if level else None,
            }
            features.append(
                (properties, box(30 + number * width, -14, 30 + (number + 1) * width, -13))
            )
    return features


def naomi_tables():
    ages = ["Y000_014", "Y015_024", "Y025_049", "Y050_999"]
    return {
        "population": pd.DataFrame(
            {
                "area_id": district,
                "calendar_quarter": f"CY{year}Q2",
                "sex": sex,
                "age_group": age,
                "population": 2000 + 100 * number,
            }
            for number, district in enumerate(DISTRICTS)
            for year in (2010, 2018)
            for sex in ("male", "female")
            for age in ages
        ),
        "survey": pd.DataFrame(
            {
                "indicator": "prevalence",
                "survey_id": survey,
                "survey_mid_calendar_quarter": quarter,
                "area_id": area,
                "res_type": "all",
                "sex": "both",
                "age_group": "Y015_049",
                "n_eff_kish": 400.0,
                "estimate": round(0.06 + 0.01 * number, 2),
            }
            for survey, quarter in [("DHS2010", "CY2010Q3"), ("PHIA2016", "CY2016Q1")]
            for number, area in enumerate([*DISTRICTS, "MWI"])
        ),
        "art": pd.DataFrame(
            {
                "area_id": district,
                "calendar_quarter": f"CY{year}Q4",
                "sex": "both",
                "age_group": age,
                "art_current": people + number,
            }
            for number, district in enumerate(DISTRICTS)
            for year in (2017, 2018, 2019)
            for age, people in [("Y000_014", 30), ("Y015_999", 500)]
        ),
        "anc": pd.DataFrame(
            {
                "area_id": district,
                "year": 2018,
                "age_group": "Y015_049",
                "anc_known_pos": 30,
                "anc_known_neg": 70,
                "anc_tested": 900,
                "anc_tested_pos": 50,
            }
            for district in DISTRICTS
        ),
    }


def naomi_folder(folder, areas=None, spectrum=None, **tables):
    """Write a Naomi folder whose file names say nothing. A table given as None is left out."""
    folder.mkdir(exist_ok=True)
    (folder / "a.geojson").write_text(geojson(areas or naomi_areas()), encoding="utf-8")
    (folder / "b.zip").write_bytes(spectrum or spectrum_file())
    for letter, table in zip("cdef", (naomi_tables() | tables).values(), strict=True):
        if table is not None:
            table.to_csv(folder / f"{letter}.csv", index=False)
    return folder


def naomi_indicators():
    """An output table whose districts differ, at two fitted dates and a projected one."""
    groups = [("both", "Y015_049", 1), ("both", "Y000_014", 0.5), ("both", "Y015_064", 1.2)]
    groups += [
        (sex, age, share)
        for sex in ("female", "male")
        for age, share in [("Y015_024", 0.2), ("Y025_049", 0.3), ("Y050_999", 0.1)]
    ]
    return pd.DataFrame(
        {"area_id": area["area_id"], "area_name": area["area_name"], "sex": sex, "age_group": age}
        | {"calendar_quarter": quarter, "indicator": indicator, "mean": round(mean, 4)}
        | {"lower": round(0.9 * mean, 4), "upper": round(1.1 * mean, 4)}
        for number, (area, _) in enumerate(naomi_areas())
        for sex, age, share in groups
        for later, quarter in enumerate(["CY2016Q1", "CY2018Q4", "CY2019Q3"])
        for indicator, mean in {
            "population": (80_000 >> area["area_level"]) * share,
            "prevalence": 0.01 * number + 0.001 * later + 0.01,
            "art_coverage": 0.6 + 0.01 * number,
            "aware_plhiv_prop": 0.85,
            "incidence": 0.002,
        }.items()
    )


def naomi_package(indicators=None):
    """The members of an output package."""
    table = naomi_indicators() if indicators is None else indicators
    return {
        "indicators.csv": table.to_csv(index=False),
        "boundaries.geojson": geojson(naomi_areas()),
        "meta_area.csv": "area_id,area_name\nMWI,Malawi\n",
        "fit/model_options.csv": "option,value\nrng_seed,28\n",
    }


ESTIMATES = {
    "Adult (15-49) prevalence (%)": (10, 9, 11),
    "AIDS-related deaths in adults and children": ("30 000", "20 000", "40 000"),
    "AIDS-related deaths in adults (15+)": ("20 000", "15 000", "26 000"),
    "Estimated adults (15+) living with HIV": ("1 000 000", "900 000", "1 100 000"),
    "Adult (15-49) incidence rate (per 100)": (0.5, 0.4, 0.6),
    "Adults newly infected with HIV": ("50 000", "40 000", "60 000"),
}
TREATMENT = {"Percent of adults(15+) living with HIV receiving ART": (60, 50, 70)}


def workbook(path, countries=None, estimates=ESTIMATES, treatment=TREATMENT):
    """Write a UNAIDS workbook. A cell's triple may be a function of country and year."""
    countries = countries or {"MWI": "Malawi"}
    with xlsxwriter.Workbook(path) as book:
        for columns, years in [(estimates, range(1995, 2019)), (treatment, range(2010, 2019))]:
            sheet = book.add_worksheet()
            sheet.write_column(0, 0, ["HIV estimates", "Source: UNAIDS 2019 estimates"])
            ends = ["", " - LOW ESTIMATE", " - HIGH ESTIMATE"]
            sheet.write_row(4, 3, [header + end for header in columns for end in ends])
            places = [(year, code) for year in years for code in ["", *countries]]
            for row, (year, code) in enumerate(places, start=5):
                triples = [t(code, year) if callable(t) else t for t in columns.values()]
                name = "\xa0\xa0" + countries[code] if code else "Global"
                sheet.write_row(row, 0, [year, code, name, *(v for t in triples for v in t)])
    return path


def ihme_place(number):
    """The country, the province and the first district all have the code 1."""
    return {
        "ADM0_CODE": 1,
        "ADM0_NAME": "Malawi",
        "ADM1_CODE": 1,
        "ADM1_NAME": "Central",
        "ADM2_CODE": number,
        "ADM2_NAME": ["Dowa", "Lilongwe"][number - 1],
    }


def ihme_rows():
    return pd.DataFrame(
        ihme_place(number)
        | {"year": year, "age_group_name": "15-49 years", "sex": "Both"}
        | {"measure": measure, "metric": metric, "mean": 10.5 * k, "lower": 9 * k, "upper": 12 * k}
        for number in (1, 2)
        for year in range(2000, 2018)
        for measure, metric, k in [("Prevalence", "Percent", 1), ("PLHIV", "Count", 500)]
    )


def ihme_files(folder, rows=None):
    """Paths of prevalence, boundaries, population and ART."""
    texts = {
        "ihme.csv": (ihme_rows() if rows is None else rows).to_csv(index=False),
        "shapes.geojson": geojson((ihme_place(n), box(32 + n, -14, 33 + n, -13)) for n in (1, 2)),
        "people.csv": "ADM2_CODE,2000,2017\n1,50000,80000\n2,60000,90000\n",
        "treated.csv": "area_name,year,coverage\nMalawi,2017,0.7\n",
    }
    for name, text in texts.items():
        (folder / name).write_bytes(text.encode())
    return [folder / name for name in texts]
