"""Tells a study the rows of a table. The server says which are known, or disagree."""

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from leadline._connection import Connection, log
from leadline._errors import AlreadyExistsError, InvalidArgumentError
from leadline._long_table import LongTable
from leadline._observations import failed, has_length_column, is_blank, length, locate, measured
from leadline._records import STANDARD_ERROR_SUFFIX, Candidate
from leadline._series import needed_series, observations
from leadline._values import is_missing, rows, to_float
from leadline.v1 import observation_pb2, service_pb2, study_pb2

_MOST_NAMED = 20
_PART_BYTES = 16 << 20

# The first row of a run, and what reads its observations.
_Run = tuple[int, Callable[[], list[observation_pb2.Observation]]]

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

_NOT_STORED = ("known", "withdrawn", "completed")


class Table:
    """A row for each run: parameters, metrics, standard errors as METRIC_se, or a failure."""

    def __init__(
        self,
        study: study_pb2.Study,
        needed: Sequence[str],
        table: Any,
        off_grid: bool,
        asked: Iterable[Candidate],
    ) -> None:
        self._study = study
        self._faults: dict[int, str] = {}
        # Each observation comes with its row, or with the first of its rows.
        self._places: list[int] = []
        self._observations: list[observation_pb2.Observation] = []
        runs = _long_runs(study, table, asked) if study.statistics else _runs(study, needed, table)
        for i, read in runs:
            try:
                for observation in read():
                    observation.off_grid = off_grid
                    self._places.append(i)
                    self._observations.append(observation)
            except InvalidArgumentError as fault:
                self._faults[i] = str(fault)

    def candidate_ids(self) -> list[str]:
        return [observation.candidate_id for observation in self._observations]

    def tell(self, connection: Connection, replicates: bool) -> list[str]:
        """Store all rows or none, and return the ids of the new observations."""
        if self._faults or (len(self._parts()) > 1 and self._judge(connection, replicates)):
            raise self._refusal(connection, replicates)
        try:
            reply = self._report(connection, replicates, validate_only=False)
        except (InvalidArgumentError, AlreadyExistsError) as error:
            raise self._refusal(connection, replicates, error) from None
        news = [remark for remark in reply.remarks if remark.code != "known"]
        for line in _first([f"row {self._places[r.index]}: {r.message}" for r in news]):
            log.warning("%s", line)
        skipped = {remark.index for remark in reply.remarks if remark.code in _NOT_STORED}
        return [id for i, id in enumerate(reply.observation_ids) if i not in skipped]

    def _report(
        self, connection: Connection, replicates: bool, validate_only: bool
    ) -> service_pb2.ReportObservationsResponse:
        whole = service_pb2.ReportObservationsResponse()
        for part in self._parts():
            request = service_pb2.ReportObservationsRequest(
                study=self._study.name,
                observations=self._observations[part.start : part.stop],
                from_table=True,
                replicates=replicates,
                validate_only=validate_only,
            )
            reply = connection.call(request, service_pb2.ReportObservationsResponse)
            for remark in reply.remarks:
                remark.index += part.start
            whole.MergeFrom(reply)
        return whole

    def _parts(self) -> list[range]:
        """Return the observations of each request, since series may be too many for one."""
        starts, size = [], _PART_BYTES
        for i, observation in enumerate(self._observations):
            size += (own := observation.ByteSize())
            if size > _PART_BYTES:
                starts.append(i)
                size = own
        return [range(*ends) for ends in itertools.pairwise([*starts, len(self._observations)])]

    def _judge(self, connection: Connection, replicates: bool) -> list[service_pb2.Remark]:
        remarks = self._report(connection, replicates, validate_only=True).remarks
        return [remark for remark in remarks if remark.code in ("refused", "needs_off_grid")]

    def _refusal(
        self, connection: Connection, replicates: bool, error: Exception | None = None
    ) -> Exception:
        """Return an error that names every fault at once."""
        remarks, faults = self._judge(connection, replicates), dict(self._faults)
        for remark in remarks:
            row = self._places[remark.index]
            faults[row] = f"row {row}: {remark.message}"
        if error and not faults:
            return error
        lines = [*_first([faults[i] for i in sorted(faults)]), "Nothing of this table was stored."]
        if any(remark.code == "needs_off_grid" for remark in remarks):
            lines.append(
                "With off_grid=True, runs off the grid are kept: they inform the emulators, and "
                "are never the answer."
            )
        return (type(error) if error else InvalidArgumentError)("\n".join(lines))


