"""Sends one request to one server, by gRPC or as JSON."""

import http.client
import ipaddress
import json
import os
import ssl
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import grpc
from google.protobuf import json_format
from google.protobuf.message import Message

from leadline._errors import InvalidArgumentError, LeadlineError, UnavailableError, from_status
from leadline.v1 import service_pb2, service_pb2_grpc

_MAX_MESSAGE_BYTES = 64 << 20
_CHUNK_BYTES = 1 << 20


@dataclass(frozen=True)
class Endpoint:
    """Where a server is, and how to be let in."""

    address: str
    secure: bool
    loopback: bool
    token: str = field(repr=False)
    ca: bytes | None = field(repr=False)

    @classmethod
    def parse(cls, address: str, token: str, ca_file: str) -> "Endpoint":
        """Read host:port, http://host:port or https://host:port."""
        if "@" in address:  # not quoted, since it may hold a password
            raise InvalidArgumentError("a server's address cannot hold credentials; give a token")
        if not (token.isascii() and token.isprintable()):
            raise InvalidArgumentError("the token holds characters that are not printable ASCII")
        try:
            url = urllib.parse.urlsplit(address if "://" in address else f"http://{address}")
            port = url.port or {"https": 443}.get(url.scheme)
            if url.scheme not in ("http", "https") or url.path not in ("", "/"):
                raise ValueError
            if not url.hostname or not port:
                raise ValueError
        except ValueError:
            raise InvalidArgumentError(
                f"the server's address {address!r} is not host:port, http://host:port "
                "or https://host:port"
            ) from None
        secure = url.scheme == "https"
        return cls(
            address=url.netloc if url.port else f"{url.netloc}:{port}",
            secure=secure,
            loopback=_is_loopback(url.hostname),
            token=token,
            ca=_read_ca(ca_file) if secure and ca_file else None,
        )

    def headers(self) -> list[tuple[str, str]]:
        return [("authorization", f"Bearer {self.token}")] if self.token else []


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _read_ca(path: str) -> bytes:
    pem = Path(path).read_bytes()
    if b"BEGIN CERTIFICATE" not in pem:
        raise InvalidArgumentError(f"the CA file {path} holds no PEM certificate")
    return pem


# An archive travels as a stream of chunks. Callers see it as one message with one chunk.
def _chunks(whole: service_pb2.RestoreStudyRequest) -> Iterator[Message]:
    content = whole.chunk
    for start in range(0, len(content), _CHUNK_BYTES):
        chunk = content[start : start + _CHUNK_BYTES]
        yield service_pb2.RestoreStudyRequest(chunk=chunk, name=whole.name)


def _joined(replies: Iterable[service_pb2.ArchiveStudyResponse]) -> Message:
    return service_pb2.ArchiveStudyResponse(chunk=b"".join(reply.chunk for reply in replies))


class GrpcTransport:
    """Calls the generated stub."""

    def __init__(self, endpoint: Endpoint) -> None:
        options = [
            ("grpc.max_receive_message_length", _MAX_MESSAGE_BYTES),
            ("grpc.enable_http_proxy", int(not endpoint.loopback)),
            # By default gRPC would leave a restarted server alone for up to two minutes.
            ("grpc.initial_reconnect_backoff_ms", 100),
            ("grpc.max_reconnect_backoff_ms", 2000),
            ("grpc.use_local_subchannel_pool", 1),
        ]
        target = f"dns:///{endpoint.address}"
        if endpoint.secure:
            credentials = grpc.ssl_channel_credentials(endpoint.ca)
            self._channel = grpc.secure_channel(target, credentials, options)
        else:
            self._channel = grpc.insecure_channel(target, options)
        self._stub = service_pb2_grpc.StudyServiceStub(self._channel)
        self._headers = endpoint.headers()

    def send(self, method: str, request: Message, timeout: float) -> Message:
        sent = _chunks(request) if isinstance(request, service_pb2.RestoreStudyRequest) else request
        try:
            answer = getattr(self._stub, method)(sent, timeout, self._headers)
            reply: Message = _joined(answer) if method == "ArchiveStudy" else answer
        except grpc.RpcError as error:
            code = error.code()
            if code is grpc.StatusCode.CANCELLED:  # by a server that is shutting down
                code = grpc.StatusCode.UNAVAILABLE
            raise from_status(code.value[0], error.details() or code.name) from None
        return reply

    def close(self) -> None:
        self._channel.close()


class JsonTransport:
    """Posts JSON with the standard library, which unlike gRPC is safe to use after a fork."""

    def __init__(self, endpoint: Endpoint) -> None:
        handlers: list[urllib.request.BaseHandler] = []
        if endpoint.loopback:
            handlers.append(urllib.request.ProxyHandler({}))
        if endpoint.ca:
            context = ssl.create_default_context(cadata=endpoint.ca.decode("ascii", "ignore"))
            handlers.append(urllib.request.HTTPSHandler(context=context))
        self._opener = urllib.request.build_opener(*handlers)
        scheme = "https" if endpoint.secure else "http"
        self._url = f"{scheme}://{endpoint.address}/leadline.v1.StudyService/"
        self._headers = [("content-type", "application/json"), *endpoint.headers()]

    def send(self, method: str, request: Message, timeout: float) -> Message:
        sent = (
            _chunks(request) if isinstance(request, service_pb2.RestoreStudyRequest) else [request]
        )
        body = "".join(json_format.MessageToJson(m, preserving_proto_field_name=True) for m in sent)
        post = urllib.request.Request(self._url + method, body.encode())
        for name, value in self._headers:
            post.add_unredirected_header(name, value)
        try:
            with self._opener.open(post, timeout=timeout) as response:
                text = response.read()
        except urllib.error.HTTPError as error:
            with error:
                raise _refusal(error) from None
        except (OSError, http.client.HTTPException) as error:
            raise UnavailableError(str(error)) from None
        if method == "ArchiveStudy":
            return _joined(map(_streamed_chunk, text.splitlines()))
        reply: Message = getattr(service_pb2, f"{method}Response")()
        return json_format.Parse(text, reply, ignore_unknown_fields=True)

    def close(self) -> None:
        """Do nothing, since each request has its own connection."""


def _streamed_chunk(line: bytes) -> service_pb2.ArchiveStudyResponse:
    fields = json.loads(line)
    if "error" in fields:
        raise from_status(fields["error"]["code"], fields["error"]["message"])
    return json_format.ParseDict(fields["result"], service_pb2.ArchiveStudyResponse())


def _refusal(error: urllib.error.HTTPError) -> LeadlineError:
    try:
        status = json.load(error)
        status = status.get("error", status)  # as a stream gives it
        return from_status(status["code"], status["message"])
    except (OSError, ValueError, LookupError, TypeError, AttributeError):  # a proxy answered
        return (UnavailableError if error.code in (502, 503, 504) else LeadlineError)(str(error))


Transport = GrpcTransport | JsonTransport

_IMPORTING_PROCESS = os.getpid()


def open_transport(endpoint: Endpoint) -> Transport:
    """Return gRPC, or in a forked child JSON.

    A child inherits gRPC's locks without the threads that hold them, so even a new channel can
    hang or crash there.
    """
    forked = os.getpid() != _IMPORTING_PROCESS
    return JsonTransport(endpoint) if forked else GrpcTransport(endpoint)
