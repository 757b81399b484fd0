"""Builds a study from keywords, a dict or a study file."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from numbers import Real
from pathlib import Path
from typing import Any, Literal, TypedDict

from leadline import _encode, _study_file, _values
from leadline._connection import Connection
from leadline._decode import plain
from leadline._errors import InvalidArgumentError
from leadline.v1 import study_pb2

Source = str | os.PathLike[str] | Mapping[str, Any] | study_pb2.Study


@dataclass(frozen=True)
class Range:
    """The values from min to max, both included: in steps, or without a step continuous.

    With integer the simulator gets an int, and the step is 1 by default. The scale "log" suits a
    range over several decades. With only_for={"rule": ["hockey"]} the parameter exists only under
    those labels, and under the others the simulator gets None.
    """

    min: float
    max: float
    step: float | None = None
    unit: str = ""
    integer: bool = False
    scale: Literal["linear", "log"] | None = None
    only_for: Mapping[str, Any] | None = None


class Settings(TypedDict, total=False):
    """The keywords that describe a study: a study file's keys, and shorter forms of some."""

    name: str
    parameters: Mapping[str, Range | Iterable[float] | Iterable[str]] | Iterable[Mapping[str, Any]]
    points: Any
    maximize: str
    minimize: str
    objective: Mapping[str, Any]
    constraints: str | Iterable[str | Mapping[str, Any]]
    conditions: str | Iterable[str]
    for_each: str | Iterable[str]
    across: str | Mapping[str, Any]
    trade_off: Mapping[str, Any]
    iterations: int | Mapping[str, int]
    statistics: Mapping[str, str]
    kobe: Mapping[str, str]
    reference: Mapping[str, Any]
    batch_size: int
    budget: int
    seed: int
    strategy: Mapping[str, Any]
    metrics: Iterable[Mapping[str, Any]]
    max_attempts: int
    description: str


