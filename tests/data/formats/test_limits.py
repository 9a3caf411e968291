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
from data.study.reading import read_study
for folder in sys.argv[1:]:
    try:
        read_study(folder)
    except InputError as error:
        print(json.dumps([str(problem) for problem in error.problems]))
"""


def refusals(folders):
    command = [sys.executable, "-c", UNDER_A_CAP, *map(str, folders)]
    run = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[3])
    assert run.returncode == 0, run.stderr
    return [json.loads(line) for line in run.stdout.splitlines()]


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

    sizes, *counts = refusals(folders.values())
    assert [problem.split(". ")[0] for problem in sizes] == [
        "areas.zip: The file holds 3,000 MB when unzipped; the limit is 500 MB",
        "population.csv: The file holds 501 MB; the limit is 500 MB",
        "art.csv, row 2: The year 20180000 is outside 1970-2050",
        "anc.xlsx: The file holds 3,000 MB when unzipped; the limit is 500 MB",
        "study.toml: project_to cannot be 1000000000",
    ]
    assert ["the limit is 50,000 areas" in problem for [problem] in counts] == [True] * 3


def test_small_files_that_unfold_past_the_limits(tmp_path):
    folder = made_up_folder(tmp_path / "study", provinces=1)
    polygon = {"type": "Polygon", "arcs": [[0] * 20_000]}
    topology = {"type": "Topology", "arcs": [[[0, 0]] * 20_000], "objects": {"areas": polygon}}
    (folder / "areas.geojson").write_text(json.dumps(topology), "utf-8")
    (folder / "population.csv").write_bytes(b"area_id,year\n" + b"\n" * 6_000_000)
    (folder / "art.csv").write_bytes(b"x" * 2_400_000)
    with zipfile.ZipFile(folder / "anc.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="1000000"><table:table-cell '
            'table:number-columns-repeated="999" office:value-type="float" office:value="1"/>'
            "</table:table-row></table:table>",
        )
    [problems] = refusals([folder])
    expected = ["30,000,000 points", "5,000,000 rows", "a million letters", "50,000,000 cells"]
    assert all(limit in problem for limit, problem in zip(expected, problems, strict=True))
