from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

ACQUISITION_AEI: Acquisition
ACQUISITION_CKG: Acquisition
ACQUISITION_EI: Acquisition
ACQUISITION_KG: Acquisition
ACQUISITION_QEI: Acquisition
ACQUISITION_RANDOM: Acquisition
ACQUISITION_UNSPECIFIED: Acquisition
DESCRIPTOR: _descriptor.FileDescriptor
GOAL_MAXIMIZE: Goal
GOAL_MINIMIZE: Goal
GOAL_UNSPECIFIED: Goal
KERNEL_EXPONENTIAL: Kernel
KERNEL_GAUSSIAN: Kernel
KERNEL_MATERN32: Kernel
KERNEL_MATERN52: Kernel
KERNEL_UNSPECIFIED: Kernel
KRIGING_SIMPLE: Kriging
KRIGING_UNIVERSAL: Kriging
KRIGING_UNSPECIFIED: Kriging
PRESET_AUTO: Preset
PRESET_CLASSIC: Preset
PRESET_UNSPECIFIED: Preset
SAFE_IN_EACH: Safe
SAFE_ON_AVERAGE: Safe
SAFE_UNSPECIFIED: Safe
SCALE_LINEAR: Scale
SCALE_LOG: Scale
SCALE_UNSPECIFIED: Scale
TRANSFORM_ASINH: Transform
TRANSFORM_LOG: Transform
TRANSFORM_NONE: Transform
TRANSFORM_UNSPECIFIED: Transform
TREND_CONSTANT: Trend
TREND_LINEAR: Trend
TREND_PAIRWISE: Trend
TREND_UNSPECIFIED: Trend
TREND_YIELD: Trend

class Across(_message.Message):
    __slots__ = ["parameter", "safe", "weights"]
    class WeightsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    PARAMETER_FIELD_NUMBER: _ClassVar[int]
    SAFE_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    parameter: str
    safe: Safe
    weights: _containers.ScalarMap[str, float]
    def __init__(self, parameter: _Optional[str] = ..., safe: _Optional[_Union[Safe, str]] = ..., weights: _Optional[_Mapping[str, float]] = ...) -> None: ...

class Constraint(_message.Message):
    __slots__ = ["confidence", "equals", "max", "metric", "min", "text", "tolerance"]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    EQUALS_FIELD_NUMBER: _ClassVar[int]
    MAX_FIELD_NUMBER: _ClassVar[int]
    METRIC_FIELD_NUMBER: _ClassVar[int]
    MIN_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    TOLERANCE_FIELD_NUMBER: _ClassVar[int]
    confidence: float
    equals: float
    max: float
    metric: str
    min: float
    text: str
    tolerance: float
    def __init__(self, metric: _Optional[str] = ..., max: _Optional[float] = ..., min: _Optional[float] = ..., text: _Optional[str] = ..., confidence: _Optional[float] = ..., equals: _Optional[float] = ..., tolerance: _Optional[float] = ...) -> None: ...

class Iterations(_message.Message):
    __slots__ = ["block", "fresh", "full", "min"]
    BLOCK_FIELD_NUMBER: _ClassVar[int]
    FRESH_FIELD_NUMBER: _ClassVar[int]
    FULL_FIELD_NUMBER: _ClassVar[int]
    MIN_FIELD_NUMBER: _ClassVar[int]
    block: int
    fresh: int
    full: int
    min: int
    def __init__(self, full: _Optional[int] = ..., min: _Optional[int] = ..., block: _Optional[int] = ..., fresh: _Optional[int] = ...) -> None: ...

class Kobe(_message.Message):
    __slots__ = ["biomass", "fishing"]
    BIOMASS_FIELD_NUMBER: _ClassVar[int]
    FISHING_FIELD_NUMBER: _ClassVar[int]
    biomass: str
    fishing: str
    def __init__(self, biomass: _Optional[str] = ..., fishing: _Optional[str] = ...) -> None: ...

