"""Installs the package as users do, and uses it outside the clone, with no Go on PATH."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import CLONE, TESTS, missing

import leadline

pytestmark = pytest.mark.timeout(900)

PACKAGE = TESTS.parent
CLEAN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def run(*command, env=CLEAN):
    done = subprocess.run(command, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def oldest_python():
    """Return Python 3.10 if it is on PATH or among pyenv's versions, or else this one."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    for python in filter(None, [shutil.which("python3.10"), *pyenv.glob("*/3.10.*/bin/python")]):
        if subprocess.run([python, "-c", "import venv, ssl"], capture_output=True).returncode == 0:
            return python
    return sys.executable


def install(python, *requirements):
    """Make a virtual environment, and return a function that runs one of its programs."""
    folder = Path("venv/bin").resolve()
    run(python, "-m", "venv", "--without-pip", "venv")
    pip = (sys.executable, "-m", "pip", "--python", folder / "python")
    run(*pip, "install", "--no-compile", *requirements)
    return lambda program, *args: run(folder / program, *args, env={**CLEAN, "PATH": str(folder)})


@pytest.mark.long
def test_the_wheel_passes_the_tests_on_the_oldest_dependencies():
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", PACKAGE)
    (wheel,) = Path().glob("leadline-*.whl")
    assert not wheel.name.endswith("any.whl")

    python = oldest_python()
    declared = re.search("^dependencies = .*", (PACKAGE / "pyproject.toml").read_text(), re.M)[0]
    oldest = [f"{name}=={version}" for name, version in re.findall(r'(\w+)>=([^"]+)', declared)]
    assert len(oldest) == 3
    if run(python, "-c", "import sys; print(sys.version_info >= (3, 12))").strip() == "True":
        missing("the oldest grpcio needs Python 3.10 or 3.11")
    installed = install(python, wheel, *oldest, "pytest", "trustme")

    shutil.copytree(TESTS, "tests", ignore=shutil.ignore_patterns("__pycache__"))
    suites = ("settings", "study", "optimize", "connection", "private")
    installed("python", "-m", "pytest", "-x", *(f"tests/test_{suite}.py" for suite in suites))


def test_it_installs_from_git():
    if not (CLONE / ".git").exists() or not shutil.which("git"):
        missing("this is not a git clone")
    installed = install(sys.executable, f"git+{CLONE.as_uri()}#subdirectory=clients/python")
    assert leadline.__version__ in installed("leadline", "--version")

    study = "leadline.optimize(lambda x: -abs(x - 3), parameters={'x': range(9)}, maximize='y')"
    printed = installed("python", "-c", f"import leadline; print({study}.best.parameters)")
    assert printed == "{'x': 3.0}\n"
    installed("python", "-c", "import leadline.v1.service_pb2_grpc")
