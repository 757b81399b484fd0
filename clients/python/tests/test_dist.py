"""Builds what make dist builds, for this machine alone, and uses it with no Go on PATH."""

import hashlib
import shutil
import sys
from pathlib import Path

import pytest
from support import CLONE
from test_install import install, run

import leadline


@pytest.mark.long
@pytest.mark.timeout(900)
def test_the_archive_and_the_wheel_run() -> None:
    platform = "/".join(run("go", "env", "GOOS", "GOARCH").split())
    run(sys.executable, CLONE / ".ci/dist.py", "dist", platform)

    sums = dict(line.split()[::-1] for line in Path("dist/SHA256SUMS").read_text().splitlines())
    files = sorted(Path("dist").glob("leadline-*"), key=lambda file: file.suffix == ".whl")
    assert sums == {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in files}
    archive, wheel = files

    shutil.unpack_archive(archive, "unpacked")
    (folder,) = Path("unpacked").iterdir()
    assert leadline.__version__ in run(folder / "leadline", "--version", env={})
    assert "==== gonum.org/v1/gonum: LICENSE" in (folder / "NOTICES").read_text()

    installed = install(sys.executable, wheel)
    assert "demo: converged" in installed("leadline", "demo")
