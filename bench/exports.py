"""Time and memory of exporting a whole study: python -m bench.exports [STUDY]"""

import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from dashboard.exports.brief import write_brief
from dashboard.exports.figures import FIGURE_ENDINGS, write_figure
from dashboard.exports.tables import TABLE_ENDINGS, write_table
from dashboard.views.view import View
from data.bundled import BUNDLED_STUDY
from data.study.reading import read_study
from engine.results.snapshot import Results
from engine.running.run import fit

BASELINE_AREAS = 50  # pandas would take many minutes over all of them


def measure(write: Callable[[Path], object], path: Path) -> tuple[float, float, float]:
    """CPU-seconds, the most megabytes of memory added, and the file's megabytes."""
    process, finished = psutil.Process(), threading.Event()
    sizes = [process.memory_info().rss]

    def watch() -> None:
        while not finished.wait(0.05):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    start = time.process_time()
    write(path)
    seconds = time.process_time() - start
    finished.set()
    megabytes = path.stat().st_size / 1e6
    path.unlink()
    return seconds, (max(sizes) - sizes[0]) / 1e6, megabytes


def report(results: Results) -> None:
    top = results.top_area
    view = View("incidence", 2, results.study.settings.last_year, within=top, area=top)
    writers: dict[str, Callable[[Path], None]] = {
        **{f"all.{ending}": partial(write_table, results) for ending in TABLE_ENDINGS},
        **{f"map.{end}": partial(write_figure, results, view, "map") for end in FIGURE_ENDINGS},
        "brief.pdf": partial(write_brief, results, top),
    }
    sample = results.table(results.areas.index[:BASELINE_AREAS].tolist())
    share = sample["area_id"].nunique() / len(results.areas)
    print(f"{len(results.areas):,} areas, {len(sample) / share:,.0f} rows")
    print(f"{'file':<12}{'CPU-s':>8}{'added MB':>10}{'file MB':>9}")
    with TemporaryDirectory() as folder:
        for name, write in writers.items():
            seconds, memory, size = measure(write, Path(folder, name))
            print(f"{name:<12}{seconds:>8.1f}{memory:>10.0f}{size:>9.1f}", flush=True)
        for name, plainly in (("pandas.csv", sample.to_csv), ("pandas.xlsx", sample.to_excel)):
            seconds, _, _ = measure(partial(plainly, index=False), Path(folder, name))
            print(f"{name:<12}{seconds / share:>8.1f}   baseline, scaled up from a sample")


if __name__ == "__main__":
    report(fit(read_study(Path(sys.argv[1]) if sys.argv[1:] else BUNDLED_STUDY)))
