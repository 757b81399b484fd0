"""Asks the server whether a simulator may add to a study."""

import time
from collections.abc import Callable, Sequence
from typing import Any

from leadline._connection import Connection, log, pauses
from leadline._errors import SimulationError, SimulatorChangedError
from leadline._fingerprint import Parts
from leadline.v1 import candidate_pb2, observation_pb2, service_pb2, simulator_pb2

Outcomes = Sequence[observation_pb2.Observation]


class Checks:
    """Does what the server asks until it allows the simulator."""

    def __init__(
        self, connection: Connection, study: str, parts: Parts, force: bool, keep_results: bool
    ) -> None:
        self.allowed = False
        self.last_error: BaseException | None = None  # of the simulator
        self._connection = connection
        self._study = study
        self._parts = parts
        self._first = {"starting": True, "force": force, "keep_results": keep_results}

    def confirm(self, worker: str) -> None:
        """Find out whether another worker's simulator has taken this one's place."""
        self.allowed = self._call(worker=worker).verdict == simulator_pb2.VERDICT_GO_ON

    def settle(
        self, worker: str, jobs: int, run: Callable[[Sequence[candidate_pb2.Candidate]], Outcomes]
    ) -> None:
        """Return once the simulator is allowed, or raise. Nothing else is running."""
        controls: Outcomes = []
        said, waits = "", pauses()
        while not self.allowed:
            reply = self._call(worker=worker, count=jobs, controls=controls, **self._first)
            if reply.verdict == simulator_pb2.VERDICT_BROKEN:
                raise SimulationError(f"{reply.message}: {self.last_error!r}") from self.last_error
            if reply.verdict == simulator_pb2.VERDICT_CHANGED:
                raise SimulatorChangedError(
                    f"{reply.message} The study has taken no result of the changed simulator. "
                    f"Start a new study for it with name={self._study + '-2'!r}, or keep the old "
                    "results on purpose with keep_results=True."
                )
            if reply.message not in ("", said):
                log.warning("%s", said := reply.message)
            if reply.verdict == simulator_pb2.VERDICT_GO_ON:
                self.allowed, self._first = True, {}
            elif not (controls := run(reply.controls)):
                time.sleep(next(waits))

    def _call(self, **fields: Any) -> service_pb2.CheckSimulatorResponse:
        request = service_pb2.CheckSimulatorRequest(
            study=self._study, simulator=simulator_pb2.Simulator(parts=self._parts), **fields
        )
        return self._connection.call(request, service_pb2.CheckSimulatorResponse)
