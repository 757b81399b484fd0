from google.protobuf import field_mask_pb2 as _field_mask_pb2
from leadline.v1 import candidate_pb2 as _candidate_pb2
from leadline.v1 import diagnostics_pb2 as _diagnostics_pb2
from leadline.v1 import observation_pb2 as _observation_pb2
from leadline.v1 import result_pb2 as _result_pb2
from leadline.v1 import simulator_pb2 as _simulator_pb2
from leadline.v1 import study_pb2 as _study_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
REPORT_FORMAT_HTML: ReportFormat
REPORT_FORMAT_PNG: ReportFormat
REPORT_FORMAT_SVG: ReportFormat
REPORT_FORMAT_UNSPECIFIED: ReportFormat

class ArchiveStudyRequest(_message.Message):
    __slots__ = ["study"]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    study: str
    def __init__(self, study: _Optional[str] = ...) -> None: ...

class ArchiveStudyResponse(_message.Message):
    __slots__ = ["chunk"]
    CHUNK_FIELD_NUMBER: _ClassVar[int]
    chunk: bytes
    def __init__(self, chunk: _Optional[bytes] = ...) -> None: ...

class CheckSimulatorRequest(_message.Message):
    __slots__ = ["control", "controls", "count", "force", "keep_results", "request_id", "simulator", "starting", "study", "worker"]
    CONTROLS_FIELD_NUMBER: _ClassVar[int]
    CONTROL_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    FORCE_FIELD_NUMBER: _ClassVar[int]
    KEEP_RESULTS_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    SIMULATOR_FIELD_NUMBER: _ClassVar[int]
    STARTING_FIELD_NUMBER: _ClassVar[int]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    WORKER_FIELD_NUMBER: _ClassVar[int]
    control: _observation_pb2.Observation
    controls: _containers.RepeatedCompositeFieldContainer[_observation_pb2.Observation]
    count: int
    force: bool
    keep_results: bool
    request_id: str
    simulator: _simulator_pb2.Simulator
    starting: bool
    study: str
    worker: str
    def __init__(self, study: _Optional[str] = ..., simulator: _Optional[_Union[_simulator_pb2.Simulator, _Mapping]] = ..., worker: _Optional[str] = ..., force: bool = ..., keep_results: bool = ..., control: _Optional[_Union[_observation_pb2.Observation, _Mapping]] = ..., request_id: _Optional[str] = ..., starting: bool = ..., count: _Optional[int] = ..., controls: _Optional[_Iterable[_Union[_observation_pb2.Observation, _Mapping]]] = ...) -> None: ...

class CheckSimulatorResponse(_message.Message):
    __slots__ = ["control", "controls", "message", "provenance", "verdict"]
    CONTROLS_FIELD_NUMBER: _ClassVar[int]
    CONTROL_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    PROVENANCE_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    control: _candidate_pb2.Candidate
    controls: _containers.RepeatedCompositeFieldContainer[_candidate_pb2.Candidate]
    message: str
    provenance: _simulator_pb2.Provenance
    verdict: _simulator_pb2.Verdict
    def __init__(self, verdict: _Optional[_Union[_simulator_pb2.Verdict, str]] = ..., control: _Optional[_Union[_candidate_pb2.Candidate, _Mapping]] = ..., message: _Optional[str] = ..., provenance: _Optional[_Union[_simulator_pb2.Provenance, _Mapping]] = ..., controls: _Optional[_Iterable[_Union[_candidate_pb2.Candidate, _Mapping]]] = ...) -> None: ...

class CreateStudyRequest(_message.Message):
    __slots__ = ["study"]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    study: _study_pb2.Study
    def __init__(self, study: _Optional[_Union[_study_pb2.Study, _Mapping]] = ...) -> None: ...

class CreateStudyResponse(_message.Message):
    __slots__ = ["study"]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    study: _study_pb2.Study
    def __init__(self, study: _Optional[_Union[_study_pb2.Study, _Mapping]] = ...) -> None: ...

