"""The server that a client starts for itself, and the processes that inherit it."""

import os
import signal
from pathlib import Path

import pytest
from support import HILL, eventually, listens, run_script, start_script

import leadline


def private_server(client):
    return client._connection._private


def test_it_is_closed_to_others_and_ends_with_its_client():
    with leadline.Client() as client:
        server = private_server(client)
        with pytest.raises(leadline.AuthenticationError):
            leadline.Client(server.address).study_names()
        assert server.token not in " ".join(server._process.args)
    assert server._process.returncode == 0
    with pytest.raises(leadline.LeadlineError, match="closed"):
        client.study_names()


def test_clients_of_one_file_share_it():
    first, second = leadline.Client(), leadline.Client(db=Path("leadline.db").resolve())
    first.create_study(name="hill", **HILL)
    first.close()
    assert second.study_names() == ["hill"]
    process = private_server(second)._process
    del second
    assert process.returncode == 0


def test_it_ends_when_its_parent_is_killed_even_if_a_fork_lives_on():
    with start_script("""
        client = leadline.Client()
        if os.fork() == 0:
            print(client._connection._private.address, flush=True)
        time.sleep(600)
    """) as script:
        try:
            address = script.stdout.readline().strip()
            assert listens(address)
            script.kill()
            eventually(lambda: not listens(address))
        finally:
            os.killpg(script.pid, signal.SIGKILL)


def test_a_file_that_another_process_holds_is_explained(serve):
    serve()
    with pytest.raises(leadline.UnavailableError, match=r"served-0\.db"):
        leadline.Client(db="served-0.db")


def test_its_death_is_reported_at_once(client):
    client.study_names()
    private_server(client)._process.kill()
    with pytest.raises(leadline.UnavailableError, match="private server ended"):
        client.study_names()


def test_the_port_of_one_that_has_ended_is_not_called(client, monkeypatch):
    process = private_server(client)._process
    process.kill()
    process.wait()
    monkeypatch.setattr("leadline._connection.open_transport", lambda _: pytest.fail("it called"))
    with pytest.raises(leadline.UnavailableError, match="private server ended"):
        client.study_names()


def test_a_script_that_crashes_gives_its_candidates_back():
    script = start_script("""
        leadline.Client().create_study(name="hill", **HILL).ask(2)
        1 / 0
    """)
    assert "ZeroDivisionError" in script.communicate()[1]
    with leadline.Client() as client:
        assert [c.state for c in client.study("hill").candidates()] == ["queued"] * 2


def test_forks_work_while_the_parent_is_in_the_middle_of_calls():
    run_script("""
        import threading
        client = leadline.Client(db=":memory:")
        study = client.create_study(**HILL)
        study.ask(1)

        done = threading.Event()
        def chatter():
            while not done.is_set():
                client.study_names()
        thread = threading.Thread(target=chatter)
        thread.start()
        try:
            for i in range(6):
                if os.fork() == 0:
                    signal.alarm(60)
                    (candidate,) = study.ask(1)
                    study.tell(candidate, hill(**candidate.parameters))
                    client.close()
                    os._exit(0)
                assert os.wait()[1] == 0
        finally:
            done.set()
            thread.join()
        assert [c.state for c in study.candidates()] == ["leased"] + ["observed"] * 6
    """)


def test_a_fork_that_exits_normally_leaves_the_parent_alone():
    run_script("""
        study = leadline.Client().create_study(**HILL)
        study.ask(1)
        if os.fork() == 0:
            signal.alarm(60)
            sys.exit(0)
        assert os.wait()[1] == 0
        assert [c.state for c in study.candidates()] == ["leased"]
    """)


def test_a_study_can_be_sent_to_other_processes():
    run_script("""
        import multiprocessing
        if __name__ == "__main__":
            study = leadline.Client().create_study(**HILL, batch_size=2)
            with multiprocessing.get_context("spawn").Pool(2) as pool:
                results = pool.starmap(leadline.Study.optimize, [(study, hill)] * 2)
            assert [result.best.parameters for result in results] == [BEST] * 2
    """)
