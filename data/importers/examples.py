"""Studies made from public files, which are downloaded or read from a folder."""

import hashlib
import logging
import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

import pooch
from requests import exceptions

from data.formats.files import refuse_existing
from data.importers.naomi.importer import import_naomi
from data.importers.places.geography import GEOGRAPHY_CREDIT
from data.importers.report import Imported
from data.importers.unaids.importer import import_unaids
from data.problems import InputError, Problem
from data.study.writing import write_study

HOST = "https://raw.githubusercontent.com"
TIMEOUT_SECONDS = 30
BY_HAND = "Or download the files in a browser, and give their folder with --from."


@dataclass(frozen=True)
class PublicFile:
    """A file on GitHub, fixed by its commit and checksum."""

    commit: str  # owner/repository/hash
    path: str
    sha256: str

    @property
    def name(self) -> str:
        return PurePosixPath(self.path).name

    @property
    def url(self) -> str:
        return f"{HOST}/{self.commit}/{self.path}"


@dataclass(frozen=True)
class Example:
    title: str
    credit: str
    subfolder: str  # where --from looks first
    files: tuple[PublicFile, ...]


_NAOMI = "mrc-ide/naomi/dc9b7dc2a8a32d5f1db576819aaaed79eae7cabd"
EXAMPLES = {
    "malawi": Example(
        title="Malawi districts",
        credit=(
            "Demonstration data of the Naomi model (Imperial College London, "
            "github.com/mrc-ide/naomi) and its 2024 Spectrum file. Not official estimates."
        ),
        subfolder="naomi-malawi",
        files=(
            PublicFile(
                _NAOMI,
                "inst/extdata/demo-district28/demo_anc_testing_district28.csv",
                "0eb291de6192345b258c0b636b9cb2963a3e58e2b7bb446f88c6ce0ec7e74618",
            ),
            PublicFile(
                _NAOMI,
                "inst/extdata/demo-district28/demo_areas_district28.geojson",
                "17327a697772a6535df7c6549b07cec6b05e8596a5f66d6dcb6f3add4975239f",
            ),
            PublicFile(
                _NAOMI,
                "inst/extdata/demo-district28/demo_art_number_district28.csv",
                "4bb92dad7c3a5065668a6cc2e34c84005e9b08cbbced738be0d8a06435630817",
            ),
            PublicFile(
                _NAOMI,
                "inst/extdata/demo-district28/demo_population_district28.csv",
                "e1ea78a0089c9c3bfc56dc9acc654ad7bf14a34aca826722c5bfb96668991b0f",
            ),
            PublicFile(
                _NAOMI,
                "inst/extdata/demo-district28/demo_survey_district28.csv",
                "77ac0e8786f15c1880cce9ba0d468cef7041de850ab91a3e8c89d350ab3ef23d",
            ),
            PublicFile(
                _NAOMI,
                "inst/extdata/demo_mwi2024_v6.36.PJNZ",
                "49d688e8fe81c4d4dd49a081791e756bcdbbd1542587812bceea354bda02d3c1",
            ),
        ),
    ),
    "africa": Example(
        title="Sub-Saharan Africa",
        credit=(
            "UNAIDS 2019 estimates (copy at github.com/brittanyb24/hiv-cascade); Naomi estimates "
            "by province (copy at github.com/osymandius/kp-data). Not official estimates."
        ),
        subfolder="africa",
        files=(
            PublicFile(
                "brittanyb24/hiv-cascade/0beed2fec60fbd11a22550dccb02a28a208aac40",
                "data/HIV_estimates_from_1990-to-present.xlsx",
                "94fdf55397ff795b50f2fc1acaa45331177a831e81307c7b79b41e12aa51ccfa",
            ),
            PublicFile(
                "osymandius/kp-data/407acd181fd69fd31dced1818bd6a598363e5300",
                "2023_long_nd_ssd_eri.csv",
                "c9391e5b72d923b4b476991d7fdba3ad7314c0c6963ae94ee4779453cf38ff8e",
            ),
        ),
    ),
}
REPEATED_SURVEY = "DEMO2020PHIA"


def import_example(
    name: str,
    out: Path | None = None,
    *,
    source: Path | None = None,
    countries: Sequence[str] = (),
    announce: Callable[[str], None] = lambda line: None,
) -> Imported:
    """Make the example `name` from downloaded files, or from those in the folder `source`."""
    if out is not None:
        refuse_existing(out)
    if name not in EXAMPLES:
        raise InputError(Problem("", f'There is no example "{name}".', "Choose malawi or africa."))
    if countries and name != "africa":
        raise InputError(Problem("", f'The example "{name}" is one country.', "Drop --country."))
    example = EXAMPLES[name]
    with TemporaryDirectory() as scratch:
        folder = Path(scratch) / example.subfolder
        folder.mkdir()
        for file in example.files:
            if source is None:
                announce(f"Downloading {file.url}")
                download(file, folder)
            else:
                copy_checked(file, [source / example.subfolder, source], folder)
        if name == "malawi":
            imported = import_naomi(folder, leave_out_surveys=[REPEATED_SURVEY])
            imported.report.assumed.append(
                f"{REPEATED_SURVEY} is no new survey: its national figures repeat those of 2016."
            )
            credit = example.credit
        else:
            workbook, provinces = (folder / file.name for file in example.files)
            imported = import_unaids(workbook, subnational=provinces, countries=countries)
            credit = f"{example.credit} {GEOGRAPHY_CREDIT}"
    report = imported.report
    report.used.insert(0, example.credit)
    described = {"title": example.title, "source": credit, "notes": report.notes()}
    study = replace(imported.study, settings=imported.study.settings.model_copy(update=described))
    if out is not None:
        write_study(study, out)
    return Imported(study, report)


def download(file: PublicFile, folder: Path) -> None:
    """Fetch a file into `folder`. Nothing is left there unless its checksum is right."""
    pooch.get_logger().setLevel(logging.WARNING)
    downloader = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)
    try:
        pooch.retrieve(file.url, file.sha256, file.name, folder, downloader=downloader)
    except exceptions.HTTPError as error:
        cause = f"The server refused it: {error}."
        raise InputError(Problem(file.name, cause, f"Try again later. {BY_HAND}")) from error
    except exceptions.ChunkedEncodingError as error:
        cause = f"The connection was cut while downloading {file.url}."
        raise InputError(Problem(file.name, cause, f"Try again. {BY_HAND}")) from error
    except exceptions.RequestException as error:
        cause = f"There is no connection to {file.url}."
        raise InputError(Problem(file.name, cause, f"Check the network. {BY_HAND}")) from error
    except ValueError as error:
        cause = f"What came from {file.url} has the wrong checksum, and was discarded."
        remedy = f"A proxy or a login page may have replaced it: try another network. {BY_HAND}"
        raise InputError(Problem(file.name, cause, remedy)) from error


def copy_checked(file: PublicFile, places: Sequence[Path], folder: Path) -> None:
    """Copy a file from the first of `places` that has it, if its checksum is right."""
    remedy = f"Download it from {file.url}."
    path = next((place / file.name for place in places if (place / file.name).is_file()), None)
    if path is None:
        raise InputError(Problem(file.name, f"It is not in {places[-1]}.", remedy))
    with path.open("rb") as stream:
        if hashlib.file_digest(stream, "sha256").hexdigest() != file.sha256:
            cause = "It has the wrong checksum: it was changed or cut short."
            raise InputError(Problem(str(path), cause, remedy))
    shutil.copyfile(path, folder / file.name)
