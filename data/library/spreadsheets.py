"""A draft's own tables: read as a study's are, with the names that the user has settled."""

from collections import Counter
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import partial
from pathlib import Path

import geopandas as gpd
import pandas as pd

from data.formats.asides import names_total
from data.formats.boundaries import read_boundaries
from data.formats.cells import Table
from data.formats.files import atomic_write
from data.formats.names import fold
from data.formats.tables import read_table
from data.importers.places.geography import GEOGRAPHY_CREDIT, bundled_geography, geography_notes
from data.importers.places.matching import Gazetteer, Place
from data.importers.report import ImportReport, Unmatched, stacked
from data.library.drafts import Draft
from data.library.recognising import Item
from data.library.template import KEYS
from data.messages import in_words, joined, listing, message
from data.problems import InputError, Problem, Report
from data.study.area_keys import area_ids, given_areas
from data.study.areas import check_areas
from data.study.cohorts_file import read_cohorts
from data.study.headings import other_headings, sought_columns
from data.study.overlaps import part_by_group
from data.study.reading import assemble
from data.study.rows import check_table, table_from_memory
from data.study.schema import TABLES, Study
from data.study.settings_file import read_settings
from data.study.writing import csv_text, whole_table

LEFT_OUT = "-"  # as an alias: the name's rows are not used
IN_TABLES = ""  # stands for the country, in the aliases of a study's tables
MOST_UNMATCHED = 100


class NoBoundariesError(Exception):
    """There is no file of them, and the tables do not show which bundled country is meant."""


