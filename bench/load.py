"""A team on one server, over loopback: python -m bench.load [STUDY] [--seconds 60]

Twenty visitors arrive within ten seconds and then click every one to five seconds. Meanwhile two
more refit one district after another, and one downloads the whole study again and again.
"""

import argparse
import random
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from bench.command import Server
from bench.visitor import Reply, Visitor

BROWSING, REFITTING = 20, 2
ARRIVAL_SECONDS = 10
PAUSE_SECONDS = 1, 5
TARGET_SECONDS = 1.0  # for 95% of the replies to those who browse
LEVELLED_OFF = 1.1  # the peak memory of the last third, over that of the middle third


def click(visitor: Visitor, chance: random.Random) -> None:
    """Years are left out: the browser steps through them by itself."""
    top, finest = visitor.study["defaults"]["within"], visitor.study["defaults"]["level"]
    country = chance.choice(visitor.areas(0))
    changes: list[dict[str, Any]] = [
        {"indicator": chance.choice(list(visitor.study["goals"]))},
        {"within": top, "level": chance.choice(visitor.study["levels"])[0]},
        {"within": country, "area": country, "level": finest},
        {"tab": "area", "area": chance.choice(visitor.areas(finest))},
        {"tab": "table"},
        {"tab": "targets", "indicator": chance.choice(visitor.study["probabilities"])},
    ]
    visitor.change(**chance.choices(changes, weights=[3, 1, 2, 4, 1, 1])[0])


def refit(visitor: Visitor, chance: random.Random) -> None:
    district = chance.choice(visitor.areas(visitor.study["defaults"]["level"]))
    visitor.change_art(district, chance.uniform(0.5, 0.9))


def export(visitor: Visitor, chance: random.Random) -> None:
    visitor.request("whole study", "download/study.csv", keep=False)


def visit(
    url: str, act: Callable[[Visitor, random.Random], None], seed: int, until: float
) -> list[Reply]:
    chance, visitor = random.Random(seed), Visitor(url)
    time.sleep(chance.uniform(0, ARRIVAL_SECONDS))
    visitor.open()
    while time.monotonic() < until:
        time.sleep(chance.uniform(*PAUSE_SECONDS))
        act(visitor, chance)
    return visitor.replies


def measure(server: Server, seconds: float) -> bool:
    """Print the figures, and say whether they meet their targets."""
    acts = [click] * BROWSING + [refit] * REFITTING + [export]
    until, megabytes = time.monotonic() + seconds, []
    process = server.family()[0]
    process.cpu_percent()
    with ThreadPoolExecutor(len(acts)) as crowd:
        visits = [crowd.submit(visit, server.url, a, seed, until) for seed, a in enumerate(acts)]
        while wait(visits, timeout=0.5).not_done and time.monotonic() < until:
            megabytes.append(sum(each.memory_info().rss for each in server.family()) / 1e6)
        cores = process.cpu_percent() / 100
    replies: dict[object, list[Reply]] = {act: [] for act in acts}
    for act, finished in zip(acts, visits, strict=True):
        replies[act] += finished.result()

    # The page's many small files would flatter the percentile.
    browsing = [reply for reply in replies[click] if reply.kind != "files"]
    print(f"{'seconds':<24}{'replies':>8}{'median':>8}{'95%':>8}{'worst':>8}")
    for kind in sorted({reply.kind for reply in replies[click]}):
        _print_row(f"  {kind}", [reply for reply in replies[click] if reply.kind == kind])
    slow = _print_row("browsing, without files", browsing)
    _print_row("refits", [reply for reply in replies[refit] if reply.kind == "map"])
    exports = [reply for reply in replies[export] if reply.kind == "whole study"]
    _print_row(f"whole study, {max(reply.size for reply in exports) / 1e6:,.0f} MB", exports)

    sixths = [part.max() for part in np.array_split(megabytes, 6)]
    print("peak memory in each sixth (MB):", " ".join(f"{peak:,.0f}" for peak in sixths))
    print(f"the server used {cores:.2f} cores")
    errors = [reply.error for each in replies.values() for reply in each if reply.error]
    errors += ["the server logged a traceback"] * server.output.count("Traceback")
    verdicts = {
        "no error": not errors,
        f"95% of browsing replies within {TARGET_SECONDS:g} s": slow <= TARGET_SECONDS,
        "memory levels off": max(sixths[4:]) <= LEVELLED_OFF * max(sixths[2:4]),
    }
    for error in errors[:5]:
        print(error)
    for target, met in verdicts.items():
        print(f"{target}: {'met' if met else 'MISSED'}")
    return all(verdicts.values())


def _print_row(name: str, replies: list[Reply]) -> float:
    median, slow, worst = np.percentile([reply.seconds for reply in replies], [50, 95, 100])
    print(f"{name:<24}{len(replies):>8,}{median:>8.2f}{slow:>8.2f}{worst:>8.2f}")
    return float(slow)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", help="Default: the bundled study.")
    parser.add_argument("--seconds", type=int, choices=range(30, 601), default=60, metavar="30-600")
    options = parser.parse_args()
    with Server(*filter(None, [options.study])) as server:
        server.wait_for_status("ready")
        print(f"{server.json('health')['districts']:,} districts, for {options.seconds} seconds")
        sys.exit(0 if measure(server, options.seconds) else 1)


if __name__ == "__main__":
    main()
