"""Other headings for a study's columns: French, Portuguese, and those of common exports."""

from dataclasses import replace

from data.formats.cells import Table
from data.formats.names import column_name
from data.study.schema import TABLES, TARGET_QUANTITIES

# In the form that `column_name` gives, the likeliest first.
_OTHER_HEADINGS = {
    "year": "annee ano an yr periodid period periode periodo pe periodname time_period "
    "calendar_quarter reference_period_start date",
    "value": "valeur valor data_value obs_value estimate estimation estimativa",
    "indicator": "indicateur indicador indicator_name data dataname data_element",
    "age_from": "min_age age_min age_start first_age",
    "age_to": "max_age age_max age_end last_age",
    "population": "populacao pop",
    "mean": "prevalence prevalencia hiv_prevalence prevalence_vih prevalence_du_vih "
    "prevalencia_do_vih prevalencia_do_hiv prevalencia_de_hiv moyenne media",
    "lower": "lower_bound lower_estimate ci_lower ci_low lower_ci borne_inferieure "
    "limite_inferieure limite_inferior",
    "upper": "upper_bound upper_estimate ci_upper ci_high upper_ci borne_superieure "
    "limite_superieure limite_superior",
    "sample_size": "taille_de_lechantillon taille_echantillon echantillon "
    "tamanho_da_amostra amostra",
    "source": "fonte survey enquete inquerito",
    "on_art": "art_current currently_on_art number_on_art sous_tar sous_tarv sous_arv "
    "file_active em_tarv",
    "coverage": "art_coverage couverture couverture_tar couverture_tarv cobertura cobertura_tarv",
    "tested": "testees depistees testadas",
    "positive": "positives positivas",
    "already_on_art": "deja_sous_tar deja_sous_tarv ja_em_tarv",
    "new_infections": "new_hiv_infections nouvelles_infections novas_infecoes novas_infeccoes",
    "deaths": "aids_deaths aids_related_deaths deces obitos mortes",
    "plhiv": "people_living_with_hiv pvvih pvhiv",
    "aware": "connaissent_leur_statut conhecem_o_seu_estado",
    "suppressed": "suppression_virale supressao_viral",
}
_OTHERS = {column: others.split() for column, others in _OTHER_HEADINGS.items()}
_IN_ANY_TABLE = ("year", "value", "indicator", "age_from", "age_to")

# Columns that say which area a row is for: the level that they imply, their ids and their names.
AREA_HEADINGS = [
    (level, ids.split(), names.split())
    for level, ids, names in (
        (
            None,
            "organisationunitid orgunitid orgunit ou shape_id pcode code_zone id_zone",
            "organisationunitname orgunitname organisation_unit unite_dorganisation "
            "unidade_organizacional shape_name area location",
        ),
        (2, "adm2_pcode admin2_pcode admin2_code gid_2", "district distrito adm2_name adm2_en"),
        (
            1,
            "adm1_pcode admin1_pcode admin1_code gid_1",
            "province provincia region regiao adm1_name adm1_en",
        ),
        (None, "id code codigo", "name nom nome zone zona"),
        (0, "adm0_pcode admin0_pcode location_code gid_0 iso3", "country pays pais"),
    )
]
PLACE_HEADINGS = [heading for _, ids, names in AREA_HEADINGS for heading in (*ids, *names)]


def sought_columns(kind: str) -> tuple[str, ...]:
    return ("area_id", "area_name", "year", *TABLES[kind])


def other_headings(kind: str) -> tuple[str, ...]:
    """Those that also show where a table's header is."""
    columns = (*_IN_ANY_TABLE[:2], *TABLES[kind])
    return (
        "value",
        *PLACE_HEADINGS,
        *(other for column in columns for other in _OTHERS.get(column, ())),
    )


def with_own_headings(table: Table, kind: str) -> Table:
    """Each column under the study's name for it, unless another has that name already."""
    present = {column.replace("_", ""): column for column in table.cells}
    names = {}
    for column in (*_IN_ANY_TABLE, *TABLES[kind]):
        others = (present.get(other.replace("_", "")) for other in _OTHERS.get(column, ()))
        if not table.has(column) and (found := next(filter(None, others), None)):
            names[found] = column
    percent = frozenset(names.get(column, column) for column in table.percent_columns)
    return replace(table, cells=table.cells.rename(columns=names), percent_columns=percent)


def quantity_named(text: str, kind: str) -> str:
    """The column that a cell such as "Prévalence" names, or else the cell as a heading."""
    name = column_name(text)
    return next((column for column in TABLES[kind] if name in _OTHERS.get(column, ())), name)


def bounds_of(quantity: str) -> tuple[str, str]:
    prefix = f"{quantity}_" if quantity in TARGET_QUANTITIES else ""
    return f"{prefix}lower", f"{prefix}upper"
