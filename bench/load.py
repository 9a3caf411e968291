"""A team on one server, beside the first release: python -m bench.load [STUDY] [--seconds 60]

Visitors arrive within ten seconds, on loopback, and then click every one to five seconds. Meanwhile
two more refit one district after another, and one downloads the whole study again and again.
"""

import argparse
import random
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np

from bench.command import Server
from bench.release import fill_cache, first_release
from bench.visitor import Reply, Visitor

TEAM, CROWD, REFITTING = 20, 100, 2
ARRIVAL_SECONDS = 10
PAUSE_SECONDS = 1, 5
AIM_SECONDS = 0.5  # for 95% of the replies to a crowd
MOST_MEGABYTES = 2000
LEVELLED_OFF = 1.1  # the peak memory of the last third, over that of the middle third
BROWSING = "all browsing, without files"


@dataclass(frozen=True)
class Measured:
    replies: dict[str, list[Reply]]  # by row of the table
    megabytes: list[float]  # the peak in each sixth of the time
    cores: float
    errors: list[str]

    @property
    def levels_off(self) -> bool:
        return max(self.megabytes[4:]) <= LEVELLED_OFF * max(self.megabytes[2:4])

    @property
    def slow(self) -> float:
        return float(np.percentile([reply.seconds for reply in self.replies[BROWSING]], 95))


def click(visitor: Visitor, chance: random.Random) -> None:
    """Years are left out: the browser steps through them by itself."""
    top, finest = visitor.defaults["within"], visitor.defaults["level"]
    country = chance.choice(visitor.areas(0))
    changes: list[dict[str, Any]] = [
        {"indicator": chance.choice(visitor.indicators())},
        {"within": top, "level": chance.choice(visitor.study["levels"])[0]},
        {"within": country, "area": country, "level": finest},
        {"tab": "area", "area": chance.choice(visitor.areas(finest))},
        {"tab": "table"},
        {"tab": "targets", "indicator": chance.choice(visitor.study["probabilities"])},
    ]
    visitor.change(**chance.choices(changes, weights=[3, 1, 2, 4, 1, 1])[0])


def refit(visitor: Visitor, chance: random.Random) -> None:
    district = chance.choice(visitor.areas(visitor.defaults["level"]))
    began = time.perf_counter()
    visitor.change_art(district, chance.uniform(0.5, 0.9))
    visitor.replies.append(Reply("refit", time.perf_counter() - began, 0, ""))


def export(visitor: Visitor, chance: random.Random) -> None:
    visitor.request("whole study", "download/study.csv", keep=False)


def visit(
    url: str, act: Callable[[Visitor, random.Random], None], seed: int, until: float
) -> list[Reply]:
    chance = random.Random(seed)
    time.sleep(chance.uniform(0, ARRIVAL_SECONDS))
    with closing(Visitor(url)) as visitor:
        visitor.open()
        while time.monotonic() < until:
            time.sleep(chance.uniform(*PAUSE_SECONDS))
            act(visitor, chance)
    return visitor.replies


def measure(study: list[str], browsing: int, seconds: float, **options: Any) -> Measured:
    acts = [export] + [refit] * REFITTING + [click] * browsing
    with Server(*study, **options) as server, ThreadPoolExecutor(len(acts)) as crowd:
        server.wait_for_status("ready")
        until, megabytes = time.monotonic() + seconds, []
        process = server.family()[0]
        process.cpu_percent()
        visits = [crowd.submit(visit, server.url, a, seed, until) for seed, a in enumerate(acts)]
        while wait(visits, timeout=0.5).not_done and time.monotonic() < until:
            megabytes.append(sum(each.memory_info().rss for each in server.family()) / 1e6)
        cores = process.cpu_percent() / 100
        replies: dict[object, list[Reply]] = {act: [] for act in acts}
        for act, finished in zip(acts, visits, strict=True):
            replies[act] += finished.result()
        errors = [reply.error for each in replies.values() for reply in each if reply.error]
        errors += ["the server logged a traceback"] * server.output.count("Traceback")

    rows: dict[str, list[Reply]] = {}
    for reply in replies[click]:
        rows.setdefault(f"  {reply.kind}", []).append(reply)
    # The page's many small files would flatter the percentile.
    rows[BROWSING] = [reply for reply in replies[click] if reply.kind != "files"]
    rows["refit, with its map"] = [each for each in replies[refit] if each.kind == "refit"]
    rows["whole study"] = [each for each in replies[export] if each.kind == "whole study"]
    return Measured(rows, [part.max() for part in np.array_split(megabytes, 6)], cores, errors)


def print_table(runs: dict[str, Measured]) -> None:
    print(f"{'':<28}" + "".join(f"{name:>28}" for name in runs))
    print(f"{'seconds':<28}" + f"{'replies':>12}{'median':>8}{'95%':>8}" * len(runs))
    for row in sorted({row for run in runs.values() for row in run.replies}):
        print(f"{row:<28}" + "".join(_cells(run.replies.get(row, [])) for run in runs.values()))
    for name, run in runs.items():
        peaks = " ".join(f"{peak:,.0f}" for peak in run.megabytes)
        print(f"{name}: {run.cores:.2f} cores; peak MB in each sixth {peaks}")
        for error in run.errors[:3]:
            print(f"  one of {len(run.errors)} errors: {error}")


def _cells(replies: list[Reply]) -> str:
    if not replies:
        return " " * 28
    median, slow = np.percentile([reply.seconds for reply in replies], [50, 95])
    return f"{len(replies):>12,}{median:>8.2f}{slow:>8.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", help="Default: the bundled study.")
    parser.add_argument("--seconds", type=int, choices=range(30, 601), default=60, metavar="30-600")
    options = parser.parse_args()
    study, seconds = [options.study] if options.study else [], options.seconds
    fill_cache({}, *study)
    team = measure(study, TEAM, seconds)
    crowd = measure(study, CROWD, seconds)
    runs = {f"today, {TEAM} visitors": team, f"today, {CROWD} visitors": crowd}
    verdicts = {
        "no error": not team.errors and not crowd.errors,
        f"under {MOST_MEGABYTES:,} MB": max(team.megabytes + crowd.megabytes) < MOST_MEGABYTES,
        f"memory levels off with {TEAM} visitors": team.levels_off,
        f"memory levels off with {CROWD} visitors": crowd.levels_off,
    }
    if not study:  # the first release cannot read every study of today
        with first_release() as release:
            fill_cache(release)
            then = measure(study, TEAM, seconds, **release)
        runs = {f"first release, {TEAM} visitors": then} | runs
        verdicts["95% of browsing replies in half the release's time"] = team.slow <= then.slow / 2
    print_table(runs)
    for target, met in verdicts.items():
        print(f"{target}: {'met' if met else 'MISSED'}")
    reached = "reached" if crowd.slow <= AIM_SECONDS else "not reached"
    print(f"the aim of {AIM_SECONDS:g} s with {CROWD} visitors: {reached}")
    sys.exit(0 if all(verdicts.values()) else 1)


if __name__ == "__main__":
    main()
