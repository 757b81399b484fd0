from leadline.v1 import study_pb2 as _study_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
STATE_BUDGET_SPENT: State
STATE_CONVERGED: State
STATE_INFEASIBLE: State
STATE_NOT_KNOWN: State
STATE_SEARCHING: State
STATE_UNSPECIFIED: State
STATE_WAITING: State

class Answer(_message.Message):
    __slots__ = ["best", "chance_of_better", "labels", "likely_gain", "limit", "nearest", "not_known", "other_side", "parameters", "plausible_count", "predicted_best", "state", "tie_count"]
    class LabelsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class ParametersEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    BEST_FIELD_NUMBER: _ClassVar[int]
    CHANCE_OF_BETTER_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    LIKELY_GAIN_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    NEAREST_FIELD_NUMBER: _ClassVar[int]
    NOT_KNOWN_FIELD_NUMBER: _ClassVar[int]
    OTHER_SIDE_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    PLAUSIBLE_COUNT_FIELD_NUMBER: _ClassVar[int]
    PREDICTED_BEST_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    TIE_COUNT_FIELD_NUMBER: _ClassVar[int]
    best: SimulatedCell
    chance_of_better: float
    labels: _containers.ScalarMap[str, str]
    likely_gain: float
    limit: float
    nearest: SimulatedCell
    not_known: str
    other_side: SimulatedCell
    parameters: _containers.ScalarMap[str, float]
    plausible_count: int
    predicted_best: Prediction
    state: State
    tie_count: int
    def __init__(self, labels: _Optional[_Mapping[str, str]] = ..., parameters: _Optional[_Mapping[str, float]] = ..., limit: _Optional[float] = ..., best: _Optional[_Union[SimulatedCell, _Mapping]] = ..., chance_of_better: _Optional[float] = ..., state: _Optional[_Union[State, str]] = ..., nearest: _Optional[_Union[SimulatedCell, _Mapping]] = ..., predicted_best: _Optional[_Union[Prediction, _Mapping]] = ..., plausible_count: _Optional[int] = ..., tie_count: _Optional[int] = ..., not_known: _Optional[str] = ..., other_side: _Optional[_Union[SimulatedCell, _Mapping]] = ..., likely_gain: _Optional[float] = ...) -> None: ...

class Estimate(_message.Message):
    __slots__ = ["lower", "median", "upper"]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    MEDIAN_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    lower: float
    median: float
    upper: float
    def __init__(self, median: _Optional[float] = ..., lower: _Optional[float] = ..., upper: _Optional[float] = ...) -> None: ...

class FailedCell(_message.Message):
    __slots__ = ["labels", "parameters", "reason"]
    class LabelsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class ParametersEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    LABELS_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    labels: _containers.ScalarMap[str, str]
    parameters: _containers.ScalarMap[str, float]
    reason: str
    def __init__(self, parameters: _Optional[_Mapping[str, float]] = ..., reason: _Optional[str] = ..., labels: _Optional[_Mapping[str, str]] = ...) -> None: ...

class Prediction(_message.Message):
    __slots__ = ["chance_of_better", "chance_of_safe", "estimates", "labels", "parameters", "plausible", "score", "simulated", "unexplored"]
    class EstimatesEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Estimate
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Estimate, _Mapping]] = ...) -> None: ...
    class LabelsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class ParametersEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    CHANCE_OF_BETTER_FIELD_NUMBER: _ClassVar[int]
    CHANCE_OF_SAFE_FIELD_NUMBER: _ClassVar[int]
    ESTIMATES_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    PLAUSIBLE_FIELD_NUMBER: _ClassVar[int]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    SIMULATED_FIELD_NUMBER: _ClassVar[int]
    UNEXPLORED_FIELD_NUMBER: _ClassVar[int]
    chance_of_better: float
    chance_of_safe: float
    estimates: _containers.MessageMap[str, Estimate]
    labels: _containers.ScalarMap[str, str]
    parameters: _containers.ScalarMap[str, float]
    plausible: bool
    score: float
    simulated: bool
    unexplored: bool
    def __init__(self, parameters: _Optional[_Mapping[str, float]] = ..., estimates: _Optional[_Mapping[str, Estimate]] = ..., chance_of_safe: _Optional[float] = ..., chance_of_better: _Optional[float] = ..., plausible: bool = ..., score: _Optional[float] = ..., simulated: bool = ..., labels: _Optional[_Mapping[str, str]] = ..., unexplored: bool = ...) -> None: ...

