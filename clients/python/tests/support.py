"""A toy simulator with a known answer, and helpers for processes."""

import os
import socket
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import pytest

TESTS = Path(__file__).resolve().parent
CLONE = next((folder for folder in TESTS.parents if (folder / "buf.yaml").exists()), None)
PATIENCE = 120


def hill(x, y):
    return {"catch": 100 - (x - 7) ** 2 - (y - 3) ** 2, "risk": x / 100}


# The limit keeps the search off the top of the hill.
HILL = {
    "parameters": {"x": range(1, 10), "y": range(1, 6)},
    "maximize": "catch",
    "constraints": ["risk <= 0.05"],
}
BEST = {"x": 5, "y": 3}


def stock(F: float, harm: float = 3) -> dict[str, float]:
    """The best safe F is 0.35, and with a harm of 18 it is 0.22."""
    return {"catch": 1000 * F * (0.9 - F), "risk": harm * F**4}


STOCK = {
    "parameters": {"F": {"min": 0.05, "max": 0.6, "step": 0.01}},
    "maximize": "catch",
    "constraints": ["risk <= 0.05"],
}


def missing(reason):
    """Skip aloud, but fail in CI, which installs everything."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def listens(address):
    host, port = address.split(":")
    with socket.socket() as probe:
        return probe.connect_ex((host, int(port))) == 0


def start_script(source):
    """Start a script as a terminal would: in a process group of its own, with Ctrl-C on."""
    Path("script.py").write_text(
        "import os, signal, sys, time, leadline\n"
        "from pathlib import Path\n"
        "from support import *\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n" + textwrap.dedent(source)
    )
    return subprocess.Popen(
        [sys.executable, "script.py"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


def run_script(source):
    script = start_script(source)
    stdout, stderr = script.communicate(timeout=PATIENCE)
    assert script.returncode == 0, stderr
    return stdout


class Server:
    """`leadline serve` on a free port, which it keeps across restarts."""

    def __init__(self, db, flags, environment):
        self.address = "127.0.0.1:0"
        self._flags = [f"--db={db}", "--exit-with-stdin", *flags]
        self._environment = {**os.environ, **environment}
        self.start()

    def start(self):
        from leadline._binary import find_binary

        self._process = subprocess.Popen(
            [find_binary(), "serve", f"--listen={self.address}", *self._flags],
            env=self._environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.address = self._process.stdout.readline().split()[-1]

    def kill(self):
        with self._process:
            self._process.kill()
