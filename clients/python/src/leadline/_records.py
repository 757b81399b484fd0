"""What the server answers, as plain values.

Each class has the fields of the message of the same name in proto/leadline/v1, which documents
them. Enums are their last words in lower case, and what is absent is None. `parameters` is
the whole cell as a simulator gets it, so it has the labels too.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeVar

from leadline._cells import Cell

if TYPE_CHECKING:
    import pandas

STANDARD_ERROR_SUFFIX = "_se"


class _Tabular(Protocol):
    def _row(self) -> dict[str, Any]: ...


Record = TypeVar("Record", bound=_Tabular)


class Rows(list[Record]):
    """A list that can become a table, with a column for each parameter and metric."""

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the table as a data frame. This alone needs pandas."""
        import pandas

        return pandas.DataFrame([record._row() for record in self])


def _join(*parts: Mapping[str, Any], **more: Any) -> dict[str, Any]:
    """Merge columns. A name that an earlier column has taken gains an underscore."""
    row: dict[str, Any] = {}
    for part in (*parts, more):
        for name, value in part.items():
            while name in row:
                name += "_"
            row[name] = value
    return row


def _if_set(**columns: Any) -> dict[str, Any]:
    """Keep the columns of the features that a study uses."""
    return {name: value for name, value in columns.items() if value}


def _text(values: Mapping[str, Any]) -> str:
    return " ".join(
        f"{k}={v:.6g}" if isinstance(v, float) else f"{k}={v}" for k, v in values.items()
    )


@dataclass(frozen=True)
class Candidate:
    """A cell that has been handed out for simulation."""

    id: str
    parameters: Cell
    round: int
    state: Literal["leased", "queued", "observed", "failed", "withdrawn"]
    worker: str = field(repr=False)
    attempts: int = field(repr=False)
    lease_expire_time: datetime | None = field(repr=False)
    create_time: datetime = field(repr=False)
    release_reason: str = field(repr=False)
    seed: int = field(default=0, repr=False)
    noise_check: bool = field(default=False, repr=False)
    labels: dict[str, str] = field(default_factory=dict, repr=False)
    iterations: int = field(default=0, repr=False)
    first_iteration: int = field(default=0, repr=False)

    @property
    def last_iteration(self) -> int:
        """The last future of the block, or 0 unless the study has statistics."""
        return self.first_iteration and self.first_iteration + self.iterations - 1

    def _row(self) -> dict[str, Any]:
        return _join(
            self.parameters,
            _if_set(iterations=self.iterations, first_iteration=self.first_iteration),
            candidate_id=self.id,
            round=self.round,
            state=self.state,
            worker=self.worker,
            attempts=self.attempts,
            seed=self.seed,
        )


@dataclass(frozen=True)
class Series:
    """One output of a block: its values future by future, each with its years in order."""

    name: str
    years: list[int]
    values: list[float] = field(repr=False)


@dataclass(frozen=True)
class Observation:
    """The outcome of one simulation: its metrics, or in `failure` the reason it has none.

    `series` is empty unless it was asked for. `Study.series` returns them as a data frame.
    """

    id: str
    parameters: Cell
    metrics: dict[str, float]
    standard_errors: dict[str, float]
    failure: str
    round: int
    candidate_id: str = field(repr=False)
    create_time: datetime = field(repr=False)
    withdraw_time: datetime | None = field(repr=False)
    withdraw_reason: str = field(repr=False)
    off_grid: bool = field(default=False, repr=False)
    labels: dict[str, str] = field(default_factory=dict, repr=False)
    iterations: int = field(default=0, repr=False)
    first_iteration: int = field(default=0, repr=False)
    series: list[Series] = field(default_factory=list, repr=False)

    def _row(self) -> dict[str, Any]:
        return _join(
            self.parameters,
            _if_set(iterations=self.iterations, first_iteration=self.first_iteration),
            self.metrics,
            {name + STANDARD_ERROR_SUFFIX: value for name, value in self.standard_errors.items()},
            observation_id=self.id,
            round=self.round,
            failure=self.failure,
            withdrawn=self.withdraw_time is not None,
        )


@dataclass(frozen=True)
class Estimate:
    """A median and a 95% interval for one metric at one cell."""

    median: float
    lower: float
    upper: float

    def _columns(self, name: str) -> dict[str, float]:
        return {f"{name}_{part}": getattr(self, part) for part in ("median", "lower", "upper")}


