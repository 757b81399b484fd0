"""The ask, simulate, tell loop."""

import contextlib
import time
import traceback
from collections import Counter, deque
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Future
from typing import Any

from leadline._cells import copy_cell, joined
from leadline._checks import Checks
from leadline._connection import Connection, log, pauses
from leadline._errors import InvalidArgumentError, LeadlineError
from leadline._failures import Failures
from leadline._leases import Leases
from leadline._observations import failed
from leadline._outbox import Outbox
from leadline._runs import Runs, error_of, is_interruption
from leadline.v1 import candidate_pb2, observation_pb2, result_pb2, service_pb2, study_pb2

# The service's default and limit.
_MAX_ATTEMPTS = 3
_MAX_COUNT = 1000

# How often a loop with idle jobs asks whether other workers' results have opened up cells.
_POLL_SECONDS = 2.0


class Loop:
    """Drives one study until it is finished."""

    def __init__(
        self,
        connection: Connection,
        study: study_pb2.Study,
        runs: Runs,
        checks: Checks,
        jobs: int,
        asynchronous: bool,
    ) -> None:
        self._connection = connection
        self._study = study
        self._runs = runs
        self._checks = checks
        self._jobs = jobs
        self._asynchronous = asynchronous
        self._leases = Leases(connection, study.name)
        self._outbox = Outbox(connection, study.name, self._leases)
        self._failures = Failures()
        self._queue: deque[candidate_pb2.Candidate] = deque()  # leased and not yet started
        self._interruptions: Counter[str] = Counter()
        self._left_over = 0  # candidates of an earlier, unfinished round

    def run(self, on_news: Callable[[], None]) -> None:
        """Search. However that ends, keep every finished run and give the other cells back."""
        try:
            self._search(on_news)
        except BaseException:
            try:
                self._wind_down()
            finally:
                self._outbox.rescue()
                self._leases.give_back(stop=True)
            raise
        finally:
            self._failures.sum_up()

    def _search(self, on_news: Callable[[], None]) -> None:
        queued = service_pb2.ListCandidatesRequest(
            study=self._study.name, state=candidate_pb2.CANDIDATE_STATE_QUEUED
        )
        pages = self._connection.pages(queued, service_pb2.ListCandidatesResponse)
        self._left_over = sum(len(page.candidates) for page in pages)

        waits, explained = pauses(), False
        while True:
            if not self._runs and not self._checks.allowed:
                jobs = min(self._jobs, _MAX_COUNT)
                self._checks.settle(self._leases.worker, jobs, self._run_controls)
            state = self._ask()
            self._launch()
            if self._runs:
                waits, explained = pauses(), True
                ended = self._runs.ended(_POLL_SECONDS)
                for future, candidate in ended:
                    if observation := self._settle(future, candidate):
                        self._outbox.add(observation)
                    else:
                        self._queue.appendleft(candidate)
                    self._runs.forget(future)
                if self._outbox.send():
                    self._checks.allowed = False
                if ended:
                    on_news()
            elif state == result_pb2.STATE_WAITING:
                if not explained:
                    log.warning("waiting for cells that another worker holds, or an earlier run")
                    explained = True
                time.sleep(next(waits))
                on_news()
            elif self._checks.allowed and state != result_pb2.STATE_SEARCHING:
                return

    def _ask(self) -> int:
        """Add to the queue if it is time to. Return the server's state, or else SEARCHING."""
        free = self._jobs - len(self._runs) - len(self._queue)
        if not self._checks.allowed or free < (1 if self._asynchronous else self._jobs):
            return result_pb2.STATE_SEARCHING
        # Finishing an earlier round first keeps a resumed search on the path of an unbroken one.
        count = free if self._asynchronous else self._left_over
        self._left_over = 0
        in_hand = self._leases.held()
        reply = self._leases.ask(min(count, _MAX_COUNT), check_noise=True)
        # A lease that ran out during an outage can come back to the loop that still works on it.
        self._queue.extend(c for c in reply.candidates if c.id not in in_hand)
        if reply.check_simulator:
            self._checks.allowed = False
        elif reply.candidates:
            self._checks.confirm(self._leases.worker)
        return int(reply.state)

    def _launch(self) -> None:
        while self._queue and len(self._runs) < self._jobs and self._checks.allowed:
            candidate = self._queue.popleft()
            if candidate.id in self._leases.held():  # or another worker has taken it over
                self._runs.start(candidate)

    def _outcome(self, future: Future[Any]) -> observation_pb2.Observation | BaseException:
        if (error := error_of(future)) is not None:
            return error
        try:
            return self._runs.measured(future)
        except InvalidArgumentError as unusable:
            return unusable.with_traceback(None)

    def _settle(
        self, future: Future[Any], candidate: candidate_pb2.Candidate
    ) -> observation_pb2.Observation | None:
        """Return what to report of a run that has ended, or None if its cell is to be run again."""
        outcome = self._outcome(future)
        if isinstance(outcome, observation_pb2.Observation):
            return _of(candidate, outcome)
        if self._may_repeat(outcome, candidate):
            return None
        self._failures.note(joined(self._study, candidate), outcome)
        self._checks.last_error = outcome
        return _of(candidate, failed("".join(traceback.format_exception(outcome))))

    def _may_repeat(self, error: BaseException, candidate: candidate_pb2.Candidate) -> bool:
        """Tell whether a run without metrics gets another. Raise if no other run could work."""
        if isinstance(error, BrokenExecutor):
            raise self._runs.broken(error) from error
        if not is_interruption(error):
            return False
        self._interruptions[candidate.id] += 1
        return self._interruptions[candidate.id] < (self._study.max_attempts or _MAX_ATTEMPTS)

    def _run_controls(
        self, controls: Sequence[candidate_pb2.Candidate]
    ) -> list[observation_pb2.Observation]:
        """Give each control as many runs as any cell would get. Nothing else is running."""
        outcomes, waiting = [], list(controls)
        while waiting or self._runs:
            while waiting:
                self._runs.start(waiting.pop())
            for future, control in self._runs.ended(_POLL_SECONDS):
                if outcome := self._settle(future, control):
                    outcomes.append(outcome)
                else:
                    waiting.append(control)
                self._runs.forget(future)
        return outcomes

    def _wind_down(self) -> None:
        """Store the runs that have finished, or still do. Errors now say nothing about a cell."""
        self._runs.cancel()
        told = False
        while True:
            ended = self._runs.ended(_POLL_SECONDS if told else 0)
            for future, candidate in ended:
                outcome = self._outcome(future)
                is_control = candidate.state == candidate_pb2.CANDIDATE_STATE_UNSPECIFIED
                if not is_control and isinstance(outcome, observation_pb2.Observation):
                    self._outbox.add(_of(candidate, outcome))
                self._runs.forget(future)
            if ended or not told:
                with contextlib.suppress(LeadlineError):  # what stays in the outbox is rescued
                    self._outbox.send(hurried=True)
            if not self._runs:
                break
            if not told:
                log.warning("waiting for %d runs; Ctrl-C abandons them", len(self._runs))
                told = True
        if self._checks.allowed:
            log.warning("stopped early; to resume, run again with name=%r", self._study.name)


def _of(
    candidate: candidate_pb2.Candidate, observation: observation_pb2.Observation
) -> observation_pb2.Observation:
    observation.candidate_id = candidate.id
    observation.iterations = candidate.iterations
    observation.first_iteration = candidate.first_iteration
    copy_cell(observation, candidate)
    return observation
