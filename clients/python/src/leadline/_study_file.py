"""Reads study files."""

import json
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from leadline._binary import find_binary
from leadline._errors import InvalidArgumentError, UnavailableError

_SHORT_KEYS = {"maximize", "minimize", "batch_size", "budget", "seed"}


def read(path: Path) -> Mapping[str, Any]:
    """Leave the reading to the leadline program, so that a file means the same everywhere.

    Only a file in this package's shorter forms is read here, or any if there is no program.
    """
    try:
        document, problem = _load(path), None
    except (InvalidArgumentError, UnicodeError, yaml.YAMLError) as error:
        document, problem = {}, InvalidArgumentError(f"{path}: {error}")
    if _has_short_forms(document):
        return document
    try:
        done = subprocess.run([find_binary(), "__study", "--", path], capture_output=True)
    except UnavailableError:
        if problem:
            raise problem from None
        return document
    if done.returncode != 0:
        text = done.stderr.decode(errors="replace")
        raise InvalidArgumentError(text.strip().removeprefix("leadline: "))
    return dict(json.loads(done.stdout))


def _has_short_forms(document: Mapping[str, Any]) -> bool:
    points = document.get("points")
    flat = isinstance(points, list) and not all(
        isinstance(point, dict) and point.keys() <= {"parameters", "labels"} for point in points
    )
    return (
        bool(_SHORT_KEYS & document.keys())
        or isinstance(document.get("parameters"), dict)
        or isinstance(document.get("constraints"), str | dict)
        or flat
        or (isinstance(points, list) and "parameters" not in document)
    )


def _load(path: Path) -> Mapping[str, Any]:
    content = path.read_bytes()
    if path.suffix.lower() == ".json":
        content = content.replace(b"\t", b" ")  # JSON is YAML, but for tabs between tokens
    document = yaml.load(content, _TextLoader)
    if not isinstance(document, dict):
        raise InvalidArgumentError("it holds no study")
    return document


class _TextLoader(yaml.BaseLoader):
    """Leaves each scalar as text, for its field to say what it is.

    YAML's own guesses would make 1e5 text, and a parameter named "on" true.
    """

    def construct_scalar(self, node: Any) -> Any:
        is_null = node.style is None and node.value in ("", "~", "null")
        return None if is_null else node.value

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        mapping = super().construct_mapping(node, deep)
        keys = [key.value for key, _ in node.value]
        for i, (key, _) in enumerate(node.value):
            if key.value in keys[:i]:
                line = key.start_mark.line + 1
                raise InvalidArgumentError(f"line {line} repeats the key {key.value!r}")
        return mapping
