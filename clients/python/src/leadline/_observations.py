"""Builds observations from what a simulator returns, or a user tells."""

import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from leadline._cells import copy_cell, split
from leadline._connection import log_once
from leadline._errors import InvalidArgumentError
from leadline._metrics import flat
from leadline._series import block
from leadline._values import number, whole
from leadline.v1 import observation_pb2, study_pb2

# The service's limits.
_MAX_REASON = 10_000
_MAX_NAME = 128
_MAX_METRICS = 200

_MOST_LISTED = 20


def measured(
    study: study_pb2.Study, needed: Sequence[str], output: Any, first: int = 0, count: int = 0
) -> observation_pb2.Observation:
    """Read a mapping of metrics, each a number or (number, standard error), or a bare objective.

    A metric that the study does not need is left out if the server would refuse it, since that is
    no reason to lose a run. With statistics, read the series of count futures from first on.
    """
    if study.statistics:
        return block(study, output, first, count)
    metrics = flat(output, needed)
    for name in needed:
        if name not in metrics:
            given = list(metrics)[:_MOST_LISTED] or "no metrics"
            raise InvalidArgumentError(f"the metric {name!r} is missing; the result has {given}")

    observation = observation_pb2.Observation()
    for name in dict.fromkeys([*needed, *metrics]):
        try:
            _add_metric(observation, name, metrics[name])
        except InvalidArgumentError as problem:
            if name in needed:
                raise
            log_once(f"{problem}, so it is not stored")
    return observation


def _add_metric(observation: observation_pb2.Observation, name: str, given: Any) -> None:
    if not 0 < len(name) <= _MAX_NAME or any(unicodedata.category(c) == "Cc" for c in name):
        raise InvalidArgumentError(f"{name!r} cannot be the name of a metric")
    if len(observation.metrics) == _MAX_METRICS:
        raise InvalidArgumentError(f"there is a metric beyond the first {_MAX_METRICS}")
    value, error = given if isinstance(given, tuple) and len(given) == 2 else (given, None)
    converted = number(value, f"the metric {name!r}")
    if error is not None:
        observation.standard_errors[name] = _standard_error(error, name)
    observation.metrics[name] = converted


def _standard_error(value: object, metric: str) -> float:
    error = number(value, f"the standard error of {metric!r}")
    if error < 0:
        raise InvalidArgumentError(f"the standard error of {metric!r} is {value!r}, below 0")
    return error


def failed(reason: str) -> observation_pb2.Observation:
    """Return a failure. A long reason keeps its end, where a traceback names the error."""
    text = reason.encode(errors="backslashreplace").decode().replace("\0", "")
    return observation_pb2.Observation(failure=text[-_MAX_REASON:] or "no reason was given")


def locate(
    observation: observation_pb2.Observation,
    study: study_pb2.Study,
    needed: Sequence[str],
    row: Mapping[str, Any],
    where: str,
) -> None:
    """Give an observation the cell among a row's columns, and the run's length if it has one."""
    copy_cell(observation, split(study, row, where))
    given = row.get("iterations") if has_length_column(study, needed) else None
    if not is_blank(given) and not observation.iterations:
        observation.iterations = length(given, f"'iterations' in {where}")


def length(value: object, path: str) -> int:
    """Return a number of iterations. The server would take 0 for a full run."""
    if (count := whole(value, path)) < 1:
        raise InvalidArgumentError(f"{path} is {value!r}, below 1")
    return count


def has_length_column(study: study_pb2.Study, needed: Sequence[str]) -> bool:
    """Tell whether a column named iterations gives the length of a run."""
    taken = [*needed, *(parameter.name for parameter in study.parameters)]
    return study.HasField("iterations") and "iterations" not in taken


def is_blank(value: object) -> bool:
    """Tell whether a table has no value here."""
    return value is None or str(value) in ("", "nan", "<NA>")
