"""Holds finished runs until the server has stored them."""

import csv
import os
import tempfile
from collections.abc import Collection

from leadline._connection import Connection, log
from leadline._errors import AlreadyExistsError
from leadline._leases import Leases
from leadline._records import STANDARD_ERROR_SUFFIX
from leadline.v1 import observation_pb2, service_pb2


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
        self._stored: dict[str, str] = {}  # observation ids by candidate

    def add(self, observation: observation_pb2.Observation) -> None:
        self._unsent[observation.candidate_id] = observation

    def send(self, *, hurried: bool = False) -> None:
        """Report the observations one by one, so that none is refused for another's fault."""
        for candidate_id, observation in list(self._unsent.items()):
            request = service_pb2.ReportObservationsRequest(
                study=self._study, observations=[observation]
            )
            try:
                reply = self._connection.call(
                    request, service_pb2.ReportObservationsResponse, hurried=hurried
                )
                self._stored[candidate_id] = reply.observation_ids[0]
            except AlreadyExistsError as error:
                log.warning("another worker's result stands, not %s: %s", _row(observation), error)
            self._leases.drop([candidate_id])
            del self._unsent[candidate_id]

    def withdraw(self, candidate_ids: Collection[str], reason: str) -> None:
        """Take back what was reported for some candidates."""
        if ids := [self._stored[c] for c in candidate_ids if c in self._stored]:
            request = service_pb2.WithdrawObservationsRequest(
                study=self._study, observation_ids=ids, reason=reason
            )
            self._connection.call(request, service_pb2.WithdrawObservationsResponse, hurried=True)

    def rescue(self) -> None:
        """Save the results that could not be stored as a table that `tell` reads."""
        table = [_row(observation) for observation in self._unsent.values() if observation.metrics]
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
                len(table),
                path,
            )


def _row(observation: observation_pb2.Observation) -> dict[str, float]:
    errors = {name + STANDARD_ERROR_SUFFIX: v for name, v in observation.standard_errors.items()}
    return {**observation.metrics, **errors, **observation.parameters}