def study_fields(
    connection: Connection, source: Source | None, settings: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the arguments of a Study message. Settings override the source."""
    for key in settings:
        if key not in Settings.__annotations__:
            raise _values.unknown("the keyword", key, Settings.__annotations__)
    if isinstance(source, str | os.PathLike):
        source = _study_file.read(connection, Path(source))
    if isinstance(source, study_pb2.Study):
        base = _checked(plain(source, source))
    elif isinstance(source, Mapping | None):
        base = _checked(source or {})
    else:
        raise InvalidArgumentError(f"the study is {source!r}, neither a study file nor a dict")
    overrides = _checked(settings)
    if "strategy" in overrides:
        overrides["strategy"] = {**base.get("strategy", {}), **overrides["strategy"]}
    return {**base, **overrides}


def _checked(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Spell out the short forms, and check the whole against the Study message."""
    study = {key: value for key, value in settings.items() if value is not None}
    objectives = [key for key in ("maximize", "minimize", "objective") if key in study]
    if len(objectives) > 1:
        raise InvalidArgumentError(f"a study has one objective, not {' and '.join(objectives)}")
    for goal in ("maximize", "minimize"):
        if goal in study:
            study["objective"] = {"metric": study.pop(goal), "goal": goal}
    for key in ("batch_size", "budget", "seed"):
        if key in study and isinstance(study.get("strategy", {}), Mapping):
            study["strategy"] = {**study.get("strategy", {}), key: study.pop(key)}

    if isinstance(study.get("parameters"), Mapping):
        study["parameters"] = [_parameter(*item) for item in study["parameters"].items()]
    if "points" in study:
        study.update(_ragged(study["points"], study.get("parameters")))
    if isinstance(
        study.get("reference"), Mapping
    ):  # Text is a label, and None an absent parameter.
        rule = {name: v for name, v in _flat(study["reference"]).items() if v is not None}
        study["reference"] = {
            "parameters": {name: v for name, v in rule.items() if not isinstance(v, str)},
            "labels": {name: v for name, v in rule.items() if isinstance(v, str)},
        }
    for key in ("constraints", "conditions", "for_each"):
        if isinstance(study.get(key), str | Mapping):
            study[key] = [study[key]]
    for key, main in (("across", "parameter"), ("iterations", "full")):
        if isinstance(study.get(key), str | Real):
            study[key] = {main: study[key]}
    if isinstance(study.get("constraints"), Iterable):
        study["constraints"] = [
            {"text": c} if isinstance(c, str) else c for c in study["constraints"]
        ]
    return _encode.fields(study_pb2.Study.DESCRIPTOR, study)


def _parameter(name: str, form: Any) -> dict[str, Any]:
    if isinstance(form, Range):
        form = asdict(form)
    if isinstance(form, Mapping):
        return {"name": name, **form, "only_for": _only_for(form.get("only_for"))}
    if isinstance(form, tuple) and len(form) in (2, 3) and not _are_labels(list(form)):
        raise InvalidArgumentError(
            f"the parameter {name!r} is the tuple {form}, which could be a range or its levels; "
            f"write leadline.Range{form} or {list(form)}"
        )
    if isinstance(form, str) or not isinstance(form, Iterable):
        raise InvalidArgumentError(
            f"the parameter {name!r} is {form!r}; give a leadline.Range or a list of levels"
        )
    if not (levels := list(form)):
        raise InvalidArgumentError(f"the parameter {name!r} has no levels")
    if _are_labels(levels):
        return {"name": name, "labels": levels}
    return {"name": name, "values": [_level(value, name) for value in levels]}


def _only_for(given: Any) -> Any:
    """Spell out {"rule": ["hockey"]}, or {"rule": "hockey"}."""
    if not isinstance(given, Mapping) or len(given) != 1:
        return given
    ((parameter, labels),) = given.items()
    return {"parameter": parameter, "labels": [labels] if isinstance(labels, str) else labels}


def _are_labels(levels: list[Any]) -> bool:
    """Tell labels from numbers, which may be written as text too."""
    return all(isinstance(level, str) for level in levels) and any(map(_values.is_word, levels))


def _level(value: object, name: str) -> float:
    """Return a level without the dust that numpy.arange leaves, as in 0.30000000000000004."""
    level = _values.number(value, f"a level of {name!r}")
    short = float(f"{level:.12g}")
    return short if math.isclose(short, level, rel_tol=1e-14) else level


def _ragged(table: Any, parameters: Iterable[Any] | None) -> dict[str, Any]:
    """Return points, and their parameters. Unless those are given, columns of text are labels."""
    cells = [_flat(row) for row in _values.rows(table)]
    if parameters is None:
        names = dict.fromkeys(name for cell in cells for name in cell)
        columns = {name: [cell.get(name) for cell in cells] for name in names}
        parameters = [_of_column(name, columns) for name in columns]
    parameters = list(parameters)
    labels = {
        p.get("name"): p["labels"] for p in parameters if isinstance(p, Mapping) and p.get("labels")
    }
    conditional = [
        p.get("name") for p in parameters if isinstance(p, Mapping) and p.get("only_for")
    ]
    cells = [
        {
            name: v
            for name, v in cell.items()
            if name not in conditional or not _values.is_absent(v, labels.get(name, ()))
        }
        for cell in cells
    ]
    points = [
        {
            "parameters": {name: v for name, v in cell.items() if name not in labels},
            "labels": {
                name: _values.label(v, labels[name], f"{name!r} in points[{i}]")
                for name, v in cell.items()
                if name in labels
            },
        }
        for i, cell in enumerate(cells)
    ]
    return {"points": points, "parameters": parameters or None}


def _of_column(name: str, columns: Mapping[str, list[Any]]) -> dict[str, Any]:
    """Return a column's parameter. It is only for some labels if it is empty under the others."""
    filled = [isinstance(v, str) or not _values.is_missing(v) for v in columns[name]]
    values = [value for value, has in zip(columns[name], filled, strict=True) if has]
    labels = list(dict.fromkeys(values)) if _are_labels(values) else None
    for other, column in columns.items():
        if all(filled) or not _are_labels(column):
            continue
        under = dict(zip(column, filled, strict=True))
        if [under[label] for label in column] == filled:
            only_for = _only_for({other: [label for label, has in under.items() if has]})
            return {"name": name, "labels": labels, "only_for": only_for}
    return {"name": name, "labels": labels}


def _flat(point: Mapping[str, Any]) -> Mapping[str, Any]:
    maps = [point[key] for key in ("parameters", "labels") if isinstance(point.get(key), Mapping)]
    return {name: value for part in maps for name, value in part.items()} if maps else point
