"""How soon `hivatlas serve` is of use: python -m bench.start [STUDY]

A cold start has neither results nor a compiled simulator. A warm start has both; whatever the
cache lacks for that is fitted first.
"""

import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from bench.command import Server
from bench.release import fill_cache
from bench.visitor import Visitor

WARM_ROUNDS = 3
LOOKING_SECONDS = 3  # before the first refit, which takes a person at least this long to set up
SERVES, OPENS = "serves", "page, map and panel fetched"
TARGETS = {("cold", OPENS): 30, ("warm", SERVES): 5, ("warm", "first refit takes"): 1}


def open_page(server: Server, began: float) -> tuple[Visitor, dict[str, float]]:
    server.json("health")
    seconds, visitor = {SERVES: time.perf_counter() - began}, Visitor(server.url)
    visitor.open()
    return visitor, seconds | {OPENS: time.perf_counter() - began}


def check_replies(visitor: Visitor) -> None:
    if errors := [reply.error for reply in visitor.replies if reply.error]:
        raise RuntimeError(errors[0])


def cold_start(study: list[str]) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as empty:
        env = {name: Path(empty, name) for name in ("HIVATLAS_CACHE", "NUMBA_CACHE_DIR")}
        began = time.perf_counter()
        with Server(*study, env=env) as server:
            visitor, seconds = open_page(server, began)
            check_replies(visitor)
            unfitted = visitor.study["progress"]["version"]
            if not visitor.study["progress"]["finished"]:
                server.wait_until(lambda: server.json("data/progress")["version"] != unfitted, 0.2)
            return seconds | {"first country fitted": time.perf_counter() - began}


def warm_start(study: list[str]) -> dict[str, float]:
    began = time.perf_counter()
    with Server(*study) as server:
        visitor, seconds = open_page(server, began)
        time.sleep(LOOKING_SECONDS)
        began = time.perf_counter()
        visitor.change_art(visitor.areas(visitor.view["level"])[0], 0.8)
        check_replies(visitor)
        return seconds | {"first refit takes": time.perf_counter() - began}


def main() -> None:
    study = sys.argv[1:2]
    fill_cache({}, *study)
    starts = {"cold": [cold_start(study)], "warm": [warm_start(study) for _ in range(WARM_ROUNDS)]}
    print(f"{'seconds':<36}{'median':>8}{'worst':>8}{'target':>8}")
    for kind, rounds in starts.items():
        for name in rounds[0]:
            seconds = [each[name] for each in rounds]
            row = f"{kind}: {name:<30}{median(seconds):>8.1f}{max(seconds):>8.1f}"
            if target := TARGETS.get((kind, name)):
                row += f"{target:>8}  {'met' if median(seconds) <= target else 'MISSED'}"
            print(row)


if __name__ == "__main__":
    main()
