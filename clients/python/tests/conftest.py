"""In a clone the tests use its source. Copied elsewhere, they test the installed package."""

import os
import subprocess
import sys

import pytest
from support import CLONE, TESTS, Server

for name in [name for name in os.environ if name.startswith("LEADLINE_")]:
    del os.environ[name]
paths = [TESTS, *([CLONE / "clients/python/src", CLONE / "gen/python"] if CLONE else [])]
sys.path[:0] = map(str, paths)
os.environ["PYTHONPATH"] = os.pathsep.join(map(str, paths))

import leadline  # noqa: E402


@pytest.fixture(scope="session", autouse=True)
def binary_on_path(tmp_path_factory):
    if CLONE:
        folder = tmp_path_factory.mktemp("bin")
        build = ["go", "build", "-o", folder, "./clients/cmd/leadline"]
        subprocess.run(build, cwd=CLONE, check=True)
        os.environ["PATH"] = f"{folder}{os.pathsep}{os.environ['PATH']}"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def client():
    with leadline.Client(db=":memory:") as client:
        yield client


@pytest.fixture
def serve(tmp_path):
    servers = []

    def start(*flags, **environment):
        servers.append(Server(tmp_path / f"served-{len(servers)}.db", flags, environment))
        return servers[-1]

    yield start
    for server in servers:
        server.kill()
