"""Puts the leadline binary, the generated stubs and the licence into the wheel."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import platform_tags


class BinaryHook(BuildHookInterface[Any]):
    """Builds the binary from the clone that holds this folder.

    A wheel for another system takes its binary from LEADLINE_WHEEL_BINARY, its platform tag from
    LEADLINE_WHEEL_PLATFORM, and the notices of the binary's modules from LEADLINE_WHEEL_NOTICES.
    """

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        clone = Path(self.root).resolve().parents[1]
        if self.target_name != "wheel" or not (clone / "go.mod").exists():
            raise RuntimeError(
                "leadline is built straight from a clone of its whole repository, with no source "
                "archive in between: use pip install, pip wheel or python -m build --wheel"
            )
        self._scratch = tempfile.TemporaryDirectory()
        if "LEADLINE_WHEEL_BINARY" in os.environ:
            binary = Path(os.environ["LEADLINE_WHEEL_BINARY"])
            platform = os.environ["LEADLINE_WHEEL_PLATFORM"]
            build_data["extra_metadata"][os.environ["LEADLINE_WHEEL_NOTICES"]] = "NOTICES"
        else:
            binary = self._build(clone)
            tags = platform_tags()
            platform = next(t for t in tags if not t.startswith(("manylinux", "musllinux")))

        files = build_data["force_include"]
        files[str(binary)] = f"leadline/bin/{binary.name}"
        for stub in sorted((clone / "gen/python/leadline/v1").glob("*.py*")):
            files[str(stub)] = f"leadline/v1/{stub.name}"
        build_data["extra_metadata"][str(clone / "LICENSE")] = "LICENSE"
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")

    def _build(self, clone: Path) -> Path:
        go = shutil.which("go")
        if go is None:
            raise RuntimeError("building leadline needs Go on PATH; a built wheel does not")

        binary = Path(self._scratch.name, "leadline.exe" if os.name == "nt" else "leadline")
        subprocess.run(
            [go, "build", "-buildvcs=false", "-ldflags=-s", "-o", binary, "./clients/cmd/leadline"],
            cwd=clone,
            # Without cgo, a wheel from a new laptop also runs on a cluster with an old C library.
            env={"CGO_ENABLED": "0", **os.environ},
            check=True,
        )
        return binary

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
