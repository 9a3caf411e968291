"""A real browser, for the benchmark and the tests. Run this module to install one."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")


def find_chromium() -> str | None:
    """$HIVATLAS_CHROMIUM, else one on the PATH, else None for Playwright's own."""
    return os.environ.get("HIVATLAS_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium())


def install() -> None:
    """Where none is found: the system's package if we may install it, else Playwright's build."""
    with sync_playwright() as playwright:
        if find_chromium() or Path(playwright.chromium.executable_path).exists():
            return
    if shutil.which("apt-get") and os.geteuid() == 0:
        quietly = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        for arguments in (["update"], ["install", "-y", "chromium"]):
            subprocess.run(["apt-get", "-qq", *arguments], env=quietly, check=False)
        if find_chromium():
            return
    if subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"]).returncode:
        sys.exit("No Chromium could be installed. Install one, or set HIVATLAS_CHROMIUM to it.")


if __name__ == "__main__":
    install()
