"""Retries, deadlines, TLS, tokens and proxies, over gRPC and as a forked child connects."""

import socket
import threading

import pytest
import trustme
from support import BEST, HILL, hill, run_script

import leadline
from leadline import _transport


@pytest.fixture(params=["GrpcTransport", "JsonTransport"])
def transport(request, monkeypatch):
    kind = getattr(_transport, request.param)
    monkeypatch.setattr("leadline._connection.open_transport", kind)
    return kind


@pytest.fixture
def silent():
    """A port that takes connections and never answers."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        yield listener


def address_of(listener):
    return f"127.0.0.1:{listener.getsockname()[1]}"


@pytest.mark.usefixtures("transport")
def test_a_search_outlives_a_killed_server(serve):
    server, runs = serve(), []
    restart = threading.Timer(0.3, server.start)

    def simulate(x, y):
        runs.append((x, y))
        if len(runs) == 3:
            server.kill()
            restart.start()
        return hill(x, y)

    result = leadline.optimize(simulate, server=server.address, **HILL)
    restart.join()
    assert result.best.parameters == BEST
    assert result.observation_count == len(runs) == len(set(runs)) + 1  # the check for noise


def test_a_write_whose_reply_is_lost_counts_once(client, transport, monkeypatch):
    send, replies = transport.send, []

    def lossy(*arguments):
        replies.append(send(*arguments))
        if len(replies) % 2:
            raise leadline.UnavailableError("the reply was lost")
        return replies[-1]

    monkeypatch.setattr(transport, "send", lossy)
    study = client.create_study(**HILL)
    assert study.ask(2) == study.candidates()
    study.tell(BEST, hill(**BEST))
    assert len(study.observations()) == 1
    client.delete_study(study.name)


@pytest.mark.usefixtures("transport")
def test_calls_have_a_deadline(silent):
    with pytest.raises(leadline.UnavailableError, match=address_of(silent)):
        leadline.Client(address_of(silent), timeout=0.2, retry_seconds=0).study_names()


@pytest.mark.usefixtures("transport")
def test_the_next_replica_is_tried(serve):
    dead, alive = serve(), serve()
    dead.kill()
    assert leadline.Client(f"{dead.address}, {alive.address}").study_names() == []


@pytest.mark.usefixtures("transport")
def test_tls_and_tokens(serve, monkeypatch):
    authority = trustme.CA()
    authority.cert_pem.write_to_path("ca.pem")
    trustme.CA().cert_pem.write_to_path("other.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path("server.pem")
    token = "the-right-token-0123456789"
    server = serve("--tls-cert=server.pem", "--tls-key=server.pem", LEADLINE_TOKEN=token)
    url = f"https://{server.address}"

    assert leadline.Client(url, token=token, ca_file="ca.pem").study_names() == []
    with pytest.raises(leadline.AuthenticationError, match="LEADLINE_TOKEN") as raised:
        leadline.Client(url, token="a-wrong-token", ca_file="ca.pem").study_names()
    assert "a-wrong-token" not in str(raised.value)
    with pytest.raises(leadline.UnavailableError):
        leadline.Client(url, token=token, ca_file="other.pem", retry_seconds=0).study_names()

    monkeypatch.setenv("LEADLINE_SERVER", url)
    monkeypatch.setenv("LEADLINE_TOKEN", token)
    monkeypatch.setenv("LEADLINE_CA_FILE", "ca.pem")
    assert leadline.optimize(hill, **HILL).best.parameters == BEST


def test_loopback_does_not_go_through_a_proxy(serve, silent, monkeypatch):
    server = serve()
    for name in ("http_proxy", "https_proxy", "grpc_proxy", "HTTP_PROXY", "HTTPS_PROXY"):
        monkeypatch.setenv(name, f"http://{address_of(silent)}")
    for name in ("no_proxy", "NO_PROXY", "no_grpc_proxy"):
        monkeypatch.delenv(name, raising=False)
    run_script(f"""
        private = leadline.Client(timeout=30)
        by_name = leadline.Client("{server.address.replace("127.0.0.1", "localhost")}", timeout=30)
        assert private.study_names() == by_name.study_names() == []
        if os.fork() == 0:
            os._exit(len(private.study_names() + by_name.study_names()))
        assert os.wait()[1] == 0
    """)
    with pytest.raises(BlockingIOError):
        silent.accept()


@pytest.mark.parametrize(
    "address", ["localhost", "ftp://localhost:1", "localhost:x", "localhost:1/a", ":1", "[::1"]
)
def test_bad_addresses_are_refused(address):
    with pytest.raises(leadline.InvalidArgumentError, match="host:port"):
        leadline.Client(address)


@pytest.mark.parametrize(
    "settings",
    [
        {"server": "http://me:secret@localhost:1"},
        {"server": "localhost:1", "token": "secret\0"},
        {"db": "postgres://me:secret@localhost:1/db"},
        {"db": "postgres://localhost:1/db?password=secret"},
    ],
)
def test_secrets_stay_out_of_errors(settings):
    with pytest.raises(leadline.InvalidArgumentError) as raised:
        leadline.Client(**settings)
    assert "secret" not in str(raised.value)


@pytest.mark.usefixtures("transport")
def test_a_silent_replica_is_passed_over(serve, silent, monkeypatch):
    monkeypatch.setattr("leadline._connection._REPLICA_SECONDS", 1)
    monkeypatch.setattr("leadline._connection._FIRST_CONTACT_SECONDS", 0.5)
    with leadline.Client(f"{address_of(silent)},{serve().address}") as client:
        assert client.study_names() == []
