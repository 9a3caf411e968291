"""From an example's name to its study."""

import shutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from data.formats.files import refuse_existing
from data.importers.examples.catalogue import EXAMPLES, PROVINCES, WORKBOOK, PublicFile
from data.importers.examples.continent import import_continent
from data.importers.examples.downloads import DownloadPlan, DownloadProgress, download, find_in
from data.importers.examples.failures import DiskError, disk_failure
from data.importers.naomi.importer import import_naomi
from data.importers.places.countries import chosen_countries
from data.importers.places.geography import GEOGRAPHY_CREDIT
from data.importers.report import Imported
from data.importers.unaids.importer import import_unaids
from data.messages import Message, in_words, joined, message
from data.problems import InputError, Problem
from data.study.writing import write_study

REPEATED_SURVEY = "DEMO2020PHIA"


def repeated_survey_note() -> Message:
    return message(
        "{survey} is no new survey: its national figures repeat those of 2016.",
        survey=REPEATED_SURVEY,
    )


def example_plan(name: str, countries: Sequence[str] = ()) -> DownloadPlan:
    """What the example `name` downloads, from where and how much."""
    if name not in EXAMPLES:
        cause = message('There is no example "{name}".', name=name)
        remedy = message("Choose among: {choices}.", choices=joined(EXAMPLES, ", "))
        raise InputError(Problem("", cause, remedy))
    example = EXAMPLES[name]
    if countries and example.one_country:
        cause = message('The example "{name}" is one country.', name=name)
        raise InputError(Problem("", cause, message("Drop --country.")))
    files = example.files_for(chosen_countries(countries))
    return DownloadPlan(example.title, example.credit, files)


def import_example(
    name: str,
    out: Path | None = None,
    *,
    source: Path | None = None,
    countries: Sequence[str] = (),
    progress: Callable[[DownloadProgress], None] = lambda progress: None,
) -> Imported:
    """Make the example `name` from downloaded files, or from those in the folder `source`.

    `progress` hears of every piece that arrives. What it raises ends the download, which the next
    call resumes.
    """
    if out is not None:
        refuse_existing(Path(out))
    plan = example_plan(name, countries)
    needed = [file for file in plan.files if name != "africa-2024" or file.role == WORKBOOK]
    paths, lost = _gather(plan, needed, source, progress)
    with TemporaryDirectory() as scratch:
        together = [file for file in needed if file.role != PROVINCES]
        folder = _side_by_side({file: paths[file] for file in together}, Path(scratch))
        credits = [plan.credit, GEOGRAPHY_CREDIT]
        if name == "malawi":
            imported = import_naomi(folder, leave_out_surveys=[REPEATED_SURVEY])
            imported.report.assumed.append(repeated_survey_note())
            credits = [plan.credit]
        elif name == "africa":
            workbook, provinces = paths.values()
            imported = import_unaids(workbook, subnational=provinces, countries=countries)
        else:
            imported = import_continent(folder, paths, lost, countries)
    report = imported.report
    report.used.insert(0, plan.credit)
    described = {
        "title": in_words(plan.title),
        "source": in_words(joined(credits)),
        "notes": report.notes(),
    }
    study = replace(imported.study, settings=imported.study.settings.model_copy(update=described))
    if out is not None:
        # Naomi's boundaries are detailed, and would be slow to open as GeoJSON.
        write_study(study, Path(out), "parquet" if name == "africa-2024" else "geojson")
    return Imported(study, report)


def _gather(
    plan: DownloadPlan,
    needed: Sequence[PublicFile],
    source: Path | None,
    progress: Callable[[DownloadProgress], None],
) -> tuple[dict[PublicFile, Path], dict[PublicFile, Problem]]:
    """Where each file is, and why any of those that are not `needed` could not be had."""
    paths, lost, before = {}, {}, 0

    def arrived(count: int) -> None:
        progress(DownloadProgress(file.name, before + count, plan.total))

    for file in plan.files:
        try:
            paths[file] = download(file, arrived) if source is None else find_in(Path(source), file)
        except InputError as error:
            if file in needed or isinstance(error, DiskError):
                raise
            lost[file] = error.problems[0]
        if source is None:
            arrived(file.size)
        before += file.size
    return paths, lost


def _side_by_side(paths: Mapping[PublicFile, Path], scratch: Path) -> Path:
    """Importers take a folder, and one given with --from may hold other things."""
    folder = scratch / Path(next(iter(paths)).file).parent.name
    for file, path in paths.items():
        try:
            folder.mkdir(exist_ok=True)
            shutil.copyfile(path, folder / file.name)
        except OSError as error:
            raise disk_failure(file.name, scratch, error) from error
    return folder
