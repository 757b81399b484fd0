"""Builds an archive and a wheel for each platform, and their checksums.

    python .ci/dist.py FOLDER [SYSTEM/ARCHITECTURE]...

It needs Go and pip, and builds for every platform on any of them.
"""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

CLONE = Path(__file__).resolve().parents[1]
PROGRAM = "./clients/cmd/leadline"

# The binaries use no C library, so the oldest Linux tags hold. Go 1.26 needs macOS 12.
WHEEL_PLATFORMS = {
    "linux/amd64": "manylinux2014_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def go(platform: str, *arguments: str | Path) -> str:
    system, architecture = platform.split("/")
    env = {**os.environ, "GOOS": system, "GOARCH": architecture, "CGO_ENABLED": "0"}
    return subprocess.check_output(["go", *arguments], cwd=CLONE, env=env, text=True)


def notices(platform: str) -> str:
    """Return the licences of Go and of the modules in the binary, which must travel with it."""
    template = "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}"
    modules = go(platform, "list", "-deps", "-f", template, PROGRAM).splitlines()
    folders = dict(line.split(" ", 1) for line in modules if line)
    folders["Go"] = go(platform, "env", "GOROOT").strip()
    return "".join(
        f"==== {name}: {file.name}\n\n{file.read_text(errors='replace')}\n"
        for name, folder in sorted(folders.items())
        for file in sorted(Path(folder).iterdir())
        if re.match("LICEN[CS]E|COPYING|NOTICE", file.name) and file.is_file()
    )


def without_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return member


def build(platform: str, version: str, scratch: Path, out: Path) -> None:
    windows = platform.startswith("windows/")
    folder = scratch / f"leadline-{version}-{platform.replace('/', '-')}"
    binary = folder / ("leadline.exe" if windows else "leadline")
    go(platform, "build", "-buildvcs=false", "-ldflags=-s", "-o", binary, PROGRAM)
    (folder / "NOTICES").write_text(notices(platform), encoding="utf-8")
    for name in ("LICENSE", "README.md"):
        shutil.copy(CLONE / name, folder)
    shutil.copytree(CLONE / "docs", folder / "docs")

    if windows:
        shutil.make_archive(str(out / folder.name), "zip", scratch, folder.name)
    else:
        with tarfile.open(out / f"{folder.name}.tar.gz", "w:gz", compresslevel=6) as archive:
            archive.add(folder, folder.name, filter=without_owner)

    env = {
        **os.environ,
        "LEADLINE_WHEEL_BINARY": str(binary),
        "LEADLINE_WHEEL_NOTICES": str(folder / "NOTICES"),
        "LEADLINE_WHEEL_PLATFORM": WHEEL_PLATFORMS[platform],
    }
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    wheel = ["wheel", "--no-deps", "--wheel-dir", str(out), str(CLONE / "clients/python")]
    subprocess.run([*pip, *wheel], env=env, check=True)


def main(out: Path, platforms: list[str]) -> None:
    for platform in platforms:
        if platform not in WHEEL_PLATFORMS:
            sys.exit(f"{platform} is none of {', '.join(WHEEL_PLATFORMS)}")
    package = (CLONE / "clients/python/src/leadline/__init__.py").read_text()
    (version,) = re.findall(r'__version__ = "(.+)"', package)
    out.mkdir(parents=True, exist_ok=True)
    for platform in platforms:
        print(f"building for {platform}", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            build(platform, version, Path(scratch), out)
    (out / "SHA256SUMS").write_text(
        "".join(
            f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}\n"
            for file in sorted(out.glob(f"leadline-{version}-*"))
        )
    )


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve(), sys.argv[2:] or list(WHEEL_PLATFORMS))
