from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Mapping as _Mapping, Optional as _Optional, Union as _Union

CANDIDATE_STATE_FAILED: CandidateState
CANDIDATE_STATE_LEASED: CandidateState
CANDIDATE_STATE_OBSERVED: CandidateState
CANDIDATE_STATE_QUEUED: CandidateState
CANDIDATE_STATE_UNSPECIFIED: CandidateState
CANDIDATE_STATE_WITHDRAWN: CandidateState
DESCRIPTOR: _descriptor.FileDescriptor

class Candidate(_message.Message):
    __slots__ = ["attempts", "create_time", "first_iteration", "id", "iterations", "labels", "lease_expire_time", "noise_check", "parameters", "release_reason", "round", "seed", "state", "worker"]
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
    ATTEMPTS_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    FIRST_ITERATION_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    LEASE_EXPIRE_TIME_FIELD_NUMBER: _ClassVar[int]
    NOISE_CHECK_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    RELEASE_REASON_FIELD_NUMBER: _ClassVar[int]
    ROUND_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    WORKER_FIELD_NUMBER: _ClassVar[int]
    attempts: int
    create_time: _timestamp_pb2.Timestamp
    first_iteration: int
    id: str
    iterations: int
    labels: _containers.ScalarMap[str, str]
    lease_expire_time: _timestamp_pb2.Timestamp
    noise_check: bool
    parameters: _containers.ScalarMap[str, float]
    release_reason: str
    round: int
    seed: int
    state: CandidateState
    worker: str
    def __init__(self, id: _Optional[str] = ..., parameters: _Optional[_Mapping[str, float]] = ..., round: _Optional[int] = ..., state: _Optional[_Union[CandidateState, str]] = ..., worker: _Optional[str] = ..., attempts: _Optional[int] = ..., lease_expire_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., create_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., release_reason: _Optional[str] = ..., seed: _Optional[int] = ..., noise_check: bool = ..., labels: _Optional[_Mapping[str, str]] = ..., iterations: _Optional[int] = ..., first_iteration: _Optional[int] = ...) -> None: ...

class CandidateState(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
