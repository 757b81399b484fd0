"""Reads study files."""

import itertools
import json
import re
import subprocess
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from leadline._binary import find_binary
from leadline._errors import InvalidArgumentError, UnavailableError

_SHORT_KEYS = {"maximize", "minimize", "batch_size", "budget", "seed"}
_NUMBER = re.compile(r"-?[\d.]+")


def read(path: Path) -> Mapping[str, Any]:
    """Leave the reading to the leadline program, so that a file means the same everywhere.

    Only a file in this package's shorter forms is read here, or any if there is no program.
    """
    try:
        document, problem = _load(path), None
    except (InvalidArgumentError, UnicodeError, yaml.YAMLError) as error:
        document, problem = {}, InvalidArgumentError(f"{path}: {error}")
    if _has_short_forms(document):
        return _without_split_numbers(path, document)
    try:
        done = subprocess.run([find_binary(), "__study", "--", path], capture_output=True)
    except UnavailableError:
        if problem:
            raise problem from None
        return _without_split_numbers(path, document)
    if done.returncode != 0:
        text = done.stderr.decode(errors="replace")
        raise InvalidArgumentError(text.strip().removeprefix("leadline: "))
    return dict(json.loads(done.stdout))


def _has_short_forms(document: Mapping[str, Any]) -> bool:
    return (
        bool(_SHORT_KEYS & document.keys())
        or any(isinstance(document.get(key), dict) for key in ("parameters", "constraints"))
        or (isinstance(document.get("points"), list) and "parameters" not in document)
    )


def _without_split_numbers(path: Path, document: Mapping[str, Any]) -> Mapping[str, Any]:
    """Refuse [0,15, 1,25] and [110,000], whose commas YAML takes for the ends of items."""
    for node in _sequences(yaml.compose(_content(path), _TextLoader)):
        texts = [item.value for item in node.value]
        if not all(isinstance(text, str) and _NUMBER.fullmatch(text) for text in texts):
            continue
        pairs = list(itertools.pairwise(node.value))
        tight = [(a, b) for a, b in pairs if b.start_mark.index == a.end_mark.index + 1]
        for a, b in tight:
            joinable = a.value.lstrip("-").isdigit() and b.value.isdigit()
            if joinable and (len(tight) < len(pairs) or re.match(r"0\d", b.value)):
                raise InvalidArgumentError(
                    f"{path}: line {a.start_mark.line + 1} has {a.value},{b.value}, which would be "
                    "read as two numbers; write no decimal comma or comma between thousands, and "
                    "put a space after each comma of the list"
                )
    return document


def _sequences(node: Any) -> Iterator[Any]:
    if isinstance(node, yaml.SequenceNode):
        yield node
        for item in node.value:
            yield from _sequences(item)
    elif isinstance(node, yaml.MappingNode):
        for _, value in node.value:
            yield from _sequences(value)


def _content(path: Path) -> str:
    content = path.read_bytes()
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeError:
        text = content.decode("cp1252")
    # JSON is YAML, but for tabs between tokens.
    return text.replace("\t", " ") if path.suffix.lower() == ".json" else text


def _load(path: Path) -> Mapping[str, Any]:
    document = yaml.load(_content(path), _TextLoader)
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