class Result(_message.Message):
    __slots__ = ["answers", "assumptions", "best", "blocking_models", "broken_constraints", "cell_count", "certainty", "chance_of_better", "cost", "elapsed", "failed_cells", "failed_count", "last_error", "leaders", "leased_count", "likely_gain", "limits", "nearest", "observation_count", "other_side", "pending_count", "plausible_count", "predicted_best", "progress", "reference", "retry_command", "round_count", "runners_up", "short_count", "state", "summary", "tie_count", "unexplored_count", "warnings"]
    ANSWERS_FIELD_NUMBER: _ClassVar[int]
    ASSUMPTIONS_FIELD_NUMBER: _ClassVar[int]
    BEST_FIELD_NUMBER: _ClassVar[int]
    BLOCKING_MODELS_FIELD_NUMBER: _ClassVar[int]
    BROKEN_CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    CELL_COUNT_FIELD_NUMBER: _ClassVar[int]
    CERTAINTY_FIELD_NUMBER: _ClassVar[int]
    CHANCE_OF_BETTER_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_FIELD_NUMBER: _ClassVar[int]
    FAILED_CELLS_FIELD_NUMBER: _ClassVar[int]
    FAILED_COUNT_FIELD_NUMBER: _ClassVar[int]
    LAST_ERROR_FIELD_NUMBER: _ClassVar[int]
    LEADERS_FIELD_NUMBER: _ClassVar[int]
    LEASED_COUNT_FIELD_NUMBER: _ClassVar[int]
    LIKELY_GAIN_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    NEAREST_FIELD_NUMBER: _ClassVar[int]
    OBSERVATION_COUNT_FIELD_NUMBER: _ClassVar[int]
    OTHER_SIDE_FIELD_NUMBER: _ClassVar[int]
    PENDING_COUNT_FIELD_NUMBER: _ClassVar[int]
    PLAUSIBLE_COUNT_FIELD_NUMBER: _ClassVar[int]
    PREDICTED_BEST_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_FIELD_NUMBER: _ClassVar[int]
    RETRY_COMMAND_FIELD_NUMBER: _ClassVar[int]
    ROUND_COUNT_FIELD_NUMBER: _ClassVar[int]
    RUNNERS_UP_FIELD_NUMBER: _ClassVar[int]
    SHORT_COUNT_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    TIE_COUNT_FIELD_NUMBER: _ClassVar[int]
    UNEXPLORED_COUNT_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    answers: _containers.RepeatedCompositeFieldContainer[Answer]
    assumptions: _containers.RepeatedScalarFieldContainer[str]
    best: SimulatedCell
    blocking_models: _containers.RepeatedScalarFieldContainer[str]
    broken_constraints: _containers.RepeatedCompositeFieldContainer[_study_pb2.Constraint]
    cell_count: int
    certainty: str
    chance_of_better: float
    cost: float
    elapsed: float
    failed_cells: _containers.RepeatedCompositeFieldContainer[FailedCell]
    failed_count: int
    last_error: str
    leaders: _containers.RepeatedCompositeFieldContainer[SimulatedCell]
    leased_count: int
    likely_gain: float
    limits: _containers.RepeatedCompositeFieldContainer[_study_pb2.Constraint]
    nearest: SimulatedCell
    observation_count: int
    other_side: SimulatedCell
    pending_count: int
    plausible_count: int
    predicted_best: Prediction
    progress: str
    reference: SimulatedCell
    retry_command: str
    round_count: int
    runners_up: _containers.RepeatedCompositeFieldContainer[SimulatedCell]
    short_count: int
    state: State
    summary: str
    tie_count: int
    unexplored_count: int
    warnings: _containers.RepeatedCompositeFieldContainer[Warning]
    def __init__(self, state: _Optional[_Union[State, str]] = ..., best: _Optional[_Union[SimulatedCell, _Mapping]] = ..., observation_count: _Optional[int] = ..., plausible_count: _Optional[int] = ..., chance_of_better: _Optional[float] = ..., predicted_best: _Optional[_Union[Prediction, _Mapping]] = ..., runners_up: _Optional[_Iterable[_Union[SimulatedCell, _Mapping]]] = ..., nearest: _Optional[_Union[SimulatedCell, _Mapping]] = ..., broken_constraints: _Optional[_Iterable[_Union[_study_pb2.Constraint, _Mapping]]] = ..., failed_cells: _Optional[_Iterable[_Union[FailedCell, _Mapping]]] = ..., failed_count: _Optional[int] = ..., pending_count: _Optional[int] = ..., round_count: _Optional[int] = ..., cell_count: _Optional[int] = ..., summary: _Optional[str] = ..., warnings: _Optional[_Iterable[_Union[Warning, _Mapping]]] = ..., tie_count: _Optional[int] = ..., limits: _Optional[_Iterable[_Union[_study_pb2.Constraint, _Mapping]]] = ..., assumptions: _Optional[_Iterable[str]] = ..., answers: _Optional[_Iterable[_Union[Answer, _Mapping]]] = ..., cost: _Optional[float] = ..., elapsed: _Optional[float] = ..., short_count: _Optional[int] = ..., leaders: _Optional[_Iterable[_Union[SimulatedCell, _Mapping]]] = ..., blocking_models: _Optional[_Iterable[str]] = ..., reference: _Optional[_Union[SimulatedCell, _Mapping]] = ..., certainty: _Optional[str] = ..., progress: _Optional[str] = ..., leased_count: _Optional[int] = ..., last_error: _Optional[str] = ..., unexplored_count: _Optional[int] = ..., retry_command: _Optional[str] = ..., other_side: _Optional[_Union[SimulatedCell, _Mapping]] = ..., likely_gain: _Optional[float] = ...) -> None: ...

