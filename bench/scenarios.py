"""Scenarios and an allocation on a real server: time, memory, and another visitor's browsing.

python -m bench.scenarios [STUDY]        With a study of your own, for its top area only.
"""

import sys
import time
from pathlib import Path
from statistics import median

import psutil

from bench.command import Server, fetch
from data.bundled import BUNDLED_STUDY
from data.study.reading import read_study
from engine.inputs.tree import Tree

TARGETS = {"MWI": 1, "NGA": 5, "TOTAL": 30}  # seconds for a scenario
ALLOCATION_TARGETS = {"NGA": 15}
MOST_MB = 2000


def measure(server: Server, label: str, query: str, target: int | None) -> None:
    """Asks as the page does. Between two questions, someone else opens a table."""
    process = psutil.Process(server.popen.pid)
    waits: list[float] = []
    began, used, peak = time.perf_counter(), sum(process.cpu_times()[:2]), 0
    while not server.json(f"data/scenario-progress?{query}")["finished"]:
        peak = max(peak, process.memory_info().rss)
        if time.perf_counter() - began > 2 * (len(waits) + 1):
            asked = time.perf_counter()
            fetch(f"{server.url}data/table?level=0&visit={asked}").read()
            waits.append(1000 * (time.perf_counter() - asked))
    seconds, used = time.perf_counter() - began, sum(process.cpu_times()[:2]) - used
    aim = f" (at most {target})" if target else ""
    print(f"{label}: {seconds:.1f} s{aim}, {used:.1f} CPU-s", flush=True)
    if waits:
        print(f"  meanwhile a table took {median(waits):.0f} ms, at worst {max(waits):.0f}")
        print(f"  {peak / 1e6:,.0f} MB of memory at the peak (at most {MOST_MB:,})")


def main() -> None:
    study = read_study(Path(sys.argv[1]) if sys.argv[1:] else BUNDLED_STUDY)
    tree, first, last = Tree(study), study.settings.last_year + 1, study.settings.project_to
    areas = [tree.top] if sys.argv[1:] else list(TARGETS)
    with Server(*sys.argv[1:]) as server:
        server.wait_until(lambda: server.json("data/progress")["finished"], pause=0.5)
        district = tree.leaves(areas[0])[0]
        measure(server, "One district, after start", f"scenario=lose:{district}:5:{first}-01", None)
        for area in areas:
            name, target = f"{tree.name[area]}, {len(tree.leaves(area)):,}", TARGETS.get(area)
            loss = f"scenario=lose:{area}:20:{first}-03"
            measure(server, f"{name}: lose a fifth", loss, target)
            measure(server, f"{name}: reach 95%", f"scenario=reach:{area}:95:{last}", target)
            if area != "TOTAL":
                measure(server, f"{name}: the loss by sex and age", f"{loss}&sex=female", None)
                query = f"allocate={area}:50000:infections:{last}:95:best"
                measure(server, f"{name}: allocate", query, ALLOCATION_TARGETS.get(area))


if __name__ == "__main__":
    main()
