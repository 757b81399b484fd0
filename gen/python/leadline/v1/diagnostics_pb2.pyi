from leadline.v1 import result_pb2 as _result_pb2
from leadline.v1 import study_pb2 as _study_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Diagnostics(_message.Message):
    __slots__ = ["emulators", "strategy", "version", "warnings"]
    EMULATORS_FIELD_NUMBER: _ClassVar[int]
    STRATEGY_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    emulators: _containers.RepeatedCompositeFieldContainer[Emulator]
    strategy: _study_pb2.Strategy
    version: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, strategy: _Optional[_Union[_study_pb2.Strategy, _Mapping]] = ..., emulators: _Optional[_Iterable[_Union[Emulator, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ..., version: _Optional[str] = ...) -> None: ...

class Emulator(_message.Message):
    __slots__ = ["coverage", "kernel", "leave_one_out", "lengths", "metric", "model_count", "noise_sd", "nugget", "process_sd", "rms_error", "transform", "trend"]
    class LengthsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    COVERAGE_FIELD_NUMBER: _ClassVar[int]
    KERNEL_FIELD_NUMBER: _ClassVar[int]
    LEAVE_ONE_OUT_FIELD_NUMBER: _ClassVar[int]
    LENGTHS_FIELD_NUMBER: _ClassVar[int]
    METRIC_FIELD_NUMBER: _ClassVar[int]
    MODEL_COUNT_FIELD_NUMBER: _ClassVar[int]
    NOISE_SD_FIELD_NUMBER: _ClassVar[int]
    NUGGET_FIELD_NUMBER: _ClassVar[int]
    PROCESS_SD_FIELD_NUMBER: _ClassVar[int]
    RMS_ERROR_FIELD_NUMBER: _ClassVar[int]
    TRANSFORM_FIELD_NUMBER: _ClassVar[int]
    TREND_FIELD_NUMBER: _ClassVar[int]
    coverage: float
    kernel: _study_pb2.Kernel
    leave_one_out: _containers.RepeatedCompositeFieldContainer[LeaveOneOut]
    lengths: _containers.ScalarMap[str, float]
    metric: str
    model_count: int
    noise_sd: float
    nugget: float
    process_sd: float
    rms_error: float
    transform: _study_pb2.Transform
    trend: _study_pb2.Trend
    def __init__(self, metric: _Optional[str] = ..., kernel: _Optional[_Union[_study_pb2.Kernel, str]] = ..., trend: _Optional[_Union[_study_pb2.Trend, str]] = ..., transform: _Optional[_Union[_study_pb2.Transform, str]] = ..., lengths: _Optional[_Mapping[str, float]] = ..., process_sd: _Optional[float] = ..., nugget: _Optional[float] = ..., noise_sd: _Optional[float] = ..., model_count: _Optional[int] = ..., leave_one_out: _Optional[_Iterable[_Union[LeaveOneOut, _Mapping]]] = ..., rms_error: _Optional[float] = ..., coverage: _Optional[float] = ...) -> None: ...

class LeaveOneOut(_message.Message):
    __slots__ = ["inside", "iterations", "labels", "observed", "parameters", "predicted", "standardized_error"]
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
    INSIDE_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    OBSERVED_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    PREDICTED_FIELD_NUMBER: _ClassVar[int]
    STANDARDIZED_ERROR_FIELD_NUMBER: _ClassVar[int]
    inside: bool
    iterations: int
    labels: _containers.ScalarMap[str, str]
    observed: float
    parameters: _containers.ScalarMap[str, float]
    predicted: _result_pb2.Estimate
    standardized_error: float
    def __init__(self, parameters: _Optional[_Mapping[str, float]] = ..., observed: _Optional[float] = ..., predicted: _Optional[_Union[_result_pb2.Estimate, _Mapping]] = ..., standardized_error: _Optional[float] = ..., inside: bool = ..., labels: _Optional[_Mapping[str, str]] = ..., iterations: _Optional[int] = ...) -> None: ...
