from leadline.v1 import observation_pb2 as _observation_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
VERDICT_BROKEN: Verdict
VERDICT_CHANGED: Verdict
VERDICT_GO_ON: Verdict
VERDICT_RUN_CONTROL: Verdict
VERDICT_UNSPECIFIED: Verdict
VERDICT_WAIT: Verdict

class Control(_message.Message):
    __slots__ = ["agrees", "repeated", "simulator", "stored"]
    AGREES_FIELD_NUMBER: _ClassVar[int]
    REPEATED_FIELD_NUMBER: _ClassVar[int]
    SIMULATOR_FIELD_NUMBER: _ClassVar[int]
    STORED_FIELD_NUMBER: _ClassVar[int]
    agrees: bool
    repeated: _observation_pb2.Observation
    simulator: Simulator
    stored: _observation_pb2.Observation
    def __init__(self, simulator: _Optional[_Union[Simulator, _Mapping]] = ..., stored: _Optional[_Union[_observation_pb2.Observation, _Mapping]] = ..., repeated: _Optional[_Union[_observation_pb2.Observation, _Mapping]] = ..., agrees: bool = ...) -> None: ...

class Provenance(_message.Message):
    __slots__ = ["checked_count", "controls", "disputed", "earlier_count", "first_worker", "overruled", "simulators", "streaks"]
    CHECKED_COUNT_FIELD_NUMBER: _ClassVar[int]
    CONTROLS_FIELD_NUMBER: _ClassVar[int]
    DISPUTED_FIELD_NUMBER: _ClassVar[int]
    EARLIER_COUNT_FIELD_NUMBER: _ClassVar[int]
    FIRST_WORKER_FIELD_NUMBER: _ClassVar[int]
    OVERRULED_FIELD_NUMBER: _ClassVar[int]
    SIMULATORS_FIELD_NUMBER: _ClassVar[int]
    STREAKS_FIELD_NUMBER: _ClassVar[int]
    checked_count: int
    controls: _containers.RepeatedCompositeFieldContainer[Control]
    disputed: bool
    earlier_count: int
    first_worker: str
    overruled: Control
    simulators: _containers.RepeatedCompositeFieldContainer[Simulator]
    streaks: _containers.RepeatedCompositeFieldContainer[Streak]
    def __init__(self, simulators: _Optional[_Iterable[_Union[Simulator, _Mapping]]] = ..., controls: _Optional[_Iterable[_Union[Control, _Mapping]]] = ..., earlier_count: _Optional[int] = ..., overruled: _Optional[_Union[Control, _Mapping]] = ..., disputed: bool = ..., first_worker: _Optional[str] = ..., streaks: _Optional[_Iterable[_Union[Streak, _Mapping]]] = ..., checked_count: _Optional[int] = ...) -> None: ...

class Simulator(_message.Message):
    __slots__ = ["command", "parts"]
    class PartsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    COMMAND_FIELD_NUMBER: _ClassVar[int]
    PARTS_FIELD_NUMBER: _ClassVar[int]
    command: str
    parts: _containers.ScalarMap[str, str]
    def __init__(self, parts: _Optional[_Mapping[str, str]] = ..., command: _Optional[str] = ...) -> None: ...

class Streak(_message.Message):
    __slots__ = ["due", "observation_ids", "passed_count", "worker"]
    DUE_FIELD_NUMBER: _ClassVar[int]
    OBSERVATION_IDS_FIELD_NUMBER: _ClassVar[int]
    PASSED_COUNT_FIELD_NUMBER: _ClassVar[int]
    WORKER_FIELD_NUMBER: _ClassVar[int]
    due: bool
    observation_ids: _containers.RepeatedScalarFieldContainer[str]
    passed_count: int
    worker: str
    def __init__(self, worker: _Optional[str] = ..., observation_ids: _Optional[_Iterable[str]] = ..., due: bool = ..., passed_count: _Optional[int] = ...) -> None: ...

class Verdict(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
