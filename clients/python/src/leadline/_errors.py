"""The exceptions that users catch."""


class LeadlineError(Exception):
    """The base of Leadline's exceptions. A call that the server refuses changes nothing."""


class InvalidArgumentError(LeadlineError, ValueError):
    """A setting or a result cannot be used. The message names the field and the value."""


class NotFoundError(LeadlineError, LookupError):
    """The study, candidate or observation does not exist."""


class AlreadyExistsError(LeadlineError):
    """The study exists with other settings, or the candidate already has another result."""


class AuthenticationError(LeadlineError):
    """The server wants a token, or another one."""


class UnavailableError(LeadlineError):
    """The server could not be started or reached. A write may or may not have taken effect."""


class SimulationError(LeadlineError):
    """The simulator, or its executor, is broken. No cell was set aside on its account."""


class SimulatorChangedError(SimulationError):
    """The simulator no longer gives the study's stored results. None of its own was stored."""


_BY_CODE: dict[int, type[LeadlineError]] = {
    3: InvalidArgumentError,
    4: UnavailableError,  # DEADLINE_EXCEEDED
    5: NotFoundError,
    6: AlreadyExistsError,
    7: AuthenticationError,  # PERMISSION_DENIED
    14: UnavailableError,
    16: AuthenticationError,
}


def from_status(code: int, message: str) -> LeadlineError:
    """Return the exception for a gRPC status."""
    return _BY_CODE.get(code, LeadlineError)(message)
