"""The first release, unpacked from git, as the baseline of the benchmarks."""

import io
import os
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from bench.command import installed

COMMIT = "cb8ff9706053"
ROOT = Path(__file__).parents[1]
# Kept between runs, so that its kernels stay compiled as today's do.
FOLDER = ROOT / "build" / COMMIT


@contextmanager
def first_release() -> Iterator[dict[str, Any]]:
    """Options that make a `Process` or `Server` of `hivatlas` run it, with today's libraries.

    Its cache lies beside HIVATLAS_CACHE, if that is set, and so lasts as long.
    """
    if not (FOLDER / "app.py").exists():
        _unpack()
    with TemporaryDirectory() as scratch:
        cache = os.environ.get("HIVATLAS_CACHE") or Path(scratch, "cache")
        yield {"env": {"PYTHONPATH": FOLDER, "HIVATLAS_CACHE": f"{cache}-release"}, "cwd": FOLDER}


def fill_cache(options: dict[str, Any], *arguments: str) -> None:
    """Fit what the cache lacks. With empty `options`, in today's version."""
    env = {name: str(value) for name, value in {**os.environ, **options.get("env", {})}.items()}
    command = [installed("hivatlas"), "fit", *arguments]
    subprocess.run(command, env=env, check=True, stdout=subprocess.DEVNULL)


def _unpack() -> None:
    archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(f"The baseline is commit {COMMIT}, which is not here: use a full git clone.")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(FOLDER, filter="data")
