"""Every name of each release, as released/ lists them, takes the calls that it took then."""

import dataclasses
import inspect
from collections.abc import Callable
from functools import reduce
from inspect import Parameter
from typing import Any

import pytest
from support import TESTS

import leadline
from leadline._settings import Settings

RELEASED = sorted(
    {x for file in TESTS.glob("released/*.txt") for x in file.read_text().split("\n")}
)
POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def find(path: str) -> Any:
    assert path.split(".")[0] in leadline.__all__
    return reduce(getattr, path.split("."), leadline)


def lines(kind: str) -> list[str]:
    return [line.removeprefix(f"{kind} ") for line in RELEASED if line.startswith(f"{kind} ")]


def arguments(function: Callable[..., Any]) -> list[Parameter]:
    return list(inspect.signature(function).parameters.values())


@pytest.mark.parametrize("line", lines("call"))
def test_a_released_call_still_binds(line: str) -> None:
    path, _, signature = line.partition("(")
    released = arguments(eval(f"lambda {signature.removesuffix(')')}: None"))
    now = {argument.name: argument for argument in arguments(find(path))}
    for place, old in enumerate(released):
        new = now[old.name]
        assert new.kind in (old.kind, Parameter.POSITIONAL_OR_KEYWORD), old
        assert old.kind not in POSITIONAL or list(now).index(old.name) == place, old
        if old.default is ...:  # A field whose default is made anew for each record.
            assert new.default is not Parameter.empty, old
        else:
            assert old.default is Parameter.empty or new.default == old.default, old
    for name in now.keys() - {old.name for old in released}:
        assert now[name].default is not Parameter.empty or now[name].kind in VARIADIC, name


@pytest.mark.parametrize("path", lines("attribute"))
def test_a_released_attribute_remains(path: str) -> None:
    owner, name = path.split(".")
    fields = dataclasses.fields(find(owner)) if dataclasses.is_dataclass(find(owner)) else ()
    assert hasattr(find(owner), name) or name in [field.name for field in fields]


@pytest.mark.parametrize("line", lines("class"))
def test_a_released_class_keeps_its_bases(line: str) -> None:
    name, *bases = line.split()
    assert set(bases) <= {base.__name__ for base in find(name).__mro__}


def test_the_released_settings_remain() -> None:
    assert set() < set(lines("setting")) <= set(Settings.__annotations__)
