"""Time and memory of importing: python -m bench.imports [NAOMI_FOLDER | SPECTRUM_FILE]...

With no argument, it imports a made-up output package of Nigeria's size.
"""

import json
import sys
import time
import zipfile
from contextlib import suppress
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil
from shapely import box
from shapely.geometry import mapping

from bench.command import Process, installed

SPECTRUM = Path(__file__).parents[1] / "tests/cases/spectrum-only/input/national.PJNZ"  # made up
PROVINCES, DISTRICTS_EACH = 37, 21
QUARTERS = ("CY2016Q1", "CY2019Q4", "CY2020Q3", "CY2021Q3", "CY2022Q3")
WIDE_AGES = [(15, 49), (15, 64), (15, 999), (50, 999), (0, 999), (0, 14), (15, 24), (25, 49)]
AGES = [*WIDE_AGES, *((age, age + 4) for age in range(0, 80, 5)), (80, 999)]
SHARES = {"prevalence": 0.1, "art_coverage": 0.7, "aware_plhiv_prop": 0.9}
UNUSED = {f"unused_indicator_{number}": 0.5 for number in range(10)}
HEADER = (
    "area_level,area_level_label,area_id,area_name,sex,age_group,age_group_label,calendar_quarter,"
    "quarter_label,indicator,indicator_label,mean,se,median,mode,lower,upper\n"
)


def made_up_areas() -> list[dict[str, Any]]:
    def area(name: str, level: int, parent: str | None, *corners: float) -> dict[str, Any]:
        names = {"area_id": name, "area_name": name, "area_level": level, "parent_area_id": parent}
        shape = mapping(box(*(corner / 10 for corner in corners)))
        return {"type": "Feature", "properties": names, "geometry": shape}

    areas = [area("MWI", 0, None, 0, 0, PROVINCES, DISTRICTS_EACH)]
    for x in range(PROVINCES):
        areas.append(area(f"P{x}", 1, "MWI", x, 0, x + 1, DISTRICTS_EACH))
        areas += [area(f"D{x}_{y}", 2, f"P{x}", x, y, x + 1, y + 1) for y in range(DISTRICTS_EACH)]
    return areas


def area_rows(level: int) -> str:
    """An area's rows, with @ for its id."""
    lines = []
    for sex, (first, last), quarter in product(("both", "female", "male"), AGES, QUARTERS):
        people = (min(last, 84) - first + 1) * (10 if sex == "both" else 5) * (777, 21, 1)[level]
        for indicator, mean in ({"population": people} | SHARES | UNUSED).items():
            figures = ",".join(f"{mean * k:.6f}" for k in (1, 0.05, 1, 1, 0.9, 1.1))
            lines.append(
                f"{level},Level,@,@,{sex},Y{first:03}_{last:03},{first}-{last},{quarter},"
                f"{quarter},{indicator},{indicator},{figures}\n"
            )
    return "".join(lines)


def write_package(path: Path) -> float:
    """Gives the megabytes of its `indicators.csv`."""
    areas, rows = made_up_areas(), [area_rows(level) for level in range(3)]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        collection = {"type": "FeatureCollection", "features": areas}
        archive.writestr("boundaries.geojson", json.dumps(collection))
        with archive.open("indicators.csv", "w") as table:
            table.write(HEADER.encode())
            for area in (feature["properties"] for feature in areas):
                table.write(rows[area["area_level"]].replace("@", area["area_id"]).encode())
        return archive.getinfo("indicators.csv").file_size / 1e6


def measure(label: str, *arguments: object) -> None:
    """Of the whole command, from its start to the written study."""
    most = seconds = 0.0
    with (
        TemporaryDirectory() as out,
        Process([installed("hivatlas"), "import", *arguments, "--out", out]) as command,
    ):
        while family := command.family():
            with suppress(psutil.NoSuchProcess):
                most = max(most, family[0].memory_info().rss)
                seconds = sum(family[0].cpu_times()[:2])
            time.sleep(0.02)
        if command.finish():
            sys.exit(command.output)
    print(f"{label:<44}{seconds:>6.1f} CPU-s{most / 1e6:>7.0f} MB at most", flush=True)


def main(paths: list[Path]) -> None:
    for path in paths:
        measure(path.name, "naomi" if path.is_dir() else "spectrum", path)
    if not paths:
        with TemporaryDirectory() as folder:
            package = Path(folder, "outputs.zip")
            label = f"a package with {write_package(package):.0f} MB of indicators"
            measure(label, "naomi", package, "--spectrum", SPECTRUM)


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]])
