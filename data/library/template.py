"""A workbook to fill in, with a country's bundled provinces and districts already listed."""

from io import BytesIO

from xlsxwriter import Workbook

from data.importers.places.countries import chosen_countries
from data.importers.places.geography import GEOGRAPHY_CREDIT, bundled_geography
from data.messages import in_words, message

# Sheets and headings are those of a study's tables, and so the same in every language.
KEYS = ("area_id", "area_name", "within", "year")
SHEETS = {
    "prevalence": ("mean", "lower", "upper", "sample_size", "source"),
    "art": ("on_art", "coverage"),
    "population": ("population",),
    "anc": ("tested", "positive"),
}
_SHARES = ("mean", "lower", "upper", "coverage")
_GUIDE = (
    message(
        "Fill in the sheets, save this workbook, and drop it on “Add a study”. Figures are for "
        "ages 15-49, both sexes together."
    ),
    message(
        "Each row is one area in one year. For another year, copy the rows and paste them below. "
        "Leave a row empty if you have no figure for it; a figure for a province or for the "
        "whole country also helps. Do not change area_id."
    ),
    message(
        "prevalence (needed): mean is the share of people with HIV, such as 12.5%. Add its 95% "
        "interval under lower and upper, or the number tested under sample_size. Give every "
        "survey that you have: trends need several years."
    ),
    message(
        "art (needed): on_art is the number on treatment at the end of the year. If you have only "
        "the share of people with HIV who are treated, give it under coverage, such as 78%."
    ),
    message(
        "population: fill in every district for at least one year, or leave the sheet as it is to "
        "use the atlas's own estimates."
    ),
    message(
        "anc: tested is the number of pregnant women whose status was known or found, and "
        "positive those of them with HIV. This sheet may stay as it is."
    ),
    GEOGRAPHY_CREDIT,
)


def template(country: str) -> bytes:
    areas, _ = bundled_geography(chosen_countries([country]))
    areas = areas.assign(within=areas["parent_area_id"].map(areas["area_name"]).fillna(""))
    places = areas.sort_values(["area_level", "within", "area_name"])[["area_name", "within"]]
    content = BytesIO()
    with Workbook(content, {"in_memory": True, "strings_to_formulas": False}) as book:
        bold = book.add_format({"bold": True, "bg_color": "#e9f1f9"})
        share, wrapped = (book.add_format(f) for f in ({"num_format": "0.0%"}, {"text_wrap": True}))
        guide = book.add_worksheet("Guide")
        guide.set_column(0, 0, 110, wrapped)
        for at, line in enumerate(_GUIDE):
            guide.write_string(2 * at, 0, in_words(line))
        for title, figures in SHEETS.items():
            sheet = book.add_worksheet(title)
            sheet.write_row(0, 0, (*KEYS, *figures), bold)
            sheet.freeze_panes(1, 2)
            sheet.set_column(0, 2, 26)
            for at, column in enumerate(figures, 4):
                sheet.set_column(at, at, 13, share if column in _SHARES else None)
            for row, place in enumerate(places.itertuples(), 1):
                sheet.write_row(row, 0, place)
    return content.getvalue()