@dataclass
class Spreadsheets:
    draft: Draft
    report: ImportReport
    faults: Report = field(default_factory=Report)
    areas: gpd.GeoDataFrame | None = None  # once they are known

    def study(self) -> Study:
        """The study that the tables make by themselves."""
        draft, faults = self.draft, self.faults
        files = {item.kind: draft.folder / item.file for item in draft.record.items}
        given = read_settings(files["settings"]) if "settings" in files else {}
        if last_year := draft.record.choices.last_year:
            given["last_year"] = last_year
        items = {item.kind: item for item in draft.of_kind(*TABLES)}
        readers = {kind: partial(self._table, items[kind]) for kind in TABLES if kind in items}
        credits = [listing(list(dict.fromkeys(item.file for item in items.values())))]
        if "areas" in files:
            layer = files["areas"].name, read_boundaries(files["areas"], faults)
            self.areas = check_areas(layer[1], layer[0], Report())
        else:
            countries = [draft.record.choices.country or self._country(list(items.values()))]
            self.areas, people = bundled_geography(countries)
            layer = "areas", self.areas.drop(columns="country_id").reset_index()
            self.report.used += geography_notes(countries)
            if "population" not in items or self._read(items["population"], Report()).cells.empty:
                readers["population"] = partial(table_from_memory, people, "population", faults)
            else:
                self.report.used.append(
                    message("The population is that of {file}.", file=items["population"].name)
                )
            credits.append(GEOGRAPHY_CREDIT)
        cohorts = read_cohorts(files["cohorts"]) if "cohorts" in files else {}
        study = assemble(layer, readers, given, faults, cohorts)
        described = {
            "title": in_words(listing(list(study.areas.loc[study.countries, "area_name"]), 3)),
            "source": in_words(joined(credits, ". ")),
            "notes": self.report.notes(),
        }
        unstated = {key: text for key, text in described.items() if key not in given}
        return replace(study, settings=study.settings.model_copy(update=unstated))

    def lay_over(self, study: Study, items: list[Item], folder: Path) -> None:
        """Write the study's tables to its folder, each with an item's rows in it.

        They take the place of the rows for the same area and year.
        """
        self.areas = study.areas
        tables: dict[str, pd.DataFrame] = {}
        for item in items:
            kind = _table_of(item)
            table = self._table(item)
            rows = check_table(table, kind, study.areas)
            part_by_group(replace(table, cells=rows), kind, pd.Index(study.countries))
            if self.faults.errors or rows.empty:
                continue
            old = tables.get(kind, whole_table(study, kind))
            keys = ["area_id", "year", *(["final"] if kind == "art" else [])]
            met = pd.MultiIndex.from_frame(old[keys]).isin(pd.MultiIndex.from_frame(rows[keys]))
            tables[kind] = stacked([{kind: old[~met]}, {kind: rows}])[kind]
            if item.kind != "edits":
                self.report.used.append(
                    message(
                        "{file}, in place of other rows for its areas and years.", file=item.name
                    )
                )
        self.faults.raise_errors()
        for kind, rows in tables.items():
            write_table(rows, folder / f"{kind}.csv")

    def _read(self, item: Item, faults: Report) -> Table:
        kind, noted = _table_of(item), Report()
        table = read_table(
            self.draft.folder / item.file,
            item.name,
            columns=sought_columns(kind),
            also=other_headings(kind),
            sheet=item.sheet,
            report=noted,
        )
        table = replace(table, report=faults)
        faults.errors += noted.errors
        figures = [column for column in TABLES[kind] if table.has(column)]
        if not figures or not table.has(*KEYS):
            faults.warnings += noted.warnings
            return table
        # The template lists every area, and most users have figures for only some.
        return table.without(pd.concat(map(table.blank, figures), axis=1).all(axis=1))

    def _table(self, item: Item) -> Table:
        table = self._read(item, self.faults)
        assert self.areas is not None
        if "country_id" not in self.areas:  # the boundaries' own faults come first
            return table
        try:
            given = given_areas(table, self.areas)
            ids = area_ids(replace(table, report=Report()), self.areas)
        except InputError:  # a publisher's layout, or a fault that the checks will name
            return table
        aliases = self.draft.record.choices.aliases.get(IN_TABLES, {})
        unknown = [text for text in given[ids.isna()].unique() if text and not names_total(text)]
        self._suggest(
            [text for text in unknown if text not in aliases], list(ids.dropna().unique())
        )
        settled = given.map(aliases).where(ids.isna())
        if settled.isna().all():
            return table
        if dropped := list(given[settled == LEFT_OUT].unique()):
            self.report.left_out.append(
                message("{file}: the rows for {names}.", file=item.name, names=listing(dropped))
            )
        keys = ids.astype(object).fillna(settled).fillna(given).astype(given.dtype)
        return replace(table, cells=table.cells.assign(area_id=keys)).without(settled == LEFT_OUT)

    def _suggest(self, names: list[str], taken: list[str]) -> None:
        listed = {miss.name for miss in self.report.unmatched}
        if not (names := [name for name in names if name not in listed][:MOST_UNMATCHED]):
            return
        assert self.areas is not None
        gazetteer = Gazetteer(self.areas.assign(country_id=IN_TABLES), IN_TABLES)
        free = gazetteer.areas["area_name"].drop(taken, errors="ignore")
        spellings = {fold(text): area for area, own in free.items() for text in (area, own)}
        for name in names:
            namesakes = tuple(map(gazetteer.describe, gazetteer.find(Place(name))))
            cause = (
                message("several areas have this name")
                if len(namesakes) > 1
                else message("no area has this name")
            )
            close = namesakes or gazetteer.suggest(name, taken)
            if not close:  # a slip in an id, or in a word such as "District"
                near = get_close_matches(fold(name[:100]), spellings, 3, 0.8)
                close = tuple(
                    map(gazetteer.describe, dict.fromkeys(map(spellings.__getitem__, near)))
                )
            self.report.unmatched.append(Unmatched(IN_TABLES, name, cause, close))

    def _country(self, items: list[Item]) -> str:
        """The bundled country whose ids the tables use, as those of the template do."""
        countries = bundled_geography()[0]["country_id"]
        found: Counter[str] = Counter()
        tables = [self._read(item, Report()) for item in items]
        for table in tables:
            found.update(table.ids("area_id").map(countries).dropna())
        if all(table.cells.empty for table in tables):
            cause = message("No row has both a year and a figure.")
            raise InputError(Problem(items[0].file, cause, message("Fill it in, and save it.")))
        if not found:
            raise NoBoundariesError
        return found.most_common(1)[0][0]


def write_table(rows: pd.DataFrame, path: Path) -> None:
    texts = {column: "" for column in ("sex", "age", "source") if column in rows}
    with atomic_write(path) as draft:
        draft.write_bytes(csv_text(rows.fillna(texts)).encode("utf-8-sig"))


def _table_of(item: Item) -> str:
    return "art" if item.kind == "edits" else item.kind
