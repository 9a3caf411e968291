"""The files that a Naomi study is made from: its inputs, or else its output package."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import geopandas as gpd

from data.formats.cells import Table
from data.formats.files import reason_of
from data.importers.naomi.areas import checked_areas
from data.importers.naomi.indicators import read_indicators
from data.importers.naomi.package import INDICATORS, Package, package_at, unpack
from data.importers.naomi.recognising import MARKS, Recognised, recognise
from data.importers.report import ImportReport, listed
from data.importers.spectrum.file import Projection, read_spectrum
from data.messages import either, listing, message
from data.problems import InputError, Problem, Report

FILES_LISTED = 40
KINDS = {
    "areas": message("boundaries"),
    "population": message("population"),
    "survey": message("surveys"),
    "art": message("ART"),
    "anc": message("antenatal testing"),
}
ABSENT = {
    "areas": (
        message("There is no file of boundaries."),
        message("Add one with area_id, area_name, area_level and parent_area_id."),
    ),
    "population": (
        message("There is no population file, and no output package."),
        either(
            in_terminal=message(
                "Add a table with area_id, calendar_quarter, sex, age_group and population. With "
                "Spectrum files alone, use hivatlas import spectrum."
            ),
            on_page=message(
                "Add a table with area_id, calendar_quarter, sex, age_group and population."
            ),
        ),
    ),
    "spectrum": (
        message("There is no Spectrum file."),
        either(
            in_terminal=message(
                "Add a .PJNZ file or a zip of them, or give --spectrum FILE or --workbook FILE."
            ),
            on_page=message("Add a .PJNZ file, or the UNAIDS workbook."),
        ),
    ),
}


@dataclass
class NaomiFiles:
    """`tables` go by the kinds in `MARKS`. An output package gives `indicators` instead."""

    areas_name: str
    areas: gpd.GeoDataFrame
    projections: list[Projection]
    tables: dict[str, Table] = field(default_factory=dict)
    indicators: dict[str, Table] = field(default_factory=dict)


def read_folder(
    folder: Path,
    spectrum: Sequence[Path],
    workbook: Path | None,
    faults: Report,
    report: ImportReport,
) -> NaomiFiles:
    """`folder` may be a zip. Files given as `spectrum` stand in for any in it."""
    with TemporaryDirectory() as scratch:
        files, package, unread = _survey_folder(folder, Path(scratch), [*spectrum, workbook])
    needs = ["areas", *([] if package else ["population"])]
    needs += [] if spectrum or workbook else ["spectrum"]
    chosen = _choose(files, [*needs, *([] if package else MARKS)], faults)
    projections = [p for file in chosen.get("spectrum", []) for p in file.content or []]
    for path in spectrum:
        with faults.collecting():
            projections += read_spectrum(path)
    taken = [file for group in chosen.values() for file in group]
    others = [file for file in files if not any(file is each for each in taken)]
    if absent := [kind for kind in needs if kind not in chosen]:
        faults.errors += [problem for file in others for problem in file.faults.errors[:1]]
        faults.errors += [Problem(str(folder), *ABSENT[kind]) for kind in absent]
    faults.raise_errors()
    _report_others(others, unread, report)

    (boundaries,) = chosen["areas"]
    name = boundaries.path.name
    found = NaomiFiles(name, checked_areas(boundaries.content, name, report), projections)
    if package:
        found.indicators = read_indicators(package.indicators, faults, report)
    else:
        found.tables = {kind: chosen[kind][0].content for kind in MARKS if kind in chosen}
        if lacking := [KINDS[kind] for kind in MARKS if kind not in chosen]:
            report.left_out.append(message("There is no file for: {kinds}.", kinds=listed(lacking)))
    return found


def _survey_folder(
    folder: Path, scratch: Path, given_apart: Sequence[Path | None]
) -> tuple[list[Recognised], Package | None, list[str]]:
    """What each file is, the package if it is to be used, and the names of files not looked at."""
    apart = {path.resolve() for path in given_apart if path}

    def entries(place: Path) -> list[Path]:
        return [path for path in _entries(place) if path.resolve() not in apart]

    if folder.suffix.lower() == ".zip" and not folder.is_dir():
        package = package_at(folder)
        unread = unpack(folder, scratch, package is not None)
        return [recognise(path) for path in entries(scratch)], package, unread
    paths = entries(folder)
    packages = [package for path in [folder, *paths] if (package := _package_if_sound(path))]
    skipped = {package.path for package in packages}
    paths = [path for path in paths if path not in skipped and path.name.lower() != INDICATORS]
    files = [recognise(path) for path in paths]
    kinds = {file.kind for file in files if file.sure}
    # The outputs were fitted to the inputs: both together would count the same evidence twice.
    if not packages or ({"areas", "population"} <= kinds and kinds & {"survey", "art", "anc"}):
        return files, None, [package.indicators.name for package in packages]
    package, *rivals = packages
    if rivals:
        cause = message("Each of these is an output package.")
        remedy = message("Keep one, and move the others out of the folder.")
        raise InputError(Problem(listed(each.path.name for each in packages), cause, remedy))
    if package.path == folder:
        return files, package, []
    unread = [] if package.path.is_dir() else unpack(package.path, scratch, True)
    inside = entries(package.path if package.path.is_dir() else scratch)
    own = [recognise(path, tables=False) for path in inside if path.name.lower() != INDICATORS]
    for kind in {file.kind for file in own if file.sure} - {""}:
        for file in (file for file in files if file.kind == kind):
            file.kind = ""  # the package's own come first
    return [*own, *files], package, unread


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if path.name[0] not in ".~")
    except OSError as error:
        cause = message("This cannot be opened as a folder ({reason}).", reason=reason_of(error))
        remedy = message(
            "Give the folder or zip of Naomi's inputs or outputs. For a Spectrum file alone, use "
            "hivatlas import spectrum."
        )
        raise InputError(Problem(str(folder), cause, remedy)) from error


def _package_if_sound(path: Path) -> Package | None:
    """A damaged zip is met again among the other files."""
    with suppress(InputError, OSError):
        return package_at(path)
    return None


def _choose(
    files: Sequence[Recognised], kinds: Sequence[str], faults: Report
) -> dict[str, list[Recognised]]:
    """The files of each kind. Their faults, and those found in them later, go to `faults`."""
    chosen = {}
    for kind in dict.fromkeys(kinds):
        alike = [file for file in files if file.kind == kind]
        if not (group := [file for file in alike if file.sure] or alike):
            continue
        chosen[kind] = group
        if len(group) > 1 and kind != "spectrum":
            faults.fail(
                listed(file.path.name for file in group),
                message("Each of these could be the file for {kind}.", kind=KINDS[kind]),
                message("Keep one, and move the others out of the folder."),
            )
        for file in group:
            faults.errors += file.faults.errors
            faults.warnings += file.faults.warnings
            file.faults.errors, file.faults.warnings = faults.errors, faults.warnings
    return chosen


def _report_others(others: Sequence[Recognised], unread: list[str], report: ImportReport) -> None:
    if names := [*(file.path.name for file in others), *unread]:
        fact = message("Files that are not needed: {names}.", names=listing(names, FILES_LISTED))
        report.left_out.append(fact)
    # A workbook or zip that cannot be opened may have been meant as an input.
    report.left_out += [
        message("{file}: {cause}", file=file.path.name, cause=file.faults.errors[0].cause)
        for file in others
        if file.faults.errors and file.path.suffix.lower() != ".json"
    ][:FILES_LISTED]
