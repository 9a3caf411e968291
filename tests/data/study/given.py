"""A small study of format 2, with some of its tables given as the text of a file."""

from functools import partial

from data.formats.boundaries import tidy_layer
from data.formats.tables import read_table
from data.problems import Report
from data.study.headings import other_headings, sought_columns
from data.study.reading import assemble
from tests.studies import made_up_parts

AREAS = made_up_parts(provinces=1)[0].assign(area_name=["Azania", "Nord", "Bouaké", "Man"])
TABLES = {
    "population": "area_id,year,population\nAAA_1_1,2018,50000\nAAA_1_2,2018,150000",
    "prevalence": "area_id,year,mean\nAAA,2018,0.1",
    "art": "area_id,year,coverage\nAAA,2018,0.7",
}


def study_with(settings=None, cohorts=None, areas=AREAS, **texts):
    report = Report()
    readers = {
        kind: partial(
            read_table,
            text.encode(),
            f"{kind}.csv",
            columns=sought_columns(kind),
            also=other_headings(kind),
            report=report,
        )
        for kind, text in (TABLES | texts).items()
    }
    layer = "areas", tidy_layer(areas, "areas", report)
    return assemble(layer, readers, settings or {}, report, cohorts or {})


def by_group(study, kind, column):
    rows = study.by_group[kind].dropna(subset=column)
    return {(r.sex, r.age_from, r.age_to): getattr(r, column) for r in rows.itertuples()}


def figures(table, *columns):
    return table[["area_id", "year", *columns]].to_numpy().tolist()
