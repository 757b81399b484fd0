"""Builds observations from what a simulator returns, and from tables."""

import functools
import math
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

from leadline._connection import log
from leadline._encode import number, rows, to_float
from leadline._errors import InvalidArgumentError
from leadline._metrics import flat
from leadline._records import STANDARD_ERROR_SUFFIX
from leadline._settings import needed_metrics
from leadline.v1 import observation_pb2, study_pb2

# The service's limits.
_MAX_REASON = 10_000
_MAX_NAME = 128
_MAX_METRICS = 200

_MOST_LISTED = 20

# What to_pandas adds to a table beside parameters and metrics.
_BOOKKEEPING = {
    "candidate_id",
    "observation_id",
    "round",
    "attempts",
    "withdrawn",
    "failure",
    "seed",
}


def measured(study: study_pb2.Study, output: Any) -> observation_pb2.Observation:
    """Read a mapping of metrics, each a number or (number, standard error), or a bare objective.

    A metric that the study does not need is left out if the server would refuse it, since that is
    no reason to lose a run.
    """
    needed = needed_metrics(study)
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
            _leave_out(str(problem))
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


@functools.lru_cache(maxsize=_MAX_METRICS)  # so that each is said once
def _leave_out(problem: str) -> None:
    log.warning("%s, so it is not stored", problem)


def _standard_error(value: object, metric: str) -> float:
    error = number(value, f"the standard error of {metric!r}")
    if error < 0:
        raise InvalidArgumentError(f"the standard error of {metric!r} is {value!r}, below 0")
    return error


def failed(reason: str) -> observation_pb2.Observation:
    """Return a failure. A long reason keeps its end, where a traceback names the error."""
    text = reason.encode(errors="backslashreplace").decode().replace("\0", "")
    return observation_pb2.Observation(failure=text[-_MAX_REASON:] or "no reason was given")


def cell(study: study_pb2.Study, row: Mapping[str, Any], where: str) -> dict[str, float]:
    """Return the parameters among a row's columns."""
    for parameter in study.parameters:
        if parameter.name not in row:
            raise InvalidArgumentError(f"{where} lacks the parameter {parameter.name!r}")
    return {p.name: number(row[p.name], f"{p.name!r} in {where}") for p in study.parameters}


def from_table(study: study_pb2.Study, table: Any) -> list[observation_pb2.Observation]:
    """Read a row for each run: parameters, metrics, standard errors as METRIC_se, or a failure."""
    return [_from_row(study, row, f"row {i}") for i, row in enumerate(rows(table))]


def _from_row(
    study: study_pb2.Study, row: Mapping[str, Any], where: str
) -> observation_pb2.Observation:
    parameters, needed = cell(study, row, where), needed_metrics(study)
    if isinstance(row.get("failure"), str) and row["failure"]:
        observation = failed(row["failure"])
    else:
        values = {
            str(name): value
            for name, value in row.items()
            if name in needed
            or (math.isfinite(to_float(value)) and name not in {*parameters, *_BOOKKEEPING})
        }
        for name in list(values):
            column = name + STANDARD_ERROR_SUFFIX
            if name in values and column in values and column not in needed:
                values[name] = (values[name], values.pop(column))
        try:
            observation = measured(study, values)
        except InvalidArgumentError as error:
            raise InvalidArgumentError(f"{where}: {error}") from None
    observation.parameters.update(parameters)
    return observation


def unseen(
    observations: Iterable[observation_pb2.Observation],
    stored: Iterable[observation_pb2.Observation],
) -> list[observation_pb2.Observation]:
    """Return the observations that do not repeat a stored one."""
    known = {_content(observation) for observation in stored}
    return [observation for observation in observations if _content(observation) not in known]


def _content(observation: observation_pb2.Observation) -> tuple[object, ...]:
    maps = (observation.parameters, observation.metrics, observation.standard_errors)
    # Twelve digits survive the server's snapping to the grid, and a trip through a CSV file.
    return tuple(frozenset((name, f"{v + 0.0:.12g}") for name, v in m.items()) for m in maps)
