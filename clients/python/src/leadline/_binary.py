"""Finds the leadline binary, and runs it as the package's `leadline` command."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import leadline
from leadline._errors import UnavailableError


def _bundled() -> str | None:
    name = "leadline.exe" if os.name == "nt" else "leadline"
    paths = (Path(folder, "bin", name) for folder in leadline.__path__)
    return next((str(path) for path in paths if path.exists()), None)


def find_binary() -> str:
    """Return the binary that came with the wheel, or else the one on PATH."""
    path = _bundled() or shutil.which("leadline")
    if path is None:
        raise UnavailableError(
            "the leadline binary is neither in this package nor on PATH; "
            "install the package with pip, or give the address of a server"
        )
    return path


def main() -> None:
    """Hand this process over to the binary."""
    path = _bundled()  # the one on PATH may be this very function
    if path is None:
        sys.exit("the leadline package has lost its binary; install it again")
    if os.name != "nt":
        os.execv(path, ["leadline", *sys.argv[1:]])
    # Windows has no exec. Ctrl-C reaches the binary too, which needs time to wind down.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call([path, *sys.argv[1:]]))
