"""Gives each call a deadline and safe retries."""

import functools
import logging
import os
import random
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar, cast

from google.protobuf.message import Message

from leadline._errors import AuthenticationError, LeadlineError, UnavailableError
from leadline._private import PrivateServer
from leadline._transport import Endpoint, Transport, open_transport

log = logging.getLogger("leadline")

Reply = TypeVar("Reply", bound=Message)

# A server that has never answered is more likely a wrong address than an outage.
_FIRST_CONTACT_SECONDS = 10.0
# The time given to a call that must not hold up its caller, as when Ctrl-C has been pressed.
_HURRIED_SECONDS = 10.0
# A replica may accept a call and then say nothing, so the next is tried after this long. The time
# doubles with each turn, so that a slow fit gets through in the end.
_REPLICA_SECONDS = 10.0
_FIRST_PAUSE = 0.05
_LONGEST_PAUSE = 2.0


def pauses() -> Iterator[float]:
    """Yield growing waits, jittered so that many workers do not come back together."""
    pause = _FIRST_PAUSE
    # The global generator may be the user's, seeded for a simulation.
    jitter = random.SystemRandom()
    while True:
        yield pause * jitter.uniform(0.5, 1)
        pause = min(2 * pause, _LONGEST_PAUSE)


@functools.lru_cache(maxsize=1000)
def log_once(text: str) -> None:
    """Warn of something that every run may repeat."""
    log.warning("%s", text)


class Connection:
    """The way to a server, or to its replicas. Threads may share it, and it can be pickled."""

    def __init__(
        self,
        endpoints: Sequence[Endpoint],
        timeout: float,
        retry_seconds: float,
        private: PrivateServer | None = None,
    ) -> None:
        self._endpoints = endpoints
        self._timeout = timeout
        self._retry_seconds = retry_seconds
        self._private = private
        self.before_close: set[Callable[[], None]] = set()
        self._current = endpoints[0]
        self._reached = False
        self._closed = False
        # By process, so that a forked child neither uses nor frees its parent's channels.
        self._transports: dict[tuple[int, Endpoint], Transport] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Connection, (self._endpoints, self._timeout, self._retry_seconds)

    def call(self, request: Message, reply: type[Reply], *, hurried: bool = False) -> Reply:
        """Send a request until the server answers. A write gets a request id, so it counts once."""
        method = reply.__name__.removesuffix("Response")
        if "request_id" in request.DESCRIPTOR.fields_by_name:
            write = cast(Any, request)
            write.request_id = write.request_id or str(uuid.uuid4())
        timeout, patience = self._timeout, self._retry_seconds
        if not self._reached:
            patience = min(patience, _FIRST_CONTACT_SECONDS)
        if hurried:
            timeout, patience = min(timeout, _HURRIED_SECONDS), min(patience, _HURRIED_SECONDS)

        if self._private:  # on Windows, gRPC may wait out the deadline on a dead connection
            self._private.check()

        start, waits, warned = time.monotonic(), pauses(), hurried
        replicas, tries = len(self._endpoints), 0
        while True:
            endpoint, turn = self._current, min(tries // replicas, 30)
            deadline = min(timeout, _REPLICA_SECONDS * 2**turn) if replicas > 1 else timeout
            try:
                answer = self._transport(endpoint).send(method, request, deadline)
            except UnavailableError as error:
                if self._private:
                    self._private.check()
                waited, tries = time.monotonic() - start, tries + 1
                self._current = self._endpoints[(self._endpoints.index(endpoint) + 1) % replicas]
                if waited >= patience and tries >= replicas:
                    raise UnavailableError(f"no answer from {endpoint.address}: {error}") from None
                if waited > _FIRST_CONTACT_SECONDS and not warned:
                    log.warning("no answer from %s; still trying: %s", endpoint.address, error)
                    warned = True
                time.sleep(next(waits))
            except AuthenticationError as error:
                raise AuthenticationError(f"{error} (give token= or set LEADLINE_TOKEN)") from None
            else:
                self._reached = True
                return cast(Reply, answer)

    def pages(self, request: Any, reply: type[Reply]) -> Iterator[Reply]:
        """Yield every page of a listing."""
        while True:
            page = self.call(request, reply)
            yield page
            request.page_token = cast(Any, page).next_page_token
            if not request.page_token:
                return

    def close(self) -> None:
        """Close the channels, and let go of the private server."""
        if self._closed:
            return
        for finish in list(self.before_close):
            finish()
        self._closed = True
        for (process, _), transport in list(self._transports.items()):
            if process == os.getpid():
                transport.close()
        if self._private:
            self._private.release()
            self._private = None

    def _transport(self, endpoint: Endpoint) -> Transport:
        if self._closed:
            raise LeadlineError("the client is closed")
        key = (os.getpid(), endpoint)
        return self._transports.get(key) or self._transports.setdefault(
            key, open_transport(endpoint)
        )
