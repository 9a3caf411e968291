"""Input past the limits is refused before it can fill the memory."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

import geopandas as gpd
import pytest
from shapely import box

from tests.studies import made_up_folder

pytest.importorskip("resource", reason="memory can be capped only on POSIX systems")

UNDER_A_CAP = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (2 * 10**9, 2 * 10**9))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from data.problems import InputError
from data.reading import read_study
for folder in sys.argv[1:]:
    try:
        read_study(folder)
    except InputError as error:
        print(json.dumps([str(problem) for problem in error.problems]))
"""


def zip_that_swells(path, member):
    """A zip whose directory states 3 GB. Unzipping never gives more than is stated."""
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(member, "0")
        archive.getinfo(member).file_size = 3 * 10**9


def test_input_past_the_limits_is_refused_under_a_memory_cap(tmp_path):
    kinds = ("zip", "geojson", "parquet", "gpkg")
    folders = {ending: made_up_folder(tmp_path / ending, provinces=1) for ending in kinds}
    for folder in folders.values():
        (folder / "areas.geojson").unlink()

    large = folders["zip"]
    zip_that_swells(large / "areas.zip", "areas.shp")
    zip_that_swells(large / "anc.xlsx", "xl/worksheets/sheet1.xml")
    with (large / "population.csv").open("wb") as file:
        file.truncate(501_000_000)
    (large / "art.csv").write_text("area_id,year,on_art\nAAA,20180000,5\n", "utf-8")
    (large / "study.toml").write_text("project_to = 1000000000\n", "utf-8")

    many = gpd.GeoDataFrame(geometry=[box(0, 0, 1, 1)] * 50_001, crs=4326)
    many.to_parquet(folders["parquet"] / "areas.parquet")
    many.to_file(folders["gpkg"] / "areas.gpkg", SPATIAL_INDEX="NO")
    collection = {"type": "FeatureCollection", "features": [{"type": "Feature"}] * 50_001}
    (folders["geojson"] / "areas.geojson").write_text(json.dumps(collection), "utf-8")

    command = [sys.executable, "-c", UNDER_A_CAP, *map(str, folders.values())]
    root = Path(__file__).parents[3]
    run = subprocess.run(command, capture_output=True, text=True, cwd=root)
    assert run.returncode == 0, run.stderr
    sizes, *counts = map(json.loads, run.stdout.splitlines())
    assert [problem.split(". ")[0] for problem in sizes] == [
        "areas.zip: The file holds 3,000 MB when unzipped; the limit is 500 MB",
        "population.csv: The file holds 501 MB; the limit is 500 MB",
        "art.csv, row 2: The year 20180000 is outside 1970-2050",
        "anc.xlsx: The file holds 3,000 MB when unzipped; the limit is 500 MB",
        "study.toml: project_to cannot be 1000000000",
    ]
    assert ["the limit is 50,000 areas" in problem for [problem] in counts] == [True] * 3
