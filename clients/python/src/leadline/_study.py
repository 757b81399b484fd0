"""One study on a server."""

import os
import time
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from google.protobuf.field_mask_pb2 import FieldMask

from leadline import _cells, _observations, _values
from leadline._checks import Checks
from leadline._connection import Connection, log, pauses
from leadline._decode import plain, record
from leadline._errors import InvalidArgumentError
from leadline._fingerprint import fingerprint
from leadline._leases import Leases
from leadline._long_table import long_columns
from leadline._loop import Loop
from leadline._progress import progress_bar
from leadline._records import (
    Candidate,
    Diagnostics,
    Observation,
    Prediction,
    Result,
    Rows,
    TradeOff,
)
from leadline._runs import Runs, Simulator, check_simulator
from leadline._settings import Settings, Source, study_fields
from leadline._tables import Table
from leadline.v1 import observation_pb2, result_pb2, study_pb2
from leadline.v1 import service_pb2 as service

if TYPE_CHECKING:
    import pandas
    from typing_extensions import Unpack

# The service's default and limit.
_BATCH_SIZE = 8
_MAX_POINTS = 10_000


class Study:
    """A study, from `Client.create_study` or `Client.study`.

    It can be shared by threads, inherited by a fork, or pickled for another process.
    """

    def __init__(
        self, connection: Connection, stored: study_pb2.Study, needed: Iterable[str]
    ) -> None:
        self._connection = connection
        self._stored, self._needed = stored, list(needed)
        self._own_leases = Leases(connection, stored.name)

    def __repr__(self) -> str:
        return f"<leadline.Study {self.name!r}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._connection, self._stored.SerializeToString(), self._needed)

    @property
    def name(self) -> str:
        """The study's name on its server."""
        return self._stored.name

    def optimize(
        self,
        simulate: Simulator,
        *,
        executor: Executor | None = None,
        jobs: int | None = None,
        asynchronous: bool = False,
        progress: bool | None = None,
        check: bool = False,
        keep_results: bool = False,
    ) -> Result:
        """Simulate cells until the search is finished. Many workers may do so at once.

        Args:
            simulate: Gets each parameter as a keyword, and the seed for its random numbers if it
                has an argument `seed` without a default. In a study with iterations it must take
                `iterations`, the number of futures to run. It returns metrics as for `tell`. An
                exception, or a needed metric that is missing or NaN, sets the cell aside.
                InterruptedError and MemoryError ask for another run, up to max_attempts.
                In a study with statistics it runs one block of futures, and gets those of `seed`,
                `iterations`, `first_iteration` and `last_iteration` that it takes.
            executor: Runs the simulations. By default they run one by one in this thread.
            jobs: The most runs on the executor at a time. By default its number of workers, or
                if it does not say, the study's batch size.
            asynchronous: Ask for a cell whenever a job is free. By default the search goes round
                by round, and takes the same path with any number of jobs.
            progress: Whether to show a bar. By default only on a terminal or in a notebook.
            check: Run stored cells again as controls, as happens anyway when the function or
                what it refers to has changed. This is for a change that cannot be seen from there.
            keep_results: Go on with the stored results even if the control disagrees with them.

        Raises:
            SimulatorChangedError: The control disagrees with the stored result.
            SimulationError: 8 cells failed in a row, or the last of the search, and so did a cell
                that had worked before (or there is none); or the executor broke.
        """
        if jobs is not None and _values.whole(jobs, "jobs") < 1:
            raise InvalidArgumentError(f"jobs is {jobs}, below 1")
        study = self._refresh()
        check_simulator(simulate, study)
        if executor is not None:
            workers = getattr(executor, "_max_workers", None)
            jobs = jobs or workers or study.strategy.batch_size or _BATCH_SIZE
        elif jobs not in (None, 1):
            raise InvalidArgumentError(
                f"jobs={jobs} needs an executor, such as ProcessPoolExecutor({jobs})"
            )
        with (
            fingerprint(simulate) as parts,
            progress_bar(progress, study, self.result) as refresh,
        ):
            checks = Checks(self._connection, self.name, parts, check, keep_results)
            runs = Runs(simulate, study, self._needed, executor)
            Loop(self._connection, study, runs, checks, int(jobs or 1), asynchronous).run(refresh)
        result = self.result()
        for warning in result.warnings:  # a script may never print more than the best cell
            log.warning("Warning: %s", warning)
        return result

    def ask(
        self, count: int | None = None, *, wait: bool = False, lease_seconds: int | None = None
    ) -> Rows[Candidate]:
        """Lease up to count cells to simulate, by default a batch.

        There are none if the search is finished, or is waiting for results.

        Args:
            count: The most candidates to return.
            wait: Block while the search is waiting for other workers only.
            lease_seconds: Lease for this long, for results that another process will tell. By
                default the leases are renewed while the client is open, and then given back.
        """
        for name, value in (("count", count), ("lease_seconds", lease_seconds)):
            if value is not None and _values.whole(value, name) < 1:
                raise InvalidArgumentError(f"{name} is {value}, below 1")
        waits = pauses()
        while True:
            reply = self._leases.ask(int(count or 0), int(lease_seconds or 0))
            if not wait or reply.state != result_pb2.STATE_WAITING or self._leases.held():
                return Rows(
                    record(Candidate, candidate, self._stored) for candidate in reply.candidates
                )
            time.sleep(next(waits))

    def tell(
        self,
        cell: Candidate | Mapping[str, Any],
        metrics: Any,
        *,
        iterations: int | None = None,
        off_grid: bool = False,
        first_iteration: int | None = None,
    ) -> str:
        """Store the result of one run, and return the observation's id.

        Args:
            cell: A candidate, or the parameters of a run that was not asked for.
            metrics: A mapping from each metric to a number or (number, standard error), or a
                table of one row. Nested mappings give names such as "long.catch". Without
                constraints, the objective alone will do. In a study with statistics, give series
                instead: a dict of arrays with a row for each future and a column for each year,
                with the years under "year"; or a table with the columns iter and year.
            iterations: How many futures were run. By default the candidate's, or else a full run.
            off_grid: Keep the run even if its cell is off the grid, as `tell_table` can.
            first_iteration: The first future of the series. By default the candidate's, or else 1.
        """
        first, count = (
            (cell.first_iteration, cell.iterations) if isinstance(cell, Candidate) else (0, 0)
        )
        if first_iteration is not None:
            first = _observations.length(first_iteration, "first_iteration")
        if iterations is not None:
            count = _observations.length(iterations, "iterations")
        observation = _observations.measured(self._stored, self._needed, metrics, first, count)
        observation.off_grid = off_grid
        observation.iterations = observation.iterations or count
        observation.first_iteration = observation.first_iteration or first
        return self._tell(cell, observation)

    def tell_failure(self, cell: Candidate | Mapping[str, Any], reason: str) -> str:
        """Set aside a cell where the model itself fails, and return the observation's id."""
        return self._tell(cell, _observations.failed(str(reason)))

    def tell_table(
        self, table: Any, *, off_grid: bool = False, replicates: bool = False
    ) -> list[str]:
        """Store runs, all or none, and return the ids of the new observations.

        Runs that are already on record are skipped, so a script may tell its table each time it
        starts. A row that disagrees with another run of its cell makes that metric noisy.

        Args:
            table: A data frame or a list of dicts, with a column for each parameter and metric.
                Optional are METRIC_se for standard errors, `failure`, `iterations` for short
                runs, and `candidate_id`, which settles that candidate even if its cell was edited.
                In a study with statistics it has a row for each future and year: the parameters
                or `candidate_id`, `iter`, `year` and a column for each series.
            off_grid: Keep runs outside a range or between its steps. They inform the emulators,
                and are never the answer.
            replicates: Each row is a run of its own, even if it equals another.
        """
        study = self._refresh()
        rows = Table(
            study, self._needed, table, off_grid, self.candidates() if study.statistics else ()
        )
        ids = rows.tell(self._connection, replicates)
        self._leases.drop(rows.candidate_ids())
        return ids

    def release(self, candidate: Candidate, reason: str = "") -> None:
        """Give back a candidate whose run was interrupted. That uses one of its attempts."""
        request = service.ReleaseLeasesRequest(
            study=self.name, candidate_ids=[candidate.id], worker=candidate.worker, reason=reason
        )
        self._leases.drop([candidate.id])
        self._connection.call(request, service.ReleaseLeasesResponse)

    def withdraw(
        self,
        observation: Observation | str | None = None,
        reason: str = "",
        *,
        where: Mapping[str, Any] | str | None = None,
    ) -> int:
        """Take a wrong observation, or a failure, out of the search, and return how many were.

        With where, such as {"rule": "A"} or "F > 0.4", every one that matches is taken out. They
        stay on record.
        """
        if observation is None and not where:
            raise InvalidArgumentError("give an observation, or where, such as {'rule': 'A'}")
        which = observation.id if isinstance(observation, Observation) else observation
        request = service.WithdrawObservationsRequest(
            study=self.name,
            observation_ids=[] if which is None else [which],
            where=[where]
            if isinstance(where, str)
            else [f"{k}={v}" for k, v in (where or {}).items()],
            reason=reason,
        )
        return len(
            self._connection.call(request, service.WithdrawObservationsResponse).observations
        )

    def result(self) -> Result:
        """Return the answer so far."""
        request = service.GetResultRequest(study=self.name)
        reply = self._connection.call(request, service.GetResultResponse)
        return record(Result, reply.result, self._stored, study=self.name)

    def observations(
        self, *, include_withdrawn: bool = False, include_series: bool = False
    ) -> Rows[Observation]:
        """Return the observations, failures included, oldest first."""
        request = service.ListObservationsRequest(
            study=self.name, include_withdrawn=include_withdrawn, omit_series=not include_series
        )
        pages = self._connection.pages(request, service.ListObservationsResponse)
        return Rows(record(Observation, o, self._stored) for p in pages for o in p.observations)

    def series(self, cell: Any = None) -> "pandas.DataFrame":
        """Return the stored series, with a row for each cell, future and year. This needs pandas.

        Args:
            cell: Only this cell, such as `result.best`, or the cells with these parameters.
        """
        import pandas

        study = self._refresh()
        wanted = _cells.part(study, getattr(cell, "parameters", cell) or {}, "the cell")
        request = service.ListObservationsRequest(study=self.name)
        pages = self._connection.pages(request, service.ListObservationsResponse)
        blocks = (o for page in pages for o in page.observations if _cells.has(o, wanted))
        return pandas.DataFrame(long_columns(study, blocks))

    def candidates(self) -> Rows[Candidate]:
        """Return every cell that has been handed out, oldest first."""
        request = service.ListCandidatesRequest(study=self.name)
        pages = self._connection.pages(request, service.ListCandidatesResponse)
        return Rows(record(Candidate, c, self._stored) for page in pages for c in page.candidates)

    def predict(self, points: Any = None) -> Rows[Prediction]:
        """Return the emulators' beliefs at points (a data frame or dicts), or on the whole grid."""
        if points is None:
            requests = [service.PredictRequest(study=self.name, page_size=_MAX_POINTS)]
        else:
            cells = [
                _cells.split(self._stored, row, f"row {i}")
                for i, row in enumerate(_values.rows(points))
            ]
            requests = [
                service.PredictRequest(study=self.name, points=cells[i : i + _MAX_POINTS])
                for i in range(0, len(cells), _MAX_POINTS)
            ]
        pages = (p for r in requests for p in self._connection.pages(r, service.PredictResponse))
        return Rows(record(Prediction, p, self._stored) for page in pages for p in page.predictions)

    def diagnostics(self) -> Diagnostics:
        """Return the fitted settings, leave-one-out checks and warnings."""
        request = service.GetDiagnosticsRequest(study=self.name)
        reply = self._connection.call(request, service.GetDiagnosticsResponse)
        return record(Diagnostics, reply.diagnostics, self._stored)

    def trade_offs(self, limits: Iterable[float] = (), *, metric: str = "") -> Rows[TradeOff]:
        """Return the answer under other limits of a constrained metric, by default the first."""
        request = service.GetTradeOffsRequest(
            study=self.name, metric=metric, limits=[_values.number(x, "a limit") for x in limits]
        )
        reply = self._connection.call(request, service.GetTradeOffsResponse)
        return Rows(record(TradeOff, trade_off, self._stored) for trade_off in reply.trade_offs)

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Write the report as one HTML page."""
        Path(path).write_bytes(self._report_files(service.REPORT_FORMAT_HTML)[0].content)

    def save_archive(self, path: str | os.PathLike[str]) -> None:
        """Write the whole study as one zip file, which `Client.restore_study` reads back."""
        request = service.ArchiveStudyRequest(study=self.name)
        Path(path).write_bytes(self._connection.call(request, service.ArchiveStudyResponse).chunk)

    def save_figures(
        self, folder: str | os.PathLike[str], format: Literal["svg", "png"] = "svg"
    ) -> list[Path]:
        """Write each of the report's figures into a folder, and return their paths."""
        formats = {"svg": service.REPORT_FORMAT_SVG, "png": service.REPORT_FORMAT_PNG}
        if format not in formats:
            raise _values.unknown("the format", format, formats)
        Path(folder).mkdir(parents=True, exist_ok=True)
        files = {Path(folder, Path(f.name).name): f for f in self._report_files(formats[format])}
        for path, file in files.items():
            path.write_bytes(file.content)
        return list(files)

    def settings(self) -> dict[str, Any]:
        """Return the study as stored, in the form of a study file."""
        study = self._refresh()
        return {key: value for key, value in plain(study, study).items() if key != "create_time"}

    def update(
        self,
        study: Source | None = None,
        /,
        *,
        earlier: Mapping[str, Any] | None = None,
        **settings: "Unpack[Settings]",
    ) -> None:
        """Change settings and keep every observation. A finished study may reopen.

        Keywords change only what they name, and an empty list or dict takes a setting away. A study
        file or dict replaces the whole study. For each parameter that is added, `earlier` gives the
        value that it had in the runs so far. `statistics` changes the formulas that it names, and
        None takes one away.
        """
        if study is None:
            settings = _merged(self.settings(), settings)
        fields = study_fields(self._connection, study, settings)
        request = service.UpdateStudyRequest(
            study=self.name, settings={key: value for key, value in fields.items() if value != {}}
        )
        if earlier and "parameters" not in fields:
            raise InvalidArgumentError("earlier is for an update that adds to the parameters")
        if earlier:
            _cells.copy_cell(request.earlier, _cells.part(request.settings, earlier, "earlier"))
        if study is None:
            paths = [key for key in fields if key not in ("name", "strategy")]
            paths += [f"strategy.{key}" for key in fields.get("strategy", ())]
            if not paths:
                raise InvalidArgumentError("update names no setting that can change")
            request.update_mask.CopyFrom(FieldMask(paths=paths))
        self._connection.call(request, service.UpdateStudyResponse)
        self._refresh()

    @property
    def _leases(self) -> Leases:
        if self._own_leases.process != os.getpid():  # a forked child is another worker
            self._own_leases = Leases(self._connection, self.name)
        return self._own_leases

    def _refresh(self) -> study_pb2.Study:
        request = service.GetStudyRequest(study=self.name, include_needed_metrics=True)
        reply = self._connection.call(request, service.GetStudyResponse)
        self._stored, self._needed = reply.study, list(reply.needed_metrics)
        return self._stored

    def _tell(
        self, cell: Candidate | Mapping[str, Any], observation: observation_pb2.Observation
    ) -> str:
        if isinstance(cell, Candidate):
            observation.iterations = observation.iterations or cell.iterations
            observation.candidate_id, cell = cell.id, cell.parameters
        elif not hasattr(cell, "items"):
            raise InvalidArgumentError(f"the cell is {cell!r}, neither one candidate nor a dict")
        _observations.locate(observation, self._stored, self._needed, cell, "the cell")
        request = service.ReportObservationsRequest(study=self.name, observations=[observation])
        reply = self._connection.call(request, service.ReportObservationsResponse)
        self._leases.drop([observation.candidate_id])
        return reply.observation_ids[0]

    def _report_files(self, format: service.ReportFormat) -> list[service.ReportFile]:
        request = service.GetReportRequest(study=self.name, format=format)
        return list(self._connection.call(request, service.GetReportResponse).files)


def _merged(stored: Mapping[str, Any], changes: Any) -> Any:
    """Return changes that keep the formulas, and the numbers of futures, that they do not name."""
    merged = dict(changes)
    for key in ("statistics", "iterations") if "statistics" in stored else ():
        if given := changes.get(key):
            whole = {**stored[key], **(given if isinstance(given, Mapping) else {"full": given})}
            merged[key] = {name: value for name, value in whole.items() if value is not None}
    return merged


def _unpickle(connection: Connection, stored: bytes, needed: list[str]) -> Study:
    return Study(connection, study_pb2.Study.FromString(stored), needed)