class Metric(_message.Message):
    __slots__ = ["kernel", "name", "noise_sd", "noisy", "transform", "trend", "unit"]
    KERNEL_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    NOISE_SD_FIELD_NUMBER: _ClassVar[int]
    NOISY_FIELD_NUMBER: _ClassVar[int]
    TRANSFORM_FIELD_NUMBER: _ClassVar[int]
    TREND_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    kernel: Kernel
    name: str
    noise_sd: float
    noisy: bool
    transform: Transform
    trend: Trend
    unit: str
    def __init__(self, name: _Optional[str] = ..., unit: _Optional[str] = ..., noisy: bool = ..., noise_sd: _Optional[float] = ..., kernel: _Optional[_Union[Kernel, str]] = ..., trend: _Optional[_Union[Trend, str]] = ..., transform: _Optional[_Union[Transform, str]] = ...) -> None: ...

class Objective(_message.Message):
    __slots__ = ["goal", "metric"]
    GOAL_FIELD_NUMBER: _ClassVar[int]
    METRIC_FIELD_NUMBER: _ClassVar[int]
    goal: Goal
    metric: str
    def __init__(self, metric: _Optional[str] = ..., goal: _Optional[_Union[Goal, str]] = ...) -> None: ...

class OnlyFor(_message.Message):
    __slots__ = ["labels", "parameter"]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    PARAMETER_FIELD_NUMBER: _ClassVar[int]
    labels: _containers.RepeatedScalarFieldContainer[str]
    parameter: str
    def __init__(self, parameter: _Optional[str] = ..., labels: _Optional[_Iterable[str]] = ...) -> None: ...

class Parameter(_message.Message):
    __slots__ = ["integer", "labels", "max", "min", "name", "only_for", "scale", "step", "unit", "values"]
    INTEGER_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    MAX_FIELD_NUMBER: _ClassVar[int]
    MIN_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    ONLY_FOR_FIELD_NUMBER: _ClassVar[int]
    SCALE_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    integer: bool
    labels: _containers.RepeatedScalarFieldContainer[str]
    max: float
    min: float
    name: str
    only_for: OnlyFor
    scale: Scale
    step: float
    unit: str
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, name: _Optional[str] = ..., min: _Optional[float] = ..., max: _Optional[float] = ..., step: _Optional[float] = ..., values: _Optional[_Iterable[float]] = ..., unit: _Optional[str] = ..., labels: _Optional[_Iterable[str]] = ..., integer: bool = ..., scale: _Optional[_Union[Scale, str]] = ..., only_for: _Optional[_Union[OnlyFor, _Mapping]] = ...) -> None: ...

class Point(_message.Message):
    __slots__ = ["labels", "parameters"]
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
    labels: _containers.ScalarMap[str, str]
    parameters: _containers.ScalarMap[str, float]
    def __init__(self, parameters: _Optional[_Mapping[str, float]] = ..., labels: _Optional[_Mapping[str, str]] = ...) -> None: ...

class Strategy(_message.Message):
    __slots__ = ["acquisition", "batch_size", "budget", "certainty", "constraint_draws", "initial_size", "kernel", "kg_draws", "kriging", "objective_quantiles", "preset", "repeatable", "seed", "threshold", "tolerance", "transform", "trend", "xi"]
    ACQUISITION_FIELD_NUMBER: _ClassVar[int]
    BATCH_SIZE_FIELD_NUMBER: _ClassVar[int]
    BUDGET_FIELD_NUMBER: _ClassVar[int]
    CERTAINTY_FIELD_NUMBER: _ClassVar[int]
    CONSTRAINT_DRAWS_FIELD_NUMBER: _ClassVar[int]
    INITIAL_SIZE_FIELD_NUMBER: _ClassVar[int]
    KERNEL_FIELD_NUMBER: _ClassVar[int]
    KG_DRAWS_FIELD_NUMBER: _ClassVar[int]
    KRIGING_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_QUANTILES_FIELD_NUMBER: _ClassVar[int]
    PRESET_FIELD_NUMBER: _ClassVar[int]
    REPEATABLE_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    TOLERANCE_FIELD_NUMBER: _ClassVar[int]
    TRANSFORM_FIELD_NUMBER: _ClassVar[int]
    TREND_FIELD_NUMBER: _ClassVar[int]
    XI_FIELD_NUMBER: _ClassVar[int]
    acquisition: Acquisition
    batch_size: int
    budget: int
    certainty: float
    constraint_draws: int
    initial_size: int
    kernel: Kernel
    kg_draws: int
    kriging: Kriging
    objective_quantiles: int
    preset: Preset
    repeatable: bool
    seed: int
    threshold: float
    tolerance: float
    transform: Transform
    trend: Trend
    xi: float
    def __init__(self, preset: _Optional[_Union[Preset, str]] = ..., acquisition: _Optional[_Union[Acquisition, str]] = ..., batch_size: _Optional[int] = ..., seed: _Optional[int] = ..., budget: _Optional[int] = ..., tolerance: _Optional[float] = ..., certainty: _Optional[float] = ..., threshold: _Optional[float] = ..., initial_size: _Optional[int] = ..., kernel: _Optional[_Union[Kernel, str]] = ..., trend: _Optional[_Union[Trend, str]] = ..., transform: _Optional[_Union[Transform, str]] = ..., kriging: _Optional[_Union[Kriging, str]] = ..., xi: _Optional[float] = ..., kg_draws: _Optional[int] = ..., constraint_draws: _Optional[int] = ..., objective_quantiles: _Optional[int] = ..., repeatable: bool = ...) -> None: ...

