"""Leadline, as its users meet it: a server that is called over gRPC."""

import subprocess
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import grpc

from leadline.v1 import candidate_pb2, observation_pb2, service_pb2, service_pb2_grpc, study_pb2
from peers.table import BATCH_SIZE, RISK_LIMIT, Table


@dataclass(frozen=True)
class Server:
    service: service_pb2_grpc.StudyServiceStub
    pid: int

    def peak_mebibytes(self) -> float:
        """Returns the most memory that the server has held, as Linux counts it."""
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) / 1024


@contextmanager
def serve(binary: Path) -> Iterator[Server]:
    """Runs a server on loopback that keeps nothing, and ends with this process at the latest."""
    command = [str(binary), "serve", "--listen=127.0.0.1:0", "--db=:memory:", "--exit-with-stdin"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        assert process.stdin is not None
        assert process.stdout is not None
        try:
            address = process.stdout.readline().removeprefix("listening on ").strip()
            if not address:
                raise RuntimeError(f"{' '.join(command)} did not start; run it to see why")
            with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
                yield Server(service_pb2_grpc.StudyServiceStub(channel), process.pid)
        finally:
            process.stdin.close()


class Leadline:
    """A study of a table with the default strategy. It is given the metrics as they are."""

    def __init__(
        self,
        server: Server,
        table: Table,
        seed: int,
        iterations: study_pb2.Iterations | None = None,
    ) -> None:
        self.service, self.table, self.name = server.service, table, str(uuid.uuid4())
        study = study_pb2.Study(
            name=self.name,
            objective=study_pb2.Objective(metric="catch"),
            constraints=[study_pb2.Constraint(metric="risk", max=RISK_LIMIT)],
            strategy=study_pb2.Strategy(seed=seed, batch_size=BATCH_SIZE),
            iterations=iterations,
        )
        for name, levels in zip(table.parameters, table.levels, strict=True):
            values = [] if table.ragged or name in table.labels else levels.tolist()
            study.parameters.add(name=name, values=values, labels=table.labels.get(name))
        if table.ragged:
            for cell in range(len(table)):
                study.points.add(parameters=table.named(cell), labels=table.labelled(cell))
        self.service.CreateStudy(service_pb2.CreateStudyRequest(study=study))

    def candidates(self) -> list[candidate_pb2.Candidate]:
        """Returns the next batch: none once the search has stopped."""
        request = service_pb2.SuggestCandidatesRequest(study=self.name)
        return list(self.service.SuggestCandidates(request).candidates)

    def values(self, c: candidate_pb2.Candidate) -> list[float]:
        """Returns a candidate as the table has its cells."""
        labels = self.table.labels
        return [
            labels[name].index(c.labels[name]) if name in labels else c.parameters[name]
            for name in self.table.parameters
        ]

    def suggest(self) -> list[list[float]]:
        return [self.values(candidate) for candidate in self.candidates()]

    def ask(self) -> list[int]:
        return [self.table.find(values) for values in self.suggest()]

    def observation(
        self, cell: int, catch: float, risk: float, iterations: int = 0
    ) -> observation_pb2.Observation:
        return observation_pb2.Observation(
            parameters=self.table.named(cell),
            labels=self.table.labelled(cell),
            metrics={"catch": catch, "risk": risk},
            iterations=iterations,
        )

    def tell(self, cells: list[int]) -> None:
        self.report([self.observation(c, self.table.catch[c], self.table.risk[c]) for c in cells])

    def report(self, observations: list[observation_pb2.Observation]) -> None:
        self.service.ReportObservations(
            service_pb2.ReportObservationsRequest(study=self.name, observations=observations)
        )

    def delete(self) -> None:
        self.service.DeleteStudy(service_pb2.DeleteStudyRequest(study=self.name))
