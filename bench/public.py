"""Other people's files for the validations, fetched and checked as `hivatlas example` does it."""

import shutil
import sys
from pathlib import Path

from data.folders import cache_folder
from data.importers.examples import EXAMPLES
from data.importers.examples.catalogue import WORKBOOK, PublicFile
from data.importers.examples.downloads import download, find_in
from data.problems import InputError

SPECTRUM_FILES = (
    *(file for file in EXAMPLES["malawi"].files if file.name.endswith(".PJNZ")),
    PublicFile(
        "spectrum/demo_mwi2019.PJNZ",
        "mrc-ide/naomi",
        "dc9b7dc2a8a32d5f1db576819aaaed79eae7cabd",
        "inst/extdata/demo_mwi2019.PJNZ",
        "5ef32dd0f29a7edec33c41f04b288260a420a8149c7c9913d08c696602da7b47",
        1028513,
    ),
    PublicFile(
        "spectrum/Botswana2018.PJNZ",
        "mrc-ide/eppasm",
        "72ff33dbdf8aca7552717a47aac7d5dc5c523e6f",
        "inst/extdata/testpjnz/Botswana2018.PJNZ",
        "aa2cf45985160a3b8ac88b560dea922ceeff33bc8f25f78932a6b12ec45e0093",
        945973,
    ),
    PublicFile(
        "spectrum-more/SouthAfrica.PJNZ",
        "hivtools/leapfrog",
        "1a8f00ceada4e5224b2f1fbd3bc0500d34568605",
        "goals/tests/resources/SouthAfrica.PJNZ",
        "f443ba33df1691e1122d7d789179f4d6316bbb2758730afce4556750b55c0b06",
        1602487,
    ),
)


def fetched(file: PublicFile, source: Path | None = None) -> Path:
    """From the folder `source`, or else from the cache or the network."""
    try:
        return download(file, lambda count: None) if source is None else find_in(source, file)
    except InputError as error:
        sys.exit(str(error))


def unaids_2025(source: Path | None = None) -> Path:
    """A folder that holds the sheets of the UNAIDS 2025 workbook, and nothing else."""
    folder = cache_folder() / "downloads" / "unaids-2025"
    folder.mkdir(parents=True, exist_ok=True)
    for file in EXAMPLES["africa-2024"].files:
        if file.role == WORKBOOK:
            shutil.copyfile(fetched(file, source), folder / file.name)
    return folder
