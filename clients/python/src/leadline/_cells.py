"""A cell is one mapping in Python, and two in a message: its numbers and its labels."""

import math
from collections.abc import Mapping
from typing import Any

from leadline._errors import InvalidArgumentError
from leadline._values import is_absent, label, number, unknown
from leadline.v1 import candidate_pb2, study_pb2

Cell = dict[str, Any]


def joined(study: study_pb2.Study, message: Any) -> Cell:
    """Return a message's cell as the simulator gets it: floats, integers and labels.

    A candidate has None for each parameter that its variant lacks.
    """
    integers = {parameter.name for parameter in study.parameters if parameter.integer}
    numbers = {
        name: int(value) if name in integers and value.is_integer() else value
        for name, value in message.parameters.items()
    }
    absent = _conditional(study) if isinstance(message, candidate_pb2.Candidate) else ()
    return dict(sorted({**dict.fromkeys(absent), **numbers, **message.labels}.items()))


def _conditional(study: study_pb2.Study) -> set[str]:
    return {parameter.name for parameter in study.parameters if parameter.HasField("only_for")}


def split(study: study_pb2.Study, row: Mapping[str, Any], where: str) -> study_pb2.Point:
    """Return the cell among a row's columns."""
    for parameter in study.parameters:
        if parameter.name not in row and not parameter.HasField("only_for"):
            raise InvalidArgumentError(f"{where} lacks the parameter {parameter.name!r}")
    return part(study, {p.name: row.get(p.name) for p in study.parameters}, where)


def part(study: study_pb2.Study, values: Mapping[str, Any], where: str) -> study_pb2.Point:
    """Return the values of some parameters."""
    point, labels = study_pb2.Point(), {p.name: p.labels for p in study.parameters}
    for name, value in values.items():
        if name not in labels:
            raise unknown(f"in {where}, the parameter", name, labels)
        if is_absent(value, labels[name]) and name in _conditional(study):
            continue
        if labels[name]:
            point.labels[name] = label(value, labels[name], f"{name!r} in {where}")
        else:
            point.parameters[name] = number(value, f"{name!r} in {where}")
    return point


def has(message: Any, values: study_pb2.Point) -> bool:
    """Tell whether a message's cell has the values of some parameters."""
    return all(message.labels.get(k) == v for k, v in values.labels.items()) and all(
        math.isclose(message.parameters.get(k, math.nan), v, rel_tol=1e-12)
        for k, v in values.parameters.items()
    )


def copy_cell(message: Any, source: Any) -> None:
    """Give a message the cell of another."""
    message.parameters.update(source.parameters)
    message.labels.update(source.labels)
