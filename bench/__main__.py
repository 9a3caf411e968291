"""Run the named benchmarks, or all, in a cache of their own. Close other programs first."""

import os
import platform
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

# `continent` fills the cache for those after it.
BENCHMARKS = (
    "simulator", "continent", "start", "browser", "refit", "scenarios", "exports", "load",
    "imports", "studies", "groups", "scaling", "accuracy", "coverage",
)  # fmt: skip


def main() -> None:
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    failed = []
    with TemporaryDirectory() as scratch:
        cache = str(Path(scratch, "cache"))
        for name in sys.argv[1:] or BENCHMARKS:
            print(f"\n== {name}", flush=True)
            command = [sys.executable, "-m", f"bench.{name}"]
            if subprocess.run(command, env={**os.environ, "HIVATLAS_CACHE": cache}).returncode:
                failed.append(name)
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}")


main()
