"""Making a study in memory, and writing one as a folder."""

import json
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, Literal

import geopandas as gpd
import pandas as pd
import tomli_w

from data.formats.boundaries import tidy_layer
from data.formats.cells import FORMULA_START
from data.formats.files import atomic_folder
from data.formats.numbers import unambiguous
from data.problems import Report
from data.study.cohorts import CohortParameters
from data.study.cohorts_file import COHORTS_FILE, cohorts_bytes
from data.study.groups import EVERYONE, GROUP_COLUMNS, OLDEST
from data.study.reading import REQUIRED_TABLES, assemble
from data.study.rows import table_from_memory
from data.study.schema import COLUMNS, LABELS, TABLES, Study, empty_table
from data.study.settings import ModelSettings, Settings, with_format_defaults
from data.study.settings_file import SETTINGS_FILE


def make_study(
    areas: gpd.GeoDataFrame,
    tables: Mapping[str, pd.DataFrame],
    settings: Mapping[str, Any],
    cohorts: Mapping[str, CohortParameters] | None = None,
) -> Study:
    """A study from memory, with the checks of `read_study`. Tables go by name, such as "art".

    Rows for groups stand among the others, with `sex` and either `age` or `age_from` and `age_to`.
    """
    if unknown := set(tables) - set(TABLES):
        raise ValueError(f"A study has no table {sorted(unknown)}; it has {list(TABLES)}.")
    report = Report()
    layer = None
    with report.collecting():
        features = areas if "area_id" in areas else areas.reset_index()
        layer = "areas", tidy_layer(features, "areas", report)
    frames = {kind: empty_table(kind) for kind in REQUIRED_TABLES}
    frames |= {kind: frame for kind, frame in tables.items() if len(frame)}
    readers = {kind: partial(table_from_memory, frames[kind], kind, report) for kind in frames}
    return assemble(layer, readers, settings, report, cohorts or {})


def write_study(
    study: Study, folder: Path, areas_format: Literal["geojson", "parquet"] = "geojson"
) -> None:
    """Write a new folder, whole or not at all, that `read_study` reads as the same study."""
    areas = study.areas.drop(columns="country_id").reset_index()
    with atomic_folder(Path(folder)) as draft:
        if areas_format == "parquet":
            areas.to_parquet(draft / "areas.parquet", compression="zstd", index=False)
        else:
            _write_geojson(areas, draft / "areas.geojson")
        for kind in TABLES:
            if len(table := whole_table(study, kind)):
                text = csv_text(table)
                # Without the mark, Excel misreads accents.
                encoding = "utf-8" if text.isascii() else "utf-8-sig"
                (draft / f"{kind}.csv").write_bytes(text.encode(encoding))
        if study.cohorts:
            (draft / COHORTS_FILE).write_bytes(cohorts_bytes(study.cohorts))
        (draft / SETTINGS_FILE).write_bytes(_settings_text(study.settings).encode("utf-8"))


def whole_table(study: Study, kind: str) -> pd.DataFrame:
    """All rows of a table as its file holds them: with `sex` and `age`, if any is for a group."""
    main = getattr(study, kind) if kind in COLUMNS else empty_table(kind)
    groups = [rows for rows in (study.by_group[kind], study.restated[kind]) if len(rows)]
    if not groups:
        return main
    rows = pd.concat([main.assign(**EVERYONE._asdict()), *groups])
    keys = [column for column in ("area_id", "year", *LABELS, *GROUP_COLUMNS) if column in rows]
    rows = rows.groupby(keys, as_index=False).first()
    ends = ("-" + rows["age_to"].astype(str)).mask(rows["age_to"] == OLDEST, "+")
    rows["age"] = rows["age_from"].astype(str) + ends
    return rows[["area_id", "year", "sex", "age", *TABLES[kind]]]


def csv_text(table: pd.DataFrame) -> str:
    """A study table as CSV: exact numbers, no unused columns, and no text that Excel would run."""
    columns = {}
    for name, column in table.items():
        if column.dtype.kind == "f":
            cells = column.map(unambiguous, na_action="ignore").astype(object).fillna("")
        elif column.dtype.kind == "b":
            cells = column.map({True: "true", False: ""})
        elif column.dtype.kind in "iu":
            cells = column
        else:
            cells = without_formulas(column.astype(str))
        if table.empty or (cells != "").any():
            columns[name] = cells
    return pd.DataFrame(columns).to_csv(index=False, lineterminator="\n")


def without_formulas(cells: pd.Series | pd.DataFrame) -> pd.Series | pd.DataFrame:
    """With an apostrophe before any text that a spreadsheet would run."""
    return cells.replace(f"^({FORMULA_START})", r"'\1", regex=True)


def _write_geojson(areas: gpd.GeoDataFrame, path: Path) -> None:
    features = ",\n".join(
        json.dumps(feature, ensure_ascii=False, separators=(",", ":"))
        for feature in areas.iterfeatures(drop_id=True)
    )
    path.write_bytes(f'{{"type":"FeatureCollection","features":[\n{features}\n]}}\n'.encode())


def _settings_text(settings: Settings) -> str:
    """The years and the format always; other settings only where they are not the default."""
    always = {"format", "title", "first_year", "last_year", "baseline_year", "project_to"}
    chosen = settings.model_dump(mode="json", include=always)
    chosen |= settings.model_dump(mode="json", exclude_defaults=True, exclude={"model"})
    model = settings.model.model_dump(mode="json", exclude_defaults=True, exclude={"rates", "art"})
    implied = ModelSettings(**with_format_defaults(model, settings.format))
    if (
        implied.rates != settings.model.rates
        or implied.countries != ModelSettings(**model).countries
    ):
        model = {"rates": settings.model.rates} | model
    if implied.art != settings.model.art:
        model = {"art": settings.model.art} | model
    return tomli_w.dumps(chosen | ({"model": model} if model else {}))
