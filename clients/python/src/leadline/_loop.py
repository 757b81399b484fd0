"""The ask, simulate, tell loop."""

import contextlib
import copy
import time
import traceback
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from typing import Any

from leadline._cells import joined, place
from leadline._checks import Checks, Outcome
from leadline._connection import Connection, log, pauses
from leadline._errors import InvalidArgumentError, LeadlineError, SimulationError
from leadline._failures import Failures
from leadline._leases import Leases
from leadline._observations import failed
from leadline._outbox import Outbox
from leadline._runs import Runs, error_of, is_interruption
from leadline._streak import Failure, Streak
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
        self._streak = Streak()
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
                self._leases.give_back()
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
                self._checks.settle(self._leases.worker, self._run_control)
            state = self._ask()
            self._launch()
            if self._runs:
                waits = pauses()
                ended = self._runs.ended(_POLL_SECONDS)
                for future, candidate in ended:
                    self._settle(future, candidate)
                    self._runs.forget(future)
                self._outbox.send()
                if ended:
                    on_news()
            elif not self._checks.allowed:
                continue
            elif self._streak.is_long() or (
                self._streak.held and state != result_pb2.STATE_SEARCHING
            ):
                self._test_streak()
            elif state == result_pb2.STATE_WAITING:
                if not explained and not self._streak.proven:
                    log.warning("waiting for cells that another worker holds, or an earlier run")
                    explained = True
                time.sleep(next(waits))
                on_news()
            elif state != result_pb2.STATE_SEARCHING:
                if not self._streak.failures:
                    return
                # The search may be over only because a broken simulator failed its last cells.
                self._test_streak()

    def _ask(self) -> int:
        """Add to the queue if it is time to. Return the server's state, or else SEARCHING."""
        free = self._jobs - len(self._runs) - len(self._queue)
        if self._in_doubt() or free < (1 if self._asynchronous else self._jobs):
            return result_pb2.STATE_SEARCHING
        # Finishing an earlier round first keeps a resumed search on the path of an unbroken one.
        count = free if self._asynchronous else self._left_over
        self._left_over = 0
        in_hand = self._leases.held()
        reply = self._leases.ask(min(count, _MAX_COUNT), check_noise=True)
        # A lease that ran out during an outage can come back to the loop that still works on it.
        self._queue.extend(c for c in reply.candidates if c.id not in in_hand)
        if reply.candidates:
            self._checks.confirm(self._leases.worker)
        return int(reply.state)

    def _in_doubt(self) -> bool:
        """Tell whether the simulator may be broken, or may have been replaced by another."""
        return self._streak.is_long() or not self._checks.allowed

    def _launch(self) -> None:
        while self._queue and len(self._runs) < self._jobs and not self._in_doubt():
            candidate = self._queue.popleft()
            if candidate.id in self._leases.held():  # or another worker has taken it over
                self._runs.start(candidate)

    def _outcome(self, future: Future[Any]) -> Outcome:
        if (error := error_of(future)) is not None:
            return error
        try:
            return self._runs.measured(future)
        except InvalidArgumentError as unusable:
            return unusable.with_traceback(None)

    def _settle(self, future: Future[Any], candidate: candidate_pb2.Candidate) -> None:
        """Turn a run that has ended into an observation to report, or queue its cell again."""
        outcome = self._outcome(future)
        if isinstance(outcome, observation_pb2.Observation):
            self._keep(outcome, candidate)
        elif not self._may_repeat(outcome, candidate):
            self._failures.note(joined(self._study, candidate), outcome)
            failure = _of(candidate, failed("".join(traceback.format_exception(outcome))))
            for observation in self._streak.add(Failure(candidate, outcome), failure):
                self._outbox.add(observation)
        else:
            self._queue.appendleft(candidate)

    def _keep(self, result: observation_pb2.Observation, of: candidate_pb2.Candidate) -> None:
        self._outbox.add(_of(of, result))
        for failure in self._streak.end(of):
            self._outbox.add(failure)

    def _may_repeat(self, error: BaseException, candidate: candidate_pb2.Candidate) -> bool:
        """Tell whether a run without metrics gets another. Raise if no other run could work."""
        if isinstance(error, BrokenExecutor):
            raise self._runs.broken(error) from error
        if not is_interruption(error):
            return False
        self._interruptions[candidate.id] += 1
        return self._interruptions[candidate.id] < (self._study.max_attempts or _MAX_ATTEMPTS)

    def _test_streak(self) -> None:
        """Run a cell that has worked before, to see if the simulator still does. Nothing runs."""
        request = service_pb2.ListObservationsRequest(study=self._study.name)
        pages = self._connection.pages(request, service_pb2.ListObservationsResponse)
        worked = [
            o for page in pages for o in page.observations if not o.failure and not o.off_grid
        ]
        failures, (last, error) = len(self._streak.failures), self._streak.longest()
        if not worked:
            raise SimulationError(
                f"the simulator failed at every cell it was given ({failures}), so none was set "
                f"aside. If it works elsewhere, tell the study one such run. Last error: {error!r}"
            ) from error

        # The best cell would not do: it may be a rule under no model, or wait for a full run.
        surest = max(reversed(worked), key=lambda o: o.iterations or self._study.iterations.full)
        known = joined(self._study, surest)
        log.warning("%d cells failed in a row; checking the simulator at %s", failures, known)
        control = copy.deepcopy(last)  # for its seed and length
        place(control, surest)
        outcome = self._run_control(control)
        if isinstance(outcome, BaseException):
            how = f", in a run of {control.iterations} iterations" if control.iterations else ""
            raise SimulationError(
                f"the simulator now fails even at {known}, where it worked before{how}, so "
                f"its last failures ({failures}) set no cell aside: {outcome!r}"
            ) from outcome
        for failure in self._streak.excuse(control):
            self._outbox.add(failure)
        self._outbox.send()

    def _run_control(self, candidate: candidate_pb2.Candidate) -> Outcome:
        """Give a control as many runs as any cell would get. Nothing else is running."""
        control = copy.deepcopy(candidate)
        control.id = ""  # so that it is never reported
        self._interruptions[control.id] = 0
        while True:
            self._runs.start(control)
            while not (ended := self._runs.ended(_POLL_SECONDS)):
                pass
            outcome = self._outcome(ended[0][0])
            self._runs.forget(ended[0][0])
            if not isinstance(outcome, BaseException) or not self._may_repeat(outcome, control):
                return outcome

    def _wind_down(self) -> None:
        """Store the runs that have finished, or still do. Errors now say nothing about a cell."""
        self._runs.cancel()
        told = False
        while True:
            ended = self._runs.ended(_POLL_SECONDS if told else 0)
            for future, candidate in ended:
                outcome = self._outcome(future)
                if candidate.id and isinstance(outcome, observation_pb2.Observation):
                    self._keep(outcome, candidate)
                self._runs.forget(future)
            if ended or not told:
                with contextlib.suppress(LeadlineError):  # what stays in the outbox is rescued
                    self._outbox.send(hurried=True)
            if not self._runs:
                break
            if not told:
                log.warning("waiting for %d runs; Ctrl-C abandons them", len(self._runs))
                told = True
        with contextlib.suppress(LeadlineError):
            self._outbox.withdraw(
                [failure.candidate.id for failure in self._streak.failures],
                "no later run showed that the simulator still worked",
            )
        if self._checks.allowed:
            log.warning("stopped early; to resume, run again with name=%r", self._study.name)


def _of(
    candidate: candidate_pb2.Candidate, observation: observation_pb2.Observation
) -> observation_pb2.Observation:
    observation.candidate_id = candidate.id
    observation.iterations = candidate.iterations
    observation.first_iteration = candidate.first_iteration
    place(observation, candidate)
    return observation
