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
from data.formats.files import atomic_folder
from data.formats.numbers import unambiguous
from data.formats.tables import FORMULA_START
from data.problems import Report
from data.study.reading import REQUIRED_TABLES, assemble
from data.study.rows import empty_table, table_from_memory
from data.study.schema import COLUMNS, Study
from data.study.settings import Settings
from data.study.settings_file import SETTINGS_FILE


def make_study(
    areas: gpd.GeoDataFrame, tables: Mapping[str, pd.DataFrame], settings: Mapping[str, Any]
) -> Study:
    """A study from memory, with the checks of `read_study`. Tables go by name, such as "art"."""
    if unknown := set(tables) - set(COLUMNS):
        raise ValueError(f"A study has no table {sorted(unknown)}; it has {list(COLUMNS)}.")
    report = Report()
    layer = None
    with report.collecting():
        features = areas if "area_id" in areas else areas.reset_index()
        layer = "areas", tidy_layer(features, "areas", report)
    frames = {kind: empty_table(kind) for kind in REQUIRED_TABLES}
    frames |= {kind: frame for kind, frame in tables.items() if len(frame)}
    readers = {kind: partial(table_from_memory, frames[kind], kind, report) for kind in frames}
    return assemble(layer, readers, settings, report)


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
        for kind in COLUMNS:
            if len(table := getattr(study, kind)):
                text = csv_text(table)
                # Without the mark, Excel misreads accents.
                encoding = "utf-8" if text.isascii() else "utf-8-sig"
                (draft / f"{kind}.csv").write_bytes(text.encode(encoding))
        (draft / SETTINGS_FILE).write_bytes(_settings_text(study.settings).encode("utf-8"))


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
    return tomli_w.dumps(chosen | settings.model_dump(mode="json", exclude_defaults=True))