class Study(_message.Message):
    __slots__ = ["across", "conditions", "constraints", "create_time", "description", "for_each", "iterations", "kobe", "max_attempts", "metrics", "name", "objective", "parameters", "points", "reference", "statistics", "strategy", "trade_off"]
    class StatisticsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    ACROSS_FIELD_NUMBER: _ClassVar[int]
    CONDITIONS_FIELD_NUMBER: _ClassVar[int]
    CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    FOR_EACH_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    KOBE_FIELD_NUMBER: _ClassVar[int]
    MAX_ATTEMPTS_FIELD_NUMBER: _ClassVar[int]
    METRICS_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_FIELD_NUMBER: _ClassVar[int]
    STATISTICS_FIELD_NUMBER: _ClassVar[int]
    STRATEGY_FIELD_NUMBER: _ClassVar[int]
    TRADE_OFF_FIELD_NUMBER: _ClassVar[int]
    across: Across
    conditions: _containers.RepeatedScalarFieldContainer[str]
    constraints: _containers.RepeatedCompositeFieldContainer[Constraint]
    create_time: _timestamp_pb2.Timestamp
    description: str
    for_each: _containers.RepeatedScalarFieldContainer[str]
    iterations: Iterations
    kobe: Kobe
    max_attempts: int
    metrics: _containers.RepeatedCompositeFieldContainer[Metric]
    name: str
    objective: Objective
    parameters: _containers.RepeatedCompositeFieldContainer[Parameter]
    points: _containers.RepeatedCompositeFieldContainer[Point]
    reference: Point
    statistics: _containers.ScalarMap[str, str]
    strategy: Strategy
    trade_off: TradeOffLimits
    def __init__(self, name: _Optional[str] = ..., parameters: _Optional[_Iterable[_Union[Parameter, _Mapping]]] = ..., points: _Optional[_Iterable[_Union[Point, _Mapping]]] = ..., objective: _Optional[_Union[Objective, _Mapping]] = ..., constraints: _Optional[_Iterable[_Union[Constraint, _Mapping]]] = ..., strategy: _Optional[_Union[Strategy, _Mapping]] = ..., metrics: _Optional[_Iterable[_Union[Metric, _Mapping]]] = ..., max_attempts: _Optional[int] = ..., description: _Optional[str] = ..., create_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., conditions: _Optional[_Iterable[str]] = ..., for_each: _Optional[_Iterable[str]] = ..., across: _Optional[_Union[Across, _Mapping]] = ..., trade_off: _Optional[_Union[TradeOffLimits, _Mapping]] = ..., iterations: _Optional[_Union[Iterations, _Mapping]] = ..., statistics: _Optional[_Mapping[str, str]] = ..., reference: _Optional[_Union[Point, _Mapping]] = ..., kobe: _Optional[_Union[Kobe, _Mapping]] = ...) -> None: ...

class TradeOffLimits(_message.Message):
    __slots__ = ["limits", "metric"]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    METRIC_FIELD_NUMBER: _ClassVar[int]
    limits: _containers.RepeatedScalarFieldContainer[float]
    metric: str
    def __init__(self, metric: _Optional[str] = ..., limits: _Optional[_Iterable[float]] = ...) -> None: ...

class Scale(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Safe(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Goal(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Preset(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Acquisition(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Kernel(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Trend(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Transform(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Kriging(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
