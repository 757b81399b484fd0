"""Tells cells where the model fails from a simulator that is broken."""

from leadline.v1 import candidate_pb2, observation_pb2

_FIRST_LIMIT = 8


class Streak:
    """The cells that have failed since the last run that worked.

    A failure is news about a cell only if the simulator works elsewhere. A broken one would get
    every plausible cell set aside, and the study would finish on a wrong answer. So failures are
    held back until one run has worked, and a long streak calls for a control run.
    """

    def __init__(self) -> None:
        self.proven = False
        self.candidate_ids: list[str] = []
        self.held: list[observation_pb2.Observation] = []
        self.last_error: BaseException | None = None
        self.last_candidate = candidate_pb2.Candidate()
        self._limit = _FIRST_LIMIT

    def is_long(self) -> bool:
        return len(self.candidate_ids) >= self._limit

    def add(
        self,
        candidate: candidate_pb2.Candidate,
        failure: observation_pb2.Observation,
        error: BaseException,
    ) -> list[observation_pb2.Observation]:
        """Note a failure, and return what may be reported now."""
        self.candidate_ids.append(failure.candidate_id)
        self.last_candidate, self.last_error = candidate, error
        if self.proven:
            return [failure]
        self.held.append(failure)
        return []

    def excuse(self) -> list[observation_pb2.Observation]:
        """Note that a control worked, and return the failures that were held back."""
        self._limit *= 2  # a large region then costs few control runs
        return self.end()

    def end(self) -> list[observation_pb2.Observation]:
        """Note that a run worked, and return the failures that were held back."""
        held, self.held, self.candidate_ids, self.proven = self.held, [], [], True
        return held