class SimulatedCell(_message.Message):
    __slots__ = ["against_reference", "binding_model", "chance_of_safe", "confidence", "estimates", "fresh_metrics", "intervals", "iterations", "labels", "less_reference", "metrics", "models", "observation_count", "parameters", "safe"]
    class EstimatesEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Estimate
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Estimate, _Mapping]] = ...) -> None: ...
    class FreshMetricsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class IntervalsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Estimate
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Estimate, _Mapping]] = ...) -> None: ...
    class LabelsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class LessReferenceEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Estimate
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Estimate, _Mapping]] = ...) -> None: ...
    class MetricsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class ParametersEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    AGAINST_REFERENCE_FIELD_NUMBER: _ClassVar[int]
    BINDING_MODEL_FIELD_NUMBER: _ClassVar[int]
    CHANCE_OF_SAFE_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    ESTIMATES_FIELD_NUMBER: _ClassVar[int]
    FRESH_METRICS_FIELD_NUMBER: _ClassVar[int]
    INTERVALS_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    LESS_REFERENCE_FIELD_NUMBER: _ClassVar[int]
    METRICS_FIELD_NUMBER: _ClassVar[int]
    MODELS_FIELD_NUMBER: _ClassVar[int]
    OBSERVATION_COUNT_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    SAFE_FIELD_NUMBER: _ClassVar[int]
    against_reference: str
    binding_model: str
    chance_of_safe: float
    confidence: float
    estimates: _containers.MessageMap[str, Estimate]
    fresh_metrics: _containers.ScalarMap[str, float]
    intervals: _containers.MessageMap[str, Estimate]
    iterations: int
    labels: _containers.ScalarMap[str, str]
    less_reference: _containers.MessageMap[str, Estimate]
    metrics: _containers.ScalarMap[str, float]
    models: _containers.RepeatedCompositeFieldContainer[SimulatedCell]
    observation_count: int
    parameters: _containers.ScalarMap[str, float]
    safe: bool
    def __init__(self, parameters: _Optional[_Mapping[str, float]] = ..., metrics: _Optional[_Mapping[str, float]] = ..., estimates: _Optional[_Mapping[str, Estimate]] = ..., chance_of_safe: _Optional[float] = ..., observation_count: _Optional[int] = ..., labels: _Optional[_Mapping[str, str]] = ..., models: _Optional[_Iterable[_Union[SimulatedCell, _Mapping]]] = ..., binding_model: _Optional[str] = ..., safe: bool = ..., intervals: _Optional[_Mapping[str, Estimate]] = ..., confidence: _Optional[float] = ..., fresh_metrics: _Optional[_Mapping[str, float]] = ..., iterations: _Optional[int] = ..., less_reference: _Optional[_Mapping[str, Estimate]] = ..., against_reference: _Optional[str] = ...) -> None: ...

class TradeOff(_message.Message):
    __slots__ = ["best", "chance_of_better", "limit", "next_points", "plausible_count", "predicted_best"]
    BEST_FIELD_NUMBER: _ClassVar[int]
    CHANCE_OF_BETTER_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    NEXT_POINTS_FIELD_NUMBER: _ClassVar[int]
    PLAUSIBLE_COUNT_FIELD_NUMBER: _ClassVar[int]
    PREDICTED_BEST_FIELD_NUMBER: _ClassVar[int]
    best: SimulatedCell
    chance_of_better: float
    limit: float
    next_points: _containers.RepeatedCompositeFieldContainer[_study_pb2.Point]
    plausible_count: int
    predicted_best: Prediction
    def __init__(self, limit: _Optional[float] = ..., best: _Optional[_Union[SimulatedCell, _Mapping]] = ..., predicted_best: _Optional[_Union[Prediction, _Mapping]] = ..., plausible_count: _Optional[int] = ..., chance_of_better: _Optional[float] = ..., next_points: _Optional[_Iterable[_Union[_study_pb2.Point, _Mapping]]] = ...) -> None: ...

class Warning(_message.Message):
    __slots__ = ["code", "message"]
    CODE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    code: str
    message: str
    def __init__(self, code: _Optional[str] = ..., message: _Optional[str] = ...) -> None: ...

class State(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
