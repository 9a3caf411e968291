"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from data.messages import message

StudyFolder = Annotated[
    Path | None,
    Argument(metavar="[STUDY]", help=message("A study folder. Default: the bundled study.")),
]
NewStudy = Annotated[
    Path, Option("--out", metavar="STUDY", help=message("A new folder for the study."))
]
TableFile = Annotated[
    Path,
    Option(
        "--out", metavar="FILE", help=message("Ends in .csv, .xlsx, .gpkg, .geojson or .parquet.")
    ),
]
Area = Annotated[str, Option(metavar="NAME|ID", help=message("A country, province or district."))]
Within = Annotated[
    str | None, Option(metavar="NAME|ID", help=message("This area and all below it."))
]
Year = Annotated[int | None, Option(help=message("Default: the last estimated year."))]
ReductionTarget = Annotated[
    float, Option(help=message("The reduction that target probabilities refer to."))
]
WorkerCount = Annotated[
    int | None, Option(min=1, max=256, help=message("Default: one for each core."))
]
Countries = Annotated[
    list[str] | None, Option("--country", help=message("Only this country; repeatable."))
]
Aliases = Annotated[Path | None, Option(help=message("A table of other names for areas."))]
Sex = Annotated[Literal["both", "female", "male"], Option(help=message("Of the group to show."))]
Age = Annotated[
    Literal["15-49", "15-24", "25-49", "50plus", "15plus"],
    Option(help=message("Of the group to show.")),
]
