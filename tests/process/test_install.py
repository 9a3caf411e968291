"""The program in new environments outside the checkout, as a ministry's computer would have it."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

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


class Computer:
    """An environment and a home folder, with spaces and accents in their paths."""

    def __init__(self, folder):
        folder.chmod(0o755)
        self.environment, self.home = folder / "logiciel santé", folder / "Aïcha Traoré"
        self.program = self.environment / "bin" / "hivatlas"
        self.home.mkdir()
        self.python, user = self._python_and_user()
        if user:
            os.chown(self.home, user["user"], user["group"])
        unset = "HIVATLAS_CACHE", "NUMBA_CACHE_DIR", "MPLCONFIGDIR", "PYTHONPATH"
        env = dict.fromkeys([*unset, "XDG_CACHE_HOME", "XDG_CONFIG_HOME"]) | {"HOME": self.home}
        self.as_user = {"cwd": self.home, "env": env, **user}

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
        succeed(self.python, "-m", "venv", "--without-pip", self.environment)
        python = self.environment / "bin" / "python"
        pip = sys.executable, "-m", "pip", "--python", python, "install", "--no-compile"
        succeed(*pip, "-c", CHECKOUT / "requirements.lock", requirement, cwd=self.home)
        # Bytecode for just the modules in use takes a fraction of the time.
        succeed(python, "-Ic", "import dashboard.server.guards, dashboard.exports.figures")

    def make_read_only(self):
        succeed("chmod", "-R", "a+rX,a-w", self.environment)

    def hivatlas(self, *arguments):
        return succeed(self.program, *arguments, **self.as_user)

    def check_map(self):
        out = self.home / "carte d'été.png"
        said = self.hivatlas("map", "--area", "SWZ", "--indicator", "incidence", "--out", out)
        assert "Warning" not in said
        assert out.read_bytes().startswith(b"\x89PNG")
        assert "Afficher la version." in self.hivatlas("--help", "--lang", "fr")
        assert "Mostrar a versão." in self.hivatlas("--help", "--lang", "pt")

    def check_serving(self, visit):
        with Server("--workers", 1, program=self.program, **self.as_user) as server:
            assert server.json("health")["districts"] > 4000
            for path in (CHECKOUT / "assets").rglob("*.*"):
                name = path.relative_to(CHECKOUT).as_posix()
                assert fetch(server.url + name).status == 200, name
            visitor = visit(server.url + "?within=SWZ")
            assert visitor.traces()
            visitor.page.close()
            server.popen.terminate()
            ending(server)


@pytest.fixture
def computer():
    # Not in pytest's folder, which other users cannot enter.
    with tempfile.TemporaryDirectory(prefix="hivatlas ") as folder:
        yield Computer(Path(folder))


def test_from_a_wheel_into_a_read_only_folder(computer, visit, tmp_path):
    succeed(sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, CHECKOUT)
    computer.install(*tmp_path.glob("*.whl"))
    computer.make_read_only()

    computer.check_map()
    computer.check_serving(visit)
    assert str(computer.home) in computer.hivatlas("cache")

    # A service's account often has no home that it can write to either.
    study = shutil.copytree(CHECKOUT / "tests" / "reference" / "low", computer.home / "étude 1")
    computer.as_user["env"]["HOME"] = computer.environment
    assert came_from_cache(computer.hivatlas("fit", study)) == 0


def test_from_a_git_url(computer, visit):
    if not (CHECKOUT / ".git").exists():
        pytest.skip("this is not a git checkout")
    computer.install(f"git+{CHECKOUT.as_uri()}")
    assert re.fullmatch(r"hivatlas \d\S+\n", computer.hivatlas("--version"))
    computer.check_map()
    computer.check_serving(visit)
