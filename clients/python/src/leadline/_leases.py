"""Keeps a worker's leases alive while it simulates."""

import atexit
import contextlib
import os
import socket
import threading
import uuid
from collections.abc import Collection

from leadline._connection import Connection, log
from leadline._errors import LeadlineError
from leadline.v1 import candidate_pb2, service_pb2

# Short, so that the cells of a worker that was killed are soon handed out again.
LEASE_SECONDS = 60
_RENEWALS_PER_LEASE = 4


class Leases:
    """The candidates that one worker holds. A thread renews them for as long as there are any."""

    def __init__(self, connection: Connection, study: str) -> None:
        self.worker = f"python-{socket.gethostname()[:64]}-{os.getpid()}-{uuid.uuid4().hex[:8]}"
        self.process = os.getpid()
        self._connection = connection
        self._study = study
        self._held: set[str] = set()
        self._changed = threading.Condition()
        self._renewing = False

    def held(self) -> frozenset[str]:
        """Return the ids of the candidates that are being renewed."""
        with self._changed:
            return frozenset(self._held)

    def ask(
        self, count: int, seconds: int = 0, *, check_noise: bool = False
    ) -> service_pb2.SuggestCandidatesResponse:
        """Lease candidates and keep them, or with seconds lease them for that long."""
        request = service_pb2.SuggestCandidatesRequest(
            study=self._study,
            count=count,
            worker=self.worker,
            lease_seconds=seconds or LEASE_SECONDS,
            check_noise=check_noise,
        )
        reply = self._connection.call(request, service_pb2.SuggestCandidatesResponse)
        if reply.candidates and not seconds:
            with self._changed:
                self._held.update(candidate.id for candidate in reply.candidates)
                if not self._renewing:
                    self._renewing = True
                    atexit.register(self.give_back)
                    self._connection.before_close.add(self.give_back)
                    threading.Thread(target=self._keep, name="leadline-leases", daemon=True).start()
        return reply

    def drop(self, candidate_ids: Collection[str]) -> None:
        """Stop renewing some candidates."""
        with self._changed:
            self._held.difference_update(candidate_ids)
            self._changed.notify()

    def give_back(self, *, stop: bool = False) -> None:
        """Release all that is held, without using up an attempt. Stop says that a loop ends."""
        if self.process != os.getpid() or not ((held := self.held()) or stop):
            return
        self.drop(held)
        request = service_pb2.ReleaseLeasesRequest(
            study=self._study,
            candidate_ids=held,
            worker=self.worker,
            reason="its worker stopped",
            keep_attempt=True,
            stop=stop,
        )
        with contextlib.suppress(LeadlineError):  # they run out by themselves
            self._connection.call(request, service_pb2.ReleaseLeasesResponse, hurried=True)

    def _keep(self) -> None:
        while True:
            with self._changed:
                if self._changed.wait_for(
                    lambda: not self._held, LEASE_SECONDS / _RENEWALS_PER_LEASE
                ):
                    self._renewing = False
                    atexit.unregister(self.give_back)
                    self._connection.before_close.discard(self.give_back)
                    return
                held = list(self._held)
            try:
                self._renew(held)
            except LeadlineError as error:
                # A result is accepted however late it is, so the simulations go on.
                log.info("could not renew the leases: %s", error)

    def _renew(self, held: list[str]) -> None:
        request = service_pb2.RenewLeasesRequest(
            study=self._study, candidate_ids=held, worker=self.worker, lease_seconds=LEASE_SECONDS
        )
        reply = self._connection.call(request, service_pb2.RenewLeasesResponse, hurried=True)
        ours = (candidate_pb2.CANDIDATE_STATE_LEASED, self.worker)
        self.drop([c.id for c in reply.candidates if (c.state, c.worker) != ours])