def _first(lines: Sequence[str]) -> Iterable[str]:
    more = len(lines) - _MOST_NAMED
    return [*lines[:_MOST_NAMED], f"and {more} more rows"] if more > 0 else lines


def _runs(study: study_pb2.Study, needed: Sequence[str], table: Any) -> Iterable[_Run]:
    def read(i: int, row: Mapping[str, Any]) -> list[observation_pb2.Observation]:
        return [_from_row(study, needed, row, f"row {i}")]

    listed = rows(table)
    if lost := _lost_columns(study, needed, listed):
        log.warning("values of the columns %s are no metrics, so they are not stored", lost)
    return [(i, functools.partial(read, i, row)) for i, row in enumerate(listed)]


def _lost_columns(
    study: study_pb2.Study, needed: Sequence[str], table: Iterable[Mapping[str, Any]]
) -> list[str]:
    """Return the user's columns with values that are not kept. Leadline's own need no word."""
    read = {*needed, *(p.name for p in study.parameters), "candidate_id", "failure"}
    lost = (
        str(name)
        for row in table
        for name, value in row.items()
        if name not in read
        and not is_blank(value)
        and (name in _BOOKKEEPING or not math.isfinite(to_float(value)))
        and not (name in (*_BOOKKEEPING, "state", "worker") and _is_ours(row))
    )
    return list(dict.fromkeys(lost))


def _is_ours(row: Mapping[str, Any]) -> bool:
    return "candidate_id" in row or "observation_id" in row


def _long_runs(study: study_pb2.Study, table: Any, asked: Iterable[Candidate]) -> Iterable[_Run]:
    """Sort the rows of a long table by their cell or candidate."""
    needed, parameters = needed_series(study), [parameter.name for parameter in study.parameters]
    long, candidates = LongTable(table, needed, parameters), {c.id: c for c in asked}
    keys = [
        k for k in (*parameters, "candidate_id", "first_iteration", "failure") if k in long.columns
    ]
    groups: dict[tuple[Any, ...], list[int]] = {}
    for i in range(len(long)):
        key = (long.columns[k][i] for k in keys)
        groups.setdefault(tuple(None if is_missing(v) else v for v in key), []).append(i)

    def read(indices: list[int]) -> list[observation_pb2.Observation]:
        row, where = {k: long.columns[k][indices[0]] for k in keys}, f"row {indices[0]}"
        cell, first, count = observation_pb2.Observation(), 0, 0
        if candidate := candidates.get(row.get("candidate_id", "")):
            row = {**candidate.parameters, **row}
            cell.candidate_id, first, count = (
                candidate.id,
                candidate.first_iteration,
                candidate.iterations,
            )
        elif not is_missing(row.get("first_iteration")):
            first = length(row["first_iteration"], f"'first_iteration' in {where}")
        locate(cell, study, (), row, where)
        try:
            found = (
                [failed(str(row["failure"]))]
                if not is_missing(row.get("failure"))
                else observations(long.run(indices), needed, first, count)
            )
        except InvalidArgumentError as error:
            raise InvalidArgumentError(f"{where}: {error}") from None
        for observation in found:
            observation.MergeFrom(cell)
        return found

    return [(indices[0], functools.partial(read, indices)) for indices in groups.values()]


def _from_row(
    study: study_pb2.Study, needed: Sequence[str], row: Mapping[str, Any], where: str
) -> observation_pb2.Observation:
    observation = observation_pb2.Observation()
    locate(observation, study, needed, row, where)
    columns = [*needed, *(parameter.name for parameter in study.parameters)]
    if "candidate_id" not in columns and not is_blank(row.get("candidate_id")):
        observation.candidate_id = str(row["candidate_id"])
    if isinstance(row.get("failure"), str) and row["failure"]:
        observation.MergeFrom(failed(row["failure"]))
        return observation
    try:
        observation.MergeFrom(measured(study, needed, _metrics(study, needed, row)))
    except InvalidArgumentError as error:
        raise InvalidArgumentError(f"{where}: {error}") from None
    return observation


def _metrics(
    study: study_pb2.Study, needed: Sequence[str], row: Mapping[str, Any]
) -> dict[str, Any]:
    other = {*_BOOKKEEPING, *(parameter.name for parameter in study.parameters)}
    other |= {"iterations"} if has_length_column(study, needed) else set()
    values = {
        str(name): value
        for name, value in row.items()
        if name in needed or (math.isfinite(to_float(value)) and name not in other)
    }
    for name in list(values):
        column = name + STANDARD_ERROR_SUFFIX
        if name in values and column in values and column not in needed:
            values[name] = (values[name], values.pop(column))
    return values
