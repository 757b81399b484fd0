"""The ways in: a client of a server, and a whole search in one call."""

import os
import secrets
import time
from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING

from leadline._connection import Connection
from leadline._errors import InvalidArgumentError
from leadline._private import PrivateServer
from leadline._records import Result
from leadline._runs import Simulator
from leadline._settings import Settings, Source, study_fields
from leadline._study import Study
from leadline._transport import Endpoint
from leadline.v1 import service_pb2 as service

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack


class Client:
    """A connection to a server. Without an address it starts a private server of its own.

    Args:
        server: host:port, http://host:port or https://host:port; replicas are separated by
            commas. Default: LEADLINE_SERVER, unless db is given.
        db: The private server's database: a file (by default leadline.db), a postgres:// URL,
            or ":memory:".
        token: The server's token. Default: LEADLINE_TOKEN.
        ca_file: The authority that signed an https server's certificate. Default:
            LEADLINE_CA_FILE, or else the usual public ones.
        timeout: The deadline of each try of a call, in seconds.
        retry_seconds: How long a call waits out an outage. A server that has never answered
            gets at most 10 seconds.
    """

    def __init__(
        self,
        server: str | None = None,
        *,
        db: str | os.PathLike[str] | None = None,
        token: str | None = None,
        ca_file: str | os.PathLike[str] | None = None,
        timeout: float = 600,
        retry_seconds: float = 3600,
    ) -> None:
        if server and db:
            raise InvalidArgumentError("give server or db, not both")
        if not timeout > 0 or not retry_seconds >= 0:
            raise InvalidArgumentError("timeout must be above 0, and retry_seconds at least 0")
        if not server and not db:
            server = os.environ.get("LEADLINE_SERVER")
        private = None
        if server:
            token = (token or os.environ.get("LEADLINE_TOKEN", "")).strip()
            ca = os.fspath(ca_file or os.environ.get("LEADLINE_CA_FILE", ""))
            endpoints = [Endpoint.parse(a.strip(), token, ca) for a in server.split(",")]
        else:
            private = PrivateServer.acquire(os.fspath(db or "leadline.db"))
            endpoints = [Endpoint.parse(private.address, private.token, "")]
        self._connection = Connection(endpoints, timeout, retry_seconds, private)

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Give back the candidates that were asked for and not told, and stop a private server."""
        self._connection.close()

    def create_study(self, study: Source | None = None, /, **settings: "Unpack[Settings]") -> Study:
        """Create a study, or return it if it exists with the same settings.

        Args:
            study: A study file (YAML or JSON), or a dict of that form. Keywords override it.
            **settings: Any key of a study file, and these shorter forms:
                parameters, a dict from each name to a `Range`, or a list of levels or labels;
                points, the cells of a ragged grid as a data frame or a list of dicts;
                maximize or minimize, the objective's metric;
                constraints, such as ["risk <= 0.05"];
                conditions and for_each as one text, and across as its parameter's name;
                reference, a dict with a value or a label for each parameter;
                batch_size, budget and seed, for the strategy.
                Without a name the study gets a new one, so nothing is resumed by accident.
        """
        fields = study_fields(self._connection, study, settings)
        fields.setdefault("name", time.strftime("study-%Y%m%d-%H%M%S-") + secrets.token_hex(3))
        request = service.CreateStudyRequest(study=fields)
        return self.study(self._connection.call(request, service.CreateStudyResponse).study.name)

    def study(self, name: str) -> Study:
        """Return a study that exists."""
        request = service.GetStudyRequest(study=name, include_needed_metrics=True)
        reply = self._connection.call(request, service.GetStudyResponse)
        return Study(self._connection, reply.study, reply.needed_metrics)

    def study_names(self) -> list[str]:
        """Return the names of all studies, in order."""
        pages = self._connection.pages(service.ListStudiesRequest(), service.ListStudiesResponse)
        return [study.name for page in pages for study in page.studies]

    def restore_study(self, path: str | os.PathLike[str], *, name: str = "") -> Study:
        """Make a study from the zip file of `Study.save_archive`, by default under its own name."""
        request = service.RestoreStudyRequest(chunk=Path(path).read_bytes(), name=name)
        return self.study(self._connection.call(request, service.RestoreStudyResponse).study.name)

    def delete_study(self, name: str) -> None:
        """Delete a study with its candidates and observations, for good."""
        self._connection.call(service.DeleteStudyRequest(study=name), service.DeleteStudyResponse)


def optimize(
    simulate: Simulator,
    study: Source | None = None,
    /,
    *,
    server: str | None = None,
    db: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    jobs: int | None = None,
    asynchronous: bool = False,
    progress: bool | None = None,
    check: bool = False,
    keep_results: bool = False,
    **settings: "Unpack[Settings]",
) -> Result:
    """Find the best safe cell of simulate. A study with a name resumes where it stopped.

    This is `Client`, `Client.create_study` and `Study.optimize` in one call; they explain the
    arguments.
    """
    with Client(server, db=db) as client:
        return client.create_study(study, **settings).optimize(
            simulate,
            executor=executor,
            jobs=jobs,
            asynchronous=asynchronous,
            progress=progress,
            check=check,
            keep_results=keep_results,
        )
