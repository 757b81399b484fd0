"""Runs the simulator, here or on an executor."""

import concurrent.futures
import functools
import inspect
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from typing import Any

from leadline._cells import joined
from leadline._errors import InvalidArgumentError, SimulationError
from leadline._observations import measured
from leadline.v1 import candidate_pb2, observation_pb2, study_pb2

Simulator = Callable[..., Any]


class Runs:
    """The simulations that have been started and not yet dealt with."""

    def __init__(
        self,
        simulate: Simulator,
        study: study_pb2.Study,
        needed: list[str],
        executor: Executor | None,
    ) -> None:
        self._simulate = simulate
        self._executor = executor
        self._study, self._needed = study, needed
        self._wanted = _wanted_values(simulate, study)
        self._candidates: dict[Future[Any], candidate_pb2.Candidate] = {}

    def __len__(self) -> int:
        return len(self._candidates)

    def start(self, candidate: candidate_pb2.Candidate) -> None:
        """Submit a run. Without an executor, run it to its end in this thread."""
        # A partial keeps the parameters' names apart from the keywords of submit.
        last = {"last_iteration": candidate.first_iteration + candidate.iterations - 1}
        values = {name: last.get(name) or getattr(candidate, name) for name in self._wanted}
        run = functools.partial(self._simulate, **{**values, **joined(self._study, candidate)})
        if self._executor is not None:
            try:
                self._candidates[self._executor.submit(run)] = candidate
            except BrokenExecutor as error:
                raise self.broken(error) from error
            return
        future: Future[Any] = Future()
        self._candidates[future] = candidate
        try:
            future.set_result(run())
        except Exception as error:
            future.set_exception(error)

    def ended(self, timeout: float) -> list[tuple[Future[Any], candidate_pb2.Candidate]]:
        """Wait until a run has ended, and return all that have. They stay until forgotten."""
        # wait would overlook a future that was cancelled behind its executor's back.
        if not any(future.done() for future in self._candidates):
            concurrent.futures.wait(self._candidates, timeout, concurrent.futures.FIRST_COMPLETED)
        return [item for item in self._candidates.items() if item[0].done()]

    def measured(self, future: Future[Any]) -> observation_pb2.Observation:
        """Return what a run gave that has ended without an error."""
        of = self._candidates[future]
        return measured(
            self._study, self._needed, future.result(), of.first_iteration, of.iterations
        )

    def forget(self, future: Future[Any]) -> None:
        del self._candidates[future]

    def cancel(self) -> None:
        """Drop the runs that can still be cancelled."""
        for future in list(self._candidates):
            if future.cancel():
                self.forget(future)

    def broken(self, error: BaseException) -> SimulationError:
        """Return the error for an executor that can run nothing any more."""
        cells = [joined(self._study, candidate) for candidate in self._candidates.values()]
        return SimulationError(f"the executor broke while it ran {cells}: {error}")


def _wanted_values(simulate: Simulator, study: study_pb2.Study) -> list[str]:
    """Return the fields of a candidate that the function gets. A parameter of that name wins."""
    if study.statistics:
        return _block_values(simulate)
    return ["seed"] * _requires(simulate, "seed") + ["iterations"] * study.HasField("iterations")


def _block_values(simulate: Simulator) -> list[str]:
    """Return those of a block's values that the function names, or takes as further keywords."""
    usual = ["seed", "iterations", "first_iteration"]
    try:
        arguments = inspect.signature(simulate).parameters
    except (TypeError, ValueError):
        return usual
    takes_any = any(argument.kind == argument.VAR_KEYWORD for argument in arguments.values())
    taken = [*arguments, *usual * takes_any]
    names = (name for name in [*usual, "last_iteration"] if name in taken)
    return [name for name in names if not _decorator_supplies(simulate, name)]


def _requires(simulate: Simulator, name: str) -> bool:
    """Tell whether the function has an argument of this name, without a default."""
    try:
        argument = inspect.signature(simulate).parameters[name]
    except (KeyError, TypeError, ValueError):
        return False
    by_name = argument.kind in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY)
    return (
        by_name and argument.default is argument.empty and not _decorator_supplies(simulate, name)
    )


def _decorator_supplies(simulate: Any, name: str) -> bool:
    """Tell whether a wrapper, whose signature is that of the function inside, passes a keyword."""
    while hasattr(simulate, "__wrapped__"):
        constants = simulate.__code__.co_consts if inspect.isfunction(simulate) else ()
        if any(c == name or (isinstance(c, tuple) and name in c) for c in constants):
            return True
        simulate = simulate.__wrapped__
    return False


def check_simulator(simulate: Simulator, study: study_pb2.Study) -> None:
    """Refuse a function that cannot be called with the study's keywords."""
    parameters = [parameter.name for parameter in study.parameters]
    if study.HasField("iterations") and "iterations" in parameters:
        raise InvalidArgumentError(
            "the parameter 'iterations' keeps simulate from getting the length of a run; rename it"
        )
    if study.statistics and not {"seed", "first_iteration", "last_iteration"} & {
        *_block_values(simulate)
    }:
        raise InvalidArgumentError(
            "the study has statistics, so simulate must take seed or first_iteration; without "
            "them every block would have the same futures"
        )
    keywords = dict.fromkeys([*parameters, *_wanted_values(simulate, study)])
    try:
        inspect.signature(simulate, follow_wrapped=False).bind(**keywords)
    except ValueError:
        pass  # a function written in C may have no signature
    except TypeError as error:
        raise InvalidArgumentError(
            f"simulate must take the keywords {list(keywords)}, or **parameters: {error}"
        ) from None


def error_of(future: Future[Any]) -> BaseException | None:
    """Return why a run that has ended gave no output."""
    return CancelledError("the run was cancelled") if future.cancelled() else future.exception()


def is_interruption(error: BaseException) -> bool:
    """Tell whether a run ended through no fault of the model, so that another may succeed."""
    kinds = (InterruptedError, MemoryError, CancelledError, KeyboardInterrupt)
    return isinstance(error, kinds) or type(error).__name__ == "KilledWorker"  # Dask's
