"""Asks the server whether a simulator may add to a study."""

import time
from collections.abc import Callable

from leadline._connection import Connection, log, pauses
from leadline._errors import SimulationError, SimulatorChangedError
from leadline._fingerprint import Parts
from leadline._observations import failed
from leadline.v1 import candidate_pb2, observation_pb2, service_pb2, simulator_pb2

Outcome = observation_pb2.Observation | BaseException


class Checks:
    """Does what the server asks until it allows the simulator."""

    def __init__(
        self, connection: Connection, study: str, parts: Parts, force: bool, keep_results: bool
    ) -> None:
        self.allowed = False
        self._connection = connection
        self._study = study
        self._simulator = simulator_pb2.Simulator(parts=parts)
        self._force = force
        self._keep_results = keep_results

    def confirm(self, worker: str) -> None:
        """Find out whether another worker's simulator has taken this one's place."""
        self.allowed = self._call(worker, None).verdict == simulator_pb2.VERDICT_GO_ON

    def settle(self, worker: str, run: Callable[[candidate_pb2.Candidate], Outcome]) -> None:
        """Return once the simulator is allowed, or raise. Nothing else is running."""
        control, error, said, waits = None, None, "", pauses()
        while True:
            reply = self._call(worker, control)
            if reply.verdict == simulator_pb2.VERDICT_CHANGED:
                raise self._refusal(reply.message, error) from error
            if reply.message not in ("", said):
                log.warning("%s", said := reply.message)
            if reply.verdict == simulator_pb2.VERDICT_GO_ON:
                self.allowed, self._force, self._keep_results = True, False, False
                return
            if reply.verdict != simulator_pb2.VERDICT_RUN_CONTROL:
                time.sleep(next(waits))
                continue
            outcome = run(reply.control)
            if isinstance(outcome, BaseException):
                control, error = failed(repr(outcome)), outcome
            else:
                control, error = outcome, None
            control.candidate_id = reply.control.id

    def _refusal(self, message: str, error: BaseException | None) -> SimulationError:
        if error is not None:
            return SimulationError(f"{message}: {error!r}")
        return SimulatorChangedError(
            f"{message} The study has taken no result of the changed simulator. Start a new study "
            f"for it with name={self._study + '-2'!r}, or keep the old results on purpose with "
            "keep_results=True."
        )

    def _call(
        self, worker: str, control: observation_pb2.Observation | None
    ) -> service_pb2.CheckSimulatorResponse:
        request = service_pb2.CheckSimulatorRequest(
            study=self._study,
            simulator=self._simulator,
            worker=worker,
            force=self._force,
            keep_results=self._keep_results,
            control=control,
        )
        return self._connection.call(request, service_pb2.CheckSimulatorResponse)
