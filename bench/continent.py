"""The bundled study from an empty cache, beside the first release, and one changed ART row.

python -m bench.continent        It empties, then fills, the cache of HIVATLAS_CACHE if set.
"""

import os
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import psutil

from bench.command import Process, installed
from bench.release import ROOT, first_release
from data.bundled import copy_bundled_study
from data.study.reading import read_study
from engine.cache.disk import DiskCache
from engine.running.run import Run


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_mb: float  # resident, summed over all processes
    report: str


def measure_fit(*arguments: object, **options: Any) -> Cost:
    began, peak = time.perf_counter(), 0
    with Process([installed("hivatlas"), "fit", *arguments, "--workers", 2], **options) as command:
        while family := command.family():
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(process.memory_info().rss for process in family))
            time.sleep(0.25)
        if command.finish():
            raise RuntimeError(command.output)
    report = command.output[command.output.rindex("Fitted") :].splitlines()
    return Cost(time.perf_counter() - began, peak / 1e6, " ".join(report[:2]))


def from_empty_cache(**options: Any) -> Cost:
    """With the kernels compiled, which happens once after installing."""
    measure_fit(ROOT / "tests/released/format-1/study", **options)
    with Process([installed("hivatlas"), "cache", "--clear"], **options) as command:
        if command.finish():
            raise RuntimeError(command.output)
    return measure_fit(**options)


def change_one_art_row(folder: Path) -> None:
    copy_bundled_study(folder)
    art = pd.read_csv(folder / "art.csv", dtype=str)
    row = art.index[art["area_id"].str.startswith("MOZ-2") & art["on_art"].notna()][-1]
    art.loc[row, "on_art"] = str(round(0.9 * float(art.loc[row, "on_art"])))
    art.to_csv(folder / "art.csv", index=False)
    waiting = Run(read_study(folder)).results.areas.query("area_level == 0 and not ready")
    cost = measure_fit(folder)
    print(f"One ART row changed: {', '.join(waiting.index)} again, in {cost.seconds:.0f} s.")
    print(f"  {cost.report}")


def main() -> None:
    with TemporaryDirectory() as scratch:
        os.environ.setdefault("HIVATLAS_CACHE", str(Path(scratch, "cache")))
        with first_release() as release:
            before = from_empty_cache(**release)
        cost = from_empty_cache()
        print(f"{cost.report}\n  {cost.seconds:.0f} s on two workers")
        print(f"  the first release took {before.seconds:.0f} s and {before.peak_mb:,.0f} MB")
        print(f"  {cost.seconds / before.seconds:.2f} of its time (at most 0.5)")
        print(f"  {cost.peak_mb:,.0f} MB of memory at the peak (at most 2,000)")
        print(f"  {DiskCache().usage()[1] / 1e6:,.0f} MB of cache (at most 500)")
        warm = measure_fit()
        print(f"A second fit: {warm.seconds:.1f} s. {warm.report}")
        change_one_art_row(Path(scratch, "changed"))


if __name__ == "__main__":
    main()
