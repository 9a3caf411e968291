"""What results by sex and age add to a fit's time and to the cache: python -m bench.groups"""

import os
import time
from collections.abc import Callable
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

from data.bundled import BUNDLED_STUDY
from data.study.reading import read_study
from engine.running import tasks
from engine.running.run import fit

COUNTRIES = ("CIV", "MOZ", "TZA")


def main() -> None:
    spent = []

    def timed(work: Callable[..., Any]) -> Callable[..., Any]:
        def run(*arguments: Any) -> Any:
            began = time.thread_time()
            result = work(*arguments)
            spent.append(time.thread_time() - began)
            return result

        return run

    study = read_study(BUNDLED_STUDY)
    with TemporaryDirectory() as scratch:
        os.environ["HIVATLAS_CACHE"] = scratch
        before = fit(study.only(["STP"]), workers=1).fitted.cache.disk.usage()[1]  # it compiles
        began = time.process_time()
        with patch.object(tasks, "leaf_means", timed(tasks.leaf_means)):
            fitted = fit(study.only(COUNTRIES), workers=1).fitted
        seconds, size = time.process_time() - began, fitted.cache.disk.usage()[1] - before
    kept = sum(means.nbytes for c in fitted.countries.values() for means in c.group_means.values())
    print(f"{len(spent)} districts. Groups add:")
    print(f"  {sum(spent) / (seconds - sum(spent)):.0%} to the fit's processor time (at most 25%)")
    print(f"  {kept / (size - kept):.0%} to the cache (at most 50%)")


if __name__ == "__main__":
    main()