@dataclass(frozen=True)
class SimulatedCell:
    """A cell with what its simulations showed. With across it is a rule, shown in `models`."""

    parameters: Cell
    metrics: dict[str, float]
    estimates: dict[str, Estimate] = field(repr=False)
    chance_of_safe: float
    observation_count: int
    labels: dict[str, str] = field(default_factory=dict, repr=False)
    models: "Rows[SimulatedCell]" = field(default_factory=Rows, repr=False)
    binding_model: str = field(default="", repr=False)
    safe: bool = field(default=False, repr=False)
    intervals: dict[str, Estimate] = field(default_factory=dict, repr=False)
    confidence: float | None = field(default=None, repr=False)
    fresh_metrics: dict[str, float] = field(default_factory=dict, repr=False)
    iterations: int = field(default=0, repr=False)
    less_reference: dict[str, Estimate] = field(default_factory=dict, repr=False)
    against_reference: str = field(default="", repr=False)

    def _row(self) -> dict[str, Any]:
        of_rule = {"safe": self.safe, "binding_model": self.binding_model} if self.models else {}
        return _join(
            self.parameters,
            self.metrics,
            *({f"{k}_lower": e.lower, f"{k}_upper": e.upper} for k, e in self.intervals.items()),
            {f"{name}_fresh": value for name, value in self.fresh_metrics.items()},
            {} if self.confidence is None else {"confidence": self.confidence},
            _if_set(iterations=self.iterations),
            chance_of_safe=self.chance_of_safe,
            **of_rule,
        )

    def _monte_carlo(self) -> list[str]:
        spans = (f"{k} {e.lower:.6g} to {e.upper:.6g}" for k, e in self.intervals.items())
        parts = {
            "95% Monte Carlo intervals": ", ".join(spans),
            "confidence that it is safe": self.confidence is not None and f"{self.confidence:.1%}",
            "on fresh futures": _text(self.fresh_metrics),
            "against the reference": self.against_reference,
        }
        return [f"{title}: {text}" for title, text in parts.items() if text]

    def _beyond(self, known: Cell) -> Cell:
        return {name: value for name, value in self.parameters.items() if name not in known}

    def _under_each_model(self) -> list[str]:
        lines = []
        for run in self.models:
            found = f"{_text(run.metrics)} ({'safe' if run.safe else 'unsafe'})"
            lines.append(
                f"{_text(run._beyond(self.parameters))}: {found if run.metrics else 'not run'}"
            )
        return lines


@dataclass(frozen=True)
class FailedCell:
    """A cell that was set aside, since it gave no metrics."""

    parameters: Cell
    reason: str
    labels: dict[str, str] = field(default_factory=dict, repr=False)

    def _row(self) -> dict[str, Any]:
        return _join(self.parameters, reason=self.reason)


@dataclass(frozen=True)
class Prediction:
    """What the emulators believe about one cell."""

    parameters: Cell
    estimates: dict[str, Estimate]
    chance_of_safe: float
    chance_of_better: float
    plausible: bool
    score: float
    simulated: bool
    labels: dict[str, str] = field(default_factory=dict, repr=False)
    unexplored: bool = field(default=False, repr=False)

    def _row(self) -> dict[str, Any]:
        return _join(
            self.parameters,
            *(estimate._columns(name) for name, estimate in self.estimates.items()),
            chance_of_safe=self.chance_of_safe,
            chance_of_better=self.chance_of_better,
            plausible=self.plausible,
            score=self.score,
            simulated=self.simulated,
            unexplored=self.unexplored,
        )


@dataclass(frozen=True)
class ResultWarning:
    """A reason to doubt the answer: the API's Warning, whose name Python has taken."""

    code: str
    message: str

    def __str__(self) -> str:
        return self.message


State = Literal["searching", "waiting", "converged", "infeasible", "budget_spent", "not_known"]


@dataclass(frozen=True)
class Answer:
    """The best safe cell of one variant (`parameters`) under one limit of the trade-off."""

    parameters: Cell
    limit: float | None
    state: State
    best: SimulatedCell | None
    chance_of_better: float
    plausible_count: int = field(repr=False)
    nearest: SimulatedCell | None = field(repr=False)
    predicted_best: Prediction | None = field(repr=False)
    labels: dict[str, str] = field(repr=False)
    tie_count: int = field(repr=False)
    not_known: str = field(default="", repr=False)
    other_side: SimulatedCell | None = field(default=None, repr=False)
    likely_gain: float = field(default=0, repr=False)

    def _limit(self) -> dict[str, float]:
        return {} if self.limit is None else {"limit": self.limit}

    def __str__(self) -> str:
        found = self.not_known or "no simulated cell is safe"
        if self.best:
            found = _text(_join(self.best._beyond(self.parameters), self.best.metrics))
        state = self.state.replace("_", " ")
        head = f"{_text(_join(self.parameters, self._limit()))}: {found} ({state})"
        return "; ".join([head, *(self.best._monte_carlo() if self.best else ())])

    def _row(self) -> dict[str, Any]:
        return _join(
            self.best._row() if self.best else self.parameters,
            self._limit(),
            state=self.state,
            chance_of_better=self.chance_of_better,
            **_if_set(not_known=self.not_known),
        )


