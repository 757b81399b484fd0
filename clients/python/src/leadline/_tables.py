"""Tells a study the rows of a table. The server says which are known, or disagree."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from leadline._connection import Connection, log
from leadline._errors import AlreadyExistsError, InvalidArgumentError
from leadline._observations import failed, has_length_column, is_blank, locate, measured
from leadline._records import STANDARD_ERROR_SUFFIX
from leadline._settings import needed_metrics
from leadline._values import rows, to_float
from leadline.v1 import observation_pb2, service_pb2, study_pb2

_MOST_NAMED = 20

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

_NOT_STORED = ("known", "withdrawn")


class Table:
    """A row for each run: parameters, metrics, standard errors as METRIC_se, or a failure."""

    def __init__(self, study: study_pb2.Study, table: Any, off_grid: bool) -> None:
        self._study = study
        self._faults: dict[int, str] = {}
        self._observations: dict[int, observation_pb2.Observation] = {}
        for i, row in enumerate(rows(table)):
            try:
                self._observations[i] = _from_row(study, row, f"row {i}")
                self._observations[i].off_grid = off_grid
            except InvalidArgumentError as fault:
                self._faults[i] = str(fault)

    def candidate_ids(self) -> list[str]:
        return [observation.candidate_id for observation in self._observations.values()]

    def tell(self, connection: Connection, replicates: bool) -> list[str]:
        """Store all rows or none, and return the ids of the new observations."""
        if self._faults:
            raise self._refusal(connection, replicates)
        try:
            reply = self._report(connection, replicates, validate_only=False)
        except (InvalidArgumentError, AlreadyExistsError) as error:
            raise self._refusal(connection, replicates, error) from None
        news = [remark for remark in reply.remarks if remark.code != "known"]
        for line in _first([f"row {remark.index}: {remark.message}" for remark in news]):
            log.warning("%s", line)
        skipped = {remark.index for remark in reply.remarks if remark.code in _NOT_STORED}
        return [id for i, id in enumerate(reply.observation_ids) if i not in skipped]

    def _report(
        self, connection: Connection, replicates: bool, validate_only: bool
    ) -> service_pb2.ReportObservationsResponse:
        if not self._observations:
            return service_pb2.ReportObservationsResponse()
        request = service_pb2.ReportObservationsRequest(
            study=self._study.name,
            observations=self._observations.values(),
            from_table=True,
            replicates=replicates,
            validate_only=validate_only,
        )
        return connection.call(request, service_pb2.ReportObservationsResponse)

    def _refusal(
        self, connection: Connection, replicates: bool, error: Exception | None = None
    ) -> Exception:
        """Return an error that names every fault at once."""
        remarks = self._report(connection, replicates, validate_only=True).remarks
        places, faults = list(self._observations), dict(self._faults)
        for remark in remarks:
            if remark.code in ("refused", "needs_off_grid"):
                faults[places[remark.index]] = f"row {places[remark.index]}: {remark.message}"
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


def _from_row(
    study: study_pb2.Study, row: Mapping[str, Any], where: str
) -> observation_pb2.Observation:
    observation = observation_pb2.Observation()
    locate(observation, study, row, where)
    columns = [*needed_metrics(study), *(parameter.name for parameter in study.parameters)]
    if "candidate_id" not in columns and not is_blank(row.get("candidate_id")):
        observation.candidate_id = str(row["candidate_id"])
    if isinstance(row.get("failure"), str) and row["failure"]:
        observation.MergeFrom(failed(row["failure"]))
        return observation
    try:
        observation.MergeFrom(measured(study, _metrics(study, row)))
    except InvalidArgumentError as error:
        raise InvalidArgumentError(f"{where}: {error}") from None
    return observation


def _metrics(study: study_pb2.Study, row: Mapping[str, Any]) -> dict[str, Any]:
    needed = needed_metrics(study)
    other = {*_BOOKKEEPING, *(parameter.name for parameter in study.parameters)}
    other |= {"iterations"} if has_length_column(study) else set()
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
