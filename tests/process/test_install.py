"""The program in a new environment outside the checkout, as a ministry's computer would have it."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import pytest
from playwright.sync_api import expect

from bench.command import Process, Server, fetch
from tests.browser.conftest import browser, visit  # noqa: F401
from tests.process.processes import came_from_cache, ending, needs_posix

# ruff: noqa: F811

pytestmark = [pytest.mark.slow, needs_posix]

CHECKOUT = Path(__file__).parents[2]
NOBODY = {"user": 65534, "group": 65534, "extra_groups": []}


def succeed(*command, **options):
    with Process(command, **options) as process:
        return ending(process)


def shipped_files():
    """All that git holds in the packaged folders: catalogues, scripts and data as well as code."""
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))
    packaged = project["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"]
    listed = succeed("git", "ls-tree", "-r", "--name-only", "HEAD", *packaged, cwd=CHECKOUT)
    return [name for name in listed.splitlines() if (CHECKOUT / name).exists()]


class Computer:
    """An environment and a home folder, with spaces and accents in their paths.

    Each install replaces the program, and leaves the libraries that an earlier one brought.
    """

    def __init__(self, folder):
        folder.chmod(0o755)
        self.environment, self.home = folder / "logiciel santé", folder / "Aïcha Traoré"
        self.program = self.environment / "bin" / "hivatlas"
        self.home.mkdir()
        python, user = self._python_and_user()
        if user:
            os.chown(self.home, user["user"], user["group"])
        own = "HIVATLAS_CACHE", "HIVATLAS_DATA", "NUMBA_CACHE_DIR", "MPLCONFIGDIR", "PYTHONPATH"
        unset = dict.fromkeys([*own, "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"])
        self.as_user = {"cwd": self.home, "env": unset | {"HOME": self.home}, **user}
        succeed(python, "-m", "venv", "--without-pip", self.environment)

    @staticmethod
    def _python_and_user():
        """Root gives way to another user, if there is a Python which that user may run."""
        if os.geteuid() == 0:
            recent = "import sys, venv; sys.exit(sys.version_info < (3, 11))"
            for python in (os.path.realpath(sys.executable), "/usr/bin/python3"):
                trial = ["env", python, "-c", recent]
                if not subprocess.run(trial, cwd="/", capture_output=True, **NOBODY).returncode:
                    return python, NOBODY
        return sys.executable, {}

    def install(self, requirement):
        """Into a folder that its user cannot write to."""
        python = self.environment / "bin" / "python"
        pip = sys.executable, "-m", "pip", "--python", python
        outside = {"cwd": self.home, "env": {"PYTHONPATH": None}}
        succeed("chmod", "-R", "u+w", self.environment)
        succeed(*pip, "uninstall", "--yes", "hivatlas", **outside)
        locked = "--constraint", CHECKOUT / "requirements.lock"
        succeed(*pip, "install", "--no-compile", *locked, requirement, **outside)
        # Bytecode for just the modules in use takes a fraction of the time.
        succeed(python, "-Ic", "import app, dashboard.server.guards, dashboard.exports.figures")
        succeed("chmod", "-R", "a+rX,a-w", self.environment)

    def hivatlas(self, *arguments, **env):
        options = self.as_user | {"env": self.as_user["env"] | env}
        return succeed(self.program, *arguments, **options)

    def check_files(self):
        [packages] = self.environment.glob("lib/python*/site-packages")
        names = shipped_files()
        assert {"data/messages/fr.po", "data/messages/pt.po", "assets/atlas.js"} <= set(names)
        assert [name for name in names if not (packages / name).is_file()] == []

    def check_map(self):
        out = self.home / "carte d'été.png"
        out.unlink(missing_ok=True)
        said = self.hivatlas("map", "--area", "SWZ", "--indicator", "incidence", "--out", out)
        assert "Warning" not in said
        assert out.read_bytes().startswith(b"\x89PNG")

    def check_serving(self, visit):
        with Server("--workers", 1, program=self.program, **self.as_user) as server:
            assert server.json("health")["districts"] > 4000
            for name in shipped_files():
                assert not name.startswith("assets/") or fetch(server.url + name).status == 200
            assert "Adicionar um estudo" in fetch(f"{server.url}studies?lang=pt").read().decode()
            visitor = visit(f"{server.url}?within=SWZ&lang=fr")
            assert visitor.traces()
            expect(visitor.page.locator(".map-heading")).to_contain_text("Incidence du VIH")
            visitor.page.close()
            server.popen.terminate()
            ending(server)


@pytest.fixture(scope="module")
def computer():
    if not (CHECKOUT / ".git").exists():
        pytest.skip("this is not a git checkout")
    # Not in pytest's folder, which other users cannot enter.
    with tempfile.TemporaryDirectory(prefix="hivatlas ") as folder:
        yield Computer(Path(folder))


def test_from_a_wheel(computer, visit, tmp_path):
    succeed(sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, CHECKOUT)
    computer.install(*tmp_path.glob("*.whl"))
    computer.check_files()
    computer.check_map()
    computer.check_serving(visit)
    assert str(computer.home) in computer.hivatlas("cache")


def test_from_a_git_url(computer):
    computer.install(f"git+{CHECKOUT.as_uri()}")
    computer.check_files()
    assert re.fullmatch(r"hivatlas \d\S+\n", computer.hivatlas("--version"))
    assert "Afficher la version." in computer.hivatlas("--help", "--lang", "fr")

    # A fit from nothing, by a service's account, which often has no home that it can write to.
    study = shutil.copytree(CHECKOUT / "tests" / "reference" / "low", computer.home / "étude 1")
    assert came_from_cache(computer.hivatlas("fit", study, HOME=computer.environment)) == 0