@dataclass(frozen=True)
class Result:
    """The answer so far, and how sure it is. `best` is None while no simulated cell is safe."""

    study: str
    state: State
    best: SimulatedCell | None
    observation_count: int
    chance_of_better: float
    plausible_count: int = field(repr=False)
    predicted_best: Prediction | None = field(repr=False)
    runners_up: Rows[SimulatedCell] = field(repr=False)
    nearest: SimulatedCell | None = field(repr=False)
    broken_constraints: list[dict[str, Any]] = field(repr=False)
    failed_cells: Rows[FailedCell] = field(repr=False)
    failed_count: int = field(repr=False)
    pending_count: int = field(repr=False)
    round_count: int = field(repr=False)
    cell_count: int = field(repr=False)
    summary: str = field(repr=False)
    warnings: list[ResultWarning] = field(default_factory=list)
    answers: Rows[Answer] = field(default_factory=Rows, repr=False)
    cost: float = field(default=0, repr=False)
    elapsed: float = field(default=0, repr=False)
    short_count: int = field(default=0, repr=False)
    leaders: Rows[SimulatedCell] = field(default_factory=Rows, repr=False)
    blocking_models: list[str] = field(default_factory=list, repr=False)
    tie_count: int = field(default=0, repr=False)
    limits: list[dict[str, Any]] = field(default_factory=list, repr=False)
    assumptions: list[str] = field(default_factory=list, repr=False)
    reference: SimulatedCell | None = field(default=None, repr=False)
    certainty: str = field(default="", repr=False)
    progress: str = field(default="", repr=False)
    leased_count: int = field(default=0, repr=False)
    last_error: str = field(default="", repr=False)
    unexplored_count: int = field(default=0, repr=False)
    retry_command: str = field(default="", repr=False)
    other_side: SimulatedCell | None = field(default=None, repr=False)
    likely_gain: float = field(default=0, repr=False)

    def __str__(self) -> str:
        shown = self.best or self.nearest
        details = [*map(str, self.answers), *(shown._under_each_model() if shown else ())]
        details += shown._monte_carlo() if shown and not self.answers else []
        warnings = (f"Warning: {warning}" for warning in self.warnings)
        return "\n".join([self.summary, *(f"  {line}" for line in details), *warnings])

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the best cell and the runners-up as a data frame."""
        return Rows([self.best, *self.runners_up] if self.best else []).to_pandas()


@dataclass(frozen=True)
class TradeOff:
    """The answer under another limit, from the same simulations."""

    limit: float
    best: SimulatedCell | None
    predicted_best: Prediction | None
    plausible_count: int
    chance_of_better: float
    next_points: list[Cell]

    def _row(self) -> dict[str, Any]:
        return _join(
            *((self.best.parameters, self.best.metrics) if self.best else ()),
            limit=self.limit,
            plausible_count=self.plausible_count,
            chance_of_better=self.chance_of_better,
        )


@dataclass(frozen=True)
class LeaveOneOut:
    """A simulated cell beside its prediction from the other cells."""

    parameters: Cell
    observed: float
    predicted: Estimate
    standardized_error: float
    inside: bool
    labels: dict[str, str] = field(default_factory=dict, repr=False)
    iterations: int = field(default=0, repr=False)

    def _row(self) -> dict[str, Any]:
        return _join(
            self.parameters,
            _if_set(iterations=self.iterations),
            {"observed": self.observed},
            self.predicted._columns("predicted"),
            standardized_error=self.standardized_error,
            inside=self.inside,
        )


@dataclass(frozen=True)
class Emulator:
    """The fit of one metric."""

    metric: str
    kernel: str
    trend: str
    transform: str
    lengths: dict[str, float]
    process_sd: float
    nugget: float
    noise_sd: float
    model_count: int
    leave_one_out: Rows[LeaveOneOut] = field(repr=False)
    rms_error: float
    coverage: float


@dataclass(frozen=True)
class Diagnostics:
    """How far the emulators can be trusted."""

    strategy: dict[str, Any]
    emulators: list[Emulator]
    warnings: list[str]
    version: str
