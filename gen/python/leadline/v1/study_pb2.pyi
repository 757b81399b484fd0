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
TRANSFORM_ASINH: Transform
TRANSFORM_LOG: Transform
TRANSFORM_NONE: Transform
TRANSFORM_UNSPECIFIED: Transform
TREND_CONSTANT: Trend
TREND_LINEAR: Trend
TREND_PAIRWISE: Trend
TREND_UNSPECIFIED: Trend
TREND_YIELD: Trend

class Constraint(_message.Message):
    __slots__ = ["max", "metric", "min"]
    MAX_FIELD_NUMBER: _ClassVar[int]
    METRIC_FIELD_NUMBER: _ClassVar[int]
    MIN_FIELD_NUMBER: _ClassVar[int]
    max: float
    metric: str
    min: float
    def __init__(self, metric: _Optional[str] = ..., max: _Optional[float] = ..., min: _Optional[float] = ...) -> None: ...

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

class Parameter(_message.Message):
    __slots__ = ["max", "min", "name", "step", "unit", "values"]
    MAX_FIELD_NUMBER: _ClassVar[int]
    MIN_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    max: float
    min: float
    name: str
    step: float
    unit: str
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, name: _Optional[str] = ..., min: _Optional[float] = ..., max: _Optional[float] = ..., step: _Optional[float] = ..., values: _Optional[_Iterable[float]] = ..., unit: _Optional[str] = ...) -> None: ...

class Point(_message.Message):
    __slots__ = ["parameters"]
    class ParametersEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    parameters: _containers.ScalarMap[str, float]
    def __init__(self, parameters: _Optional[_Mapping[str, float]] = ...) -> None: ...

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
    __slots__ = ["constraints", "create_time", "description", "max_attempts", "metrics", "name", "objective", "parameters", "points", "strategy"]
    CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    MAX_ATTEMPTS_FIELD_NUMBER: _ClassVar[int]
    METRICS_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    STRATEGY_FIELD_NUMBER: _ClassVar[int]
    constraints: _containers.RepeatedCompositeFieldContainer[Constraint]
    create_time: _timestamp_pb2.Timestamp
    description: str
    max_attempts: int
    metrics: _containers.RepeatedCompositeFieldContainer[Metric]
    name: str
    objective: Objective
    parameters: _containers.RepeatedCompositeFieldContainer[Parameter]
    points: _containers.RepeatedCompositeFieldContainer[Point]
    strategy: Strategy
    def __init__(self, name: _Optional[str] = ..., parameters: _Optional[_Iterable[_Union[Parameter, _Mapping]]] = ..., points: _Optional[_Iterable[_Union[Point, _Mapping]]] = ..., objective: _Optional[_Union[Objective, _Mapping]] = ..., constraints: _Optional[_Iterable[_Union[Constraint, _Mapping]]] = ..., strategy: _Optional[_Union[Strategy, _Mapping]] = ..., metrics: _Optional[_Iterable[_Union[Metric, _Mapping]]] = ..., max_attempts: _Optional[int] = ..., description: _Optional[str] = ..., create_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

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
