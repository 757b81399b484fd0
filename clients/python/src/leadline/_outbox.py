"""Holds finished runs until the server has stored them."""

import csv
import os
import tempfile
from typing import Any

from leadline._connection import Connection, log
from leadline._leases import Leases
from leadline._long_table import long_columns
from leadline._records import STANDARD_ERROR_SUFFIX
from leadline.v1 import observation_pb2, service_pb2, study_pb2


class Outbox:
    """Observations of candidates, each kept until the server has acknowledged it.

    Ctrl-C may cut any method short. Calling it again is safe, because the same result for a
    candidate counts once.
    """

    def __init__(self, connection: Connection, study: str, leases: Leases) -> None:
        self._connection = connection
        self._study = study
        self._leases = leases
        self._unsent: dict[str, observation_pb2.Observation] = {}

    def add(self, observation: observation_pb2.Observation) -> None:
        self._unsent[observation.candidate_id] = observation

    def send(self, *, hurried: bool = False) -> bool:
        """Report singly, so that none is refused for another's fault. Tell if a check is due."""
        due = False
        for candidate_id, observation in list(self._unsent.items()):
            request = service_pb2.ReportObservationsRequest(
                study=self._study, observations=[observation], worker=self._leases.worker
            )
            due = self._connection.call(
                request, service_pb2.ReportObservationsResponse, hurried=hurried
            ).check_simulator
            self._leases.drop([candidate_id])
            del self._unsent[candidate_id]
        return due

    def rescue(self) -> None:
        """Save the results that could not be stored as a table that `tell` reads."""
        table = [row for o in self._unsent.values() if not o.failure for row in _rows(o)]
        if not table:
            return
        try:
            handle, path = tempfile.mkstemp(".csv", "leadline-unreported-", os.getcwd())
            with open(handle, "w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, list({name: None for row in table for name in row}))
                writer.writeheader()
                writer.writerows(table)
        except OSError as error:
            log.error("these results could be neither stored nor saved (%s): %s", error, table)
        else:
            log.error(
                "%d results could not be stored; they are in %s, for tell_table or leadline tell",
                sum(not observation.failure for observation in self._unsent.values()),
                path,
            )


def _rows(observation: observation_pb2.Observation) -> list[dict[str, Any]]:
    if observation.series:
        names = [*observation.parameters, *observation.labels]
        study = study_pb2.Study(parameters=[{"name": name} for name in names])
        columns = long_columns(study, [observation])
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    errors = {name + STANDARD_ERROR_SUFFIX: v for name, v in observation.standard_errors.items()}
    length = {"iterations": observation.iterations} if observation.iterations else {}
    return [
        {
            **observation.metrics,
            **errors,
            **length,
            **observation.parameters,
            **observation.labels,
        }
    ]
