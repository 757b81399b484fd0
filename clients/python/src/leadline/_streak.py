"""Tells cells where the model fails from a simulator that is broken."""

from typing import NamedTuple

from leadline.v1 import candidate_pb2, observation_pb2

_FIRST_LIMIT = 8


class Failure(NamedTuple):
    candidate: candidate_pb2.Candidate
    error: BaseException


class Streak:
    """The cells that have failed since the last run that worked.

    A failure is news about a cell only if the simulator works elsewhere. A broken one would get
    every plausible cell set aside, and the study would finish on a wrong answer. So failures are
    held back until one run has worked, and a long streak calls for a control run. A short run
    does not show that longer ones work.
    """

    def __init__(self) -> None:
        self.proven = False
        self.failures: list[Failure] = []
        self.held: list[observation_pb2.Observation] = []
        self._limit = _FIRST_LIMIT

    def is_long(self) -> bool:
        return len(self.failures) >= self._limit

    def longest(self) -> Failure:
        """Return the latest of the failures with the most iterations."""
        return max(reversed(self.failures), key=lambda failure: failure.candidate.iterations)

    def add(
        self, failure: Failure, observation: observation_pb2.Observation
    ) -> list[observation_pb2.Observation]:
        """Note a failure, and return what may be reported now."""
        self.failures.append(failure)
        if self.proven:
            return [observation]
        self.held.append(observation)
        return []

    def excuse(self, control: candidate_pb2.Candidate) -> list[observation_pb2.Observation]:
        """Note that a control worked, and return the failures that were held back."""
        self._limit *= 2  # a large region then costs few control runs
        return self.end(control)

    def end(self, worked: candidate_pb2.Candidate) -> list[observation_pb2.Observation]:
        """Note that a run worked, and return the failures that were held back."""
        self.failures = [f for f in self.failures if f.candidate.iterations > worked.iterations]
        held, self.held, self.proven = self.held, [], True
        return held
