"""The server that a client starts for itself."""

import os
import re
import secrets
import subprocess
import tempfile
import threading
import weakref
from typing import IO

from leadline._binary import find_binary
from leadline._errors import InvalidArgumentError, UnavailableError

MEMORY = ":memory:"

_STOP_SECONDS = 30
_LOG_TAIL_BYTES = 2000


class PrivateServer:
    """A `leadline serve` process that only this process can use, and that cannot outlive it.

    A random token keeps out the machine's other users. The server ends when its standard input
    closes, which the system sees to however this process dies.
    """

    def __init__(self, db: str) -> None:
        self.token = secrets.token_urlsafe(32)
        self._db = db
        self._users = 0
        self._owner = os.getpid()
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed by _stop)
        self._process = subprocess.Popen(
            [find_binary(), "serve", "--listen=127.0.0.1:0", f"--db={db}", "--exit-with-stdin"],
            # Other users can read a process's arguments, but not its environment.
            env={**os.environ, "LEADLINE_TOKEN": self.token},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            bufsize=0,
            # Ctrl-C must not reach the server, which still has the last results to store.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._stop = weakref.finalize(self, _stop, self._process, self._log, self._owner)
        _servers.add(self)

        assert self._process.stdout is not None
        with self._process.stdout as stdout:
            ready, _, self.address = stdout.readline().decode().strip().rpartition(" ")
        if ready != "listening on":
            _end(self._process)
            raise UnavailableError(f"the private server did not start: {self._log_tail()}")

    @classmethod
    def acquire(cls, db: str) -> "PrivateServer":
        """Return a server on db, to be released.

        One process holds a database file, so clients of the same file share their server.
        """
        if re.search(r"://[^/@]*:[^@]*@|[?&]password=", db):
            raise InvalidArgumentError(
                "other users could read a password in db from the list of processes; "
                "put it in PGPASSWORD or ~/.pgpass"
            )
        if db != MEMORY and "://" not in db:
            db = os.path.realpath(os.path.expanduser(db))
        with _lock:
            shared = (s for s in list(_servers) if s._db == db != MEMORY and s._is_usable())
            server = next(shared, None) or cls(db)
            server._users += 1
            return server

    def release(self) -> None:
        """Stop the server, if this was its last client."""
        with _lock:
            self._users -= 1
            if self._users == 0:
                self._stop()

    def check(self) -> None:
        """Raise UnavailableError if the server has ended, since no retry can help then."""
        if self._owner == os.getpid() and self._process.poll() is not None:
            raise UnavailableError(
                f"the private server ended with code {self._process.returncode}: {self._log_tail()}"
            )

    def _is_usable(self) -> bool:
        return self._stop.alive and (self._owner != os.getpid() or self._process.poll() is None)

    def _log_tail(self) -> str:
        if self._log.closed:
            return ""
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - _LOG_TAIL_BYTES))
        return self._log.read().decode(errors="replace").strip()


def _end(process: "subprocess.Popen[bytes]") -> None:
    assert process.stdin is not None
    process.stdin.close()
    try:
        process.wait(_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def _stop(process: "subprocess.Popen[bytes]", log: IO[bytes], owner: int) -> None:
    if owner == os.getpid():
        _end(process)
    log.close()


def _after_fork() -> None:
    """Let go of the servers' pipes, or an orphaned pool worker would keep them running."""
    global _lock
    _lock = threading.Lock()
    for server in _servers:
        assert server._process.stdin is not None
        server._process.stdin.close()


_servers: "weakref.WeakSet[PrivateServer]" = weakref.WeakSet()
_lock = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