class DeleteStudyRequest(_message.Message):
    __slots__ = ["request_id", "study"]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    request_id: str
    study: str
    def __init__(self, study: _Optional[str] = ..., request_id: _Optional[str] = ...) -> None: ...

class DeleteStudyResponse(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class GetDiagnosticsRequest(_message.Message):
    __slots__ = ["study"]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    study: str
    def __init__(self, study: _Optional[str] = ...) -> None: ...

class GetDiagnosticsResponse(_message.Message):
    __slots__ = ["diagnostics"]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    diagnostics: _diagnostics_pb2.Diagnostics
    def __init__(self, diagnostics: _Optional[_Union[_diagnostics_pb2.Diagnostics, _Mapping]] = ...) -> None: ...

class GetReportRequest(_message.Message):
    __slots__ = ["format", "study"]
    FORMAT_FIELD_NUMBER: _ClassVar[int]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    format: ReportFormat
    study: str
    def __init__(self, study: _Optional[str] = ..., format: _Optional[_Union[ReportFormat, str]] = ...) -> None: ...

class GetReportResponse(_message.Message):
    __slots__ = ["files"]
    FILES_FIELD_NUMBER: _ClassVar[int]
    files: _containers.RepeatedCompositeFieldContainer[ReportFile]
    def __init__(self, files: _Optional[_Iterable[_Union[ReportFile, _Mapping]]] = ...) -> None: ...

class GetResultRequest(_message.Message):
    __slots__ = ["study"]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    study: str
    def __init__(self, study: _Optional[str] = ...) -> None: ...

class GetResultResponse(_message.Message):
    __slots__ = ["result"]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: _result_pb2.Result
    def __init__(self, result: _Optional[_Union[_result_pb2.Result, _Mapping]] = ...) -> None: ...

class GetStudyRequest(_message.Message):
    __slots__ = ["include_needed_metrics", "study"]
    INCLUDE_NEEDED_METRICS_FIELD_NUMBER: _ClassVar[int]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    include_needed_metrics: bool
    study: str
    def __init__(self, study: _Optional[str] = ..., include_needed_metrics: bool = ...) -> None: ...

class GetStudyResponse(_message.Message):
    __slots__ = ["needed_metrics", "study"]
    NEEDED_METRICS_FIELD_NUMBER: _ClassVar[int]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    needed_metrics: _containers.RepeatedScalarFieldContainer[str]
    study: _study_pb2.Study
    def __init__(self, study: _Optional[_Union[_study_pb2.Study, _Mapping]] = ..., needed_metrics: _Optional[_Iterable[str]] = ...) -> None: ...

class GetTradeOffsRequest(_message.Message):
    __slots__ = ["limits", "metric", "study"]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    METRIC_FIELD_NUMBER: _ClassVar[int]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    limits: _containers.RepeatedScalarFieldContainer[float]
    metric: str
    study: str
    def __init__(self, study: _Optional[str] = ..., metric: _Optional[str] = ..., limits: _Optional[_Iterable[float]] = ...) -> None: ...

class GetTradeOffsResponse(_message.Message):
    __slots__ = ["metric", "trade_offs"]
    METRIC_FIELD_NUMBER: _ClassVar[int]
    TRADE_OFFS_FIELD_NUMBER: _ClassVar[int]
    metric: str
    trade_offs: _containers.RepeatedCompositeFieldContainer[_result_pb2.TradeOff]
    def __init__(self, metric: _Optional[str] = ..., trade_offs: _Optional[_Iterable[_Union[_result_pb2.TradeOff, _Mapping]]] = ...) -> None: ...

class ListCandidatesRequest(_message.Message):
    __slots__ = ["page_size", "page_token", "state", "study", "worker"]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    WORKER_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    state: _candidate_pb2.CandidateState
    study: str
    worker: str
    def __init__(self, study: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., state: _Optional[_Union[_candidate_pb2.CandidateState, str]] = ..., worker: _Optional[str] = ...) -> None: ...

class ListCandidatesResponse(_message.Message):
    __slots__ = ["candidates", "next_page_token"]
    CANDIDATES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    candidates: _containers.RepeatedCompositeFieldContainer[_candidate_pb2.Candidate]
    next_page_token: str
    def __init__(self, candidates: _Optional[_Iterable[_Union[_candidate_pb2.Candidate, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class ListObservationsRequest(_message.Message):
    __slots__ = ["include_withdrawn", "omit_series", "page_size", "page_token", "study"]
    INCLUDE_WITHDRAWN_FIELD_NUMBER: _ClassVar[int]
    OMIT_SERIES_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    include_withdrawn: bool
    omit_series: bool
    page_size: int
    page_token: str
    study: str
    def __init__(self, study: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., include_withdrawn: bool = ..., omit_series: bool = ...) -> None: ...

class ListObservationsResponse(_message.Message):
    __slots__ = ["next_page_token", "observations"]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    OBSERVATIONS_FIELD_NUMBER: _ClassVar[int]
    next_page_token: str
    observations: _containers.RepeatedCompositeFieldContainer[_observation_pb2.Observation]
    def __init__(self, observations: _Optional[_Iterable[_Union[_observation_pb2.Observation, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class ListStudiesRequest(_message.Message):
    __slots__ = ["page_size", "page_token"]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListStudiesResponse(_message.Message):
    __slots__ = ["next_page_token", "studies"]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    STUDIES_FIELD_NUMBER: _ClassVar[int]
    next_page_token: str
    studies: _containers.RepeatedCompositeFieldContainer[_study_pb2.Study]
    def __init__(self, studies: _Optional[_Iterable[_Union[_study_pb2.Study, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class PredictRequest(_message.Message):
    __slots__ = ["page_size", "page_token", "points", "study"]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    points: _containers.RepeatedCompositeFieldContainer[_study_pb2.Point]
    study: str
    def __init__(self, study: _Optional[str] = ..., points: _Optional[_Iterable[_Union[_study_pb2.Point, _Mapping]]] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class PredictResponse(_message.Message):
    __slots__ = ["next_page_token", "predictions"]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    PREDICTIONS_FIELD_NUMBER: _ClassVar[int]
    next_page_token: str
    predictions: _containers.RepeatedCompositeFieldContainer[_result_pb2.Prediction]
    def __init__(self, predictions: _Optional[_Iterable[_Union[_result_pb2.Prediction, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class ReadStudyFileRequest(_message.Message):
    __slots__ = ["content", "name"]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    content: bytes
    name: str
    def __init__(self, name: _Optional[str] = ..., content: _Optional[bytes] = ...) -> None: ...

class ReadStudyFileResponse(_message.Message):
    __slots__ = ["study"]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    study: _study_pb2.Study
    def __init__(self, study: _Optional[_Union[_study_pb2.Study, _Mapping]] = ...) -> None: ...

class ReleaseLeasesRequest(_message.Message):
    __slots__ = ["candidate_ids", "keep_attempt", "reason", "request_id", "stop", "study", "worker"]
    CANDIDATE_IDS_FIELD_NUMBER: _ClassVar[int]
    KEEP_ATTEMPT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    WORKER_FIELD_NUMBER: _ClassVar[int]
    candidate_ids: _containers.RepeatedScalarFieldContainer[str]
    keep_attempt: bool
    reason: str
    request_id: str
    stop: bool
    study: str
    worker: str
    def __init__(self, study: _Optional[str] = ..., candidate_ids: _Optional[_Iterable[str]] = ..., worker: _Optional[str] = ..., reason: _Optional[str] = ..., keep_attempt: bool = ..., request_id: _Optional[str] = ..., stop: bool = ...) -> None: ...

class ReleaseLeasesResponse(_message.Message):
    __slots__ = ["candidates"]
    CANDIDATES_FIELD_NUMBER: _ClassVar[int]
    candidates: _containers.RepeatedCompositeFieldContainer[_candidate_pb2.Candidate]
    def __init__(self, candidates: _Optional[_Iterable[_Union[_candidate_pb2.Candidate, _Mapping]]] = ...) -> None: ...

class Remark(_message.Message):
    __slots__ = ["code", "index", "message"]
    CODE_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    code: str
    index: int
    message: str
    def __init__(self, index: _Optional[int] = ..., code: _Optional[str] = ..., message: _Optional[str] = ...) -> None: ...

class RenewLeasesRequest(_message.Message):
    __slots__ = ["candidate_ids", "lease_seconds", "study", "worker"]
    CANDIDATE_IDS_FIELD_NUMBER: _ClassVar[int]
    LEASE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    WORKER_FIELD_NUMBER: _ClassVar[int]
    candidate_ids: _containers.RepeatedScalarFieldContainer[str]
    lease_seconds: int
    study: str
    worker: str
    def __init__(self, study: _Optional[str] = ..., candidate_ids: _Optional[_Iterable[str]] = ..., worker: _Optional[str] = ..., lease_seconds: _Optional[int] = ...) -> None: ...

class RenewLeasesResponse(_message.Message):
    __slots__ = ["candidates"]
    CANDIDATES_FIELD_NUMBER: _ClassVar[int]
    candidates: _containers.RepeatedCompositeFieldContainer[_candidate_pb2.Candidate]
    def __init__(self, candidates: _Optional[_Iterable[_Union[_candidate_pb2.Candidate, _Mapping]]] = ...) -> None: ...

class ReportFile(_message.Message):
    __slots__ = ["content", "name"]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    content: bytes
    name: str
    def __init__(self, name: _Optional[str] = ..., content: _Optional[bytes] = ...) -> None: ...

class ReportObservationsRequest(_message.Message):
    __slots__ = ["from_table", "max_failures", "observations", "replicates", "request_id", "study", "validate_only", "worker"]
    FROM_TABLE_FIELD_NUMBER: _ClassVar[int]
    MAX_FAILURES_FIELD_NUMBER: _ClassVar[int]
    OBSERVATIONS_FIELD_NUMBER: _ClassVar[int]
    REPLICATES_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    VALIDATE_ONLY_FIELD_NUMBER: _ClassVar[int]
    WORKER_FIELD_NUMBER: _ClassVar[int]
    from_table: bool
    max_failures: int
    observations: _containers.RepeatedCompositeFieldContainer[_observation_pb2.Observation]
    replicates: bool
    request_id: str
    study: str
    validate_only: bool
    worker: str
    def __init__(self, study: _Optional[str] = ..., observations: _Optional[_Iterable[_Union[_observation_pb2.Observation, _Mapping]]] = ..., request_id: _Optional[str] = ..., from_table: bool = ..., replicates: bool = ..., validate_only: bool = ..., worker: _Optional[str] = ..., max_failures: _Optional[int] = ...) -> None: ...

class ReportObservationsResponse(_message.Message):
    __slots__ = ["check_simulator", "observation_ids", "remarks"]
    CHECK_SIMULATOR_FIELD_NUMBER: _ClassVar[int]
    OBSERVATION_IDS_FIELD_NUMBER: _ClassVar[int]
    REMARKS_FIELD_NUMBER: _ClassVar[int]
    check_simulator: bool
    observation_ids: _containers.RepeatedScalarFieldContainer[str]
    remarks: _containers.RepeatedCompositeFieldContainer[Remark]
    def __init__(self, observation_ids: _Optional[_Iterable[str]] = ..., remarks: _Optional[_Iterable[_Union[Remark, _Mapping]]] = ..., check_simulator: bool = ...) -> None: ...

class RestoreStudyRequest(_message.Message):
    __slots__ = ["chunk", "name"]
    CHUNK_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    chunk: bytes
    name: str
    def __init__(self, chunk: _Optional[bytes] = ..., name: _Optional[str] = ...) -> None: ...

class RestoreStudyResponse(_message.Message):
    __slots__ = ["study"]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    study: _study_pb2.Study
    def __init__(self, study: _Optional[_Union[_study_pb2.Study, _Mapping]] = ...) -> None: ...

class SuggestCandidatesRequest(_message.Message):
    __slots__ = ["check_noise", "count", "lease_seconds", "request_id", "study", "worker"]
    CHECK_NOISE_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    LEASE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    WORKER_FIELD_NUMBER: _ClassVar[int]
    check_noise: bool
    count: int
    lease_seconds: int
    request_id: str
    study: str
    worker: str
    def __init__(self, study: _Optional[str] = ..., count: _Optional[int] = ..., worker: _Optional[str] = ..., request_id: _Optional[str] = ..., lease_seconds: _Optional[int] = ..., check_noise: bool = ...) -> None: ...

class SuggestCandidatesResponse(_message.Message):
    __slots__ = ["candidates", "check_simulator", "state"]
    CANDIDATES_FIELD_NUMBER: _ClassVar[int]
    CHECK_SIMULATOR_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    candidates: _containers.RepeatedCompositeFieldContainer[_candidate_pb2.Candidate]
    check_simulator: bool
    state: _result_pb2.State
    def __init__(self, candidates: _Optional[_Iterable[_Union[_candidate_pb2.Candidate, _Mapping]]] = ..., state: _Optional[_Union[_result_pb2.State, str]] = ..., check_simulator: bool = ...) -> None: ...

class UpdateStudyRequest(_message.Message):
    __slots__ = ["earlier", "request_id", "settings", "study", "update_mask"]
    EARLIER_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    UPDATE_MASK_FIELD_NUMBER: _ClassVar[int]
    earlier: _study_pb2.Point
    request_id: str
    settings: _study_pb2.Study
    study: str
    update_mask: _field_mask_pb2.FieldMask
    def __init__(self, study: _Optional[str] = ..., settings: _Optional[_Union[_study_pb2.Study, _Mapping]] = ..., update_mask: _Optional[_Union[_field_mask_pb2.FieldMask, _Mapping]] = ..., request_id: _Optional[str] = ..., earlier: _Optional[_Union[_study_pb2.Point, _Mapping]] = ...) -> None: ...

class UpdateStudyResponse(_message.Message):
    __slots__ = ["study"]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    study: _study_pb2.Study
    def __init__(self, study: _Optional[_Union[_study_pb2.Study, _Mapping]] = ...) -> None: ...

class WatchResultRequest(_message.Message):
    __slots__ = ["study"]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    study: str
    def __init__(self, study: _Optional[str] = ...) -> None: ...

class WatchResultResponse(_message.Message):
    __slots__ = ["result"]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: _result_pb2.Result
    def __init__(self, result: _Optional[_Union[_result_pb2.Result, _Mapping]] = ...) -> None: ...

class WithdrawObservationsRequest(_message.Message):
    __slots__ = ["observation_ids", "reason", "request_id", "study", "where"]
    OBSERVATION_IDS_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    STUDY_FIELD_NUMBER: _ClassVar[int]
    WHERE_FIELD_NUMBER: _ClassVar[int]
    observation_ids: _containers.RepeatedScalarFieldContainer[str]
    reason: str
    request_id: str
    study: str
    where: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, study: _Optional[str] = ..., observation_ids: _Optional[_Iterable[str]] = ..., reason: _Optional[str] = ..., request_id: _Optional[str] = ..., where: _Optional[_Iterable[str]] = ...) -> None: ...

class WithdrawObservationsResponse(_message.Message):
    __slots__ = ["observations"]
    OBSERVATIONS_FIELD_NUMBER: _ClassVar[int]
    observations: _containers.RepeatedCompositeFieldContainer[_observation_pb2.Observation]
    def __init__(self, observations: _Optional[_Iterable[_Union[_observation_pb2.Observation, _Mapping]]] = ...) -> None: ...

class ReportFormat(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
