"""Ctrl-C, as a terminal sends it: to the script's whole process group."""

import csv
import os
import signal
from pathlib import Path

import pytest
from support import BEST, HILL, PATIENCE, eventually, hill, start_script

import leadline
from leadline._transport import GrpcTransport


def press_ctrl_c(script, when):
    eventually(lambda: when() or script.poll() is not None)
    assert script.poll() is None, script.stderr.read()
    os.killpg(script.pid, signal.SIGINT)


def stored():
    with leadline.Client() as client:
        study = client.study("hill")
        assert {c.state for c in study.candidates()} <= {"observed", "queued"}
        return [observation.parameters for observation in study.observations()]


@pytest.mark.parametrize("executor", ["None", "ProcessPoolExecutor(1)"])
def test_a_study_resumes_on_the_same_path_without_repeats(executor):
    script = start_script(f"""
        from concurrent.futures import ProcessPoolExecutor
        runs = []
        def simulate(x, y):
            runs.append(x)
            if len(runs) > 3:
                Path("stuck").touch()
                eventually(lambda: False)
            return hill(x, y)
        if __name__ == "__main__":
            leadline.optimize(simulate, name="hill", **HILL, executor={executor})
    """)
    press_ctrl_c(script, Path("stuck").exists)
    _, stderr = script.communicate(timeout=PATIENCE)
    assert "KeyboardInterrupt" in stderr
    assert "name='hill'" in stderr
    before, after = stored(), []
    assert len(before) == 3

    def simulate(**cell):
        after.append(cell)
        return hill(**cell)

    assert leadline.optimize(simulate, name="hill", **HILL).best.parameters == BEST
    assert after.pop(0) in before  # the control, since this is another function
    resumed, after = before + after, []
    leadline.optimize(simulate, **HILL)
    assert resumed == after


THREADS = """
    from concurrent.futures import ThreadPoolExecutor
    def simulate(x, y):
        Path(f"running-{x}-{y}").touch()
        eventually(Path("finish").exists)
        return hill(x, y)
    try:
        leadline.optimize(simulate, name="hill", **HILL, executor=ThreadPoolExecutor(2))
    except KeyboardInterrupt:
        os._exit(0)
"""


def test_runs_that_finish_after_ctrl_c_are_kept():
    with start_script(THREADS) as script:
        press_ctrl_c(script, lambda: len(list(Path().glob("running-*"))) == 2)
        assert "waiting for" in script.stderr.readline()
        Path("finish").touch()
    assert len(stored()) == 2


def test_a_second_ctrl_c_abandons_running_ones():
    with start_script(THREADS) as script:
        press_ctrl_c(script, lambda: any(Path().glob("running-*")))
        assert "waiting for" in script.stderr.readline()
        press_ctrl_c(script, lambda: True)
    assert stored() == []


@pytest.mark.parametrize("arrived", [False, True])
def test_ctrl_c_in_the_middle_of_a_report_loses_nothing(monkeypatch, arrived):
    send = GrpcTransport.send

    def interrupted(self, method, *arguments):
        if method != "ReportObservations":
            return send(self, method, *arguments)
        monkeypatch.setattr(GrpcTransport, "send", send)
        if arrived:
            send(self, method, *arguments)
        raise KeyboardInterrupt

    monkeypatch.setattr(GrpcTransport, "send", interrupted)
    with pytest.raises(KeyboardInterrupt):
        leadline.optimize(hill, name="hill", **HILL)
    assert len(stored()) == 1


def test_a_result_that_cannot_be_stored_is_saved(serve, caplog):
    server = serve()
    study = leadline.Client(server.address, retry_seconds=0).create_study(name="hill", **HILL)

    def simulate(x, y):
        server.kill()
        return {"catch": (1 / 3, 0.25), "risk": 0}

    with pytest.raises(leadline.UnavailableError, match=server.address):
        study.optimize(simulate)
    (saved,) = Path().glob("leadline-unreported-*.csv")
    assert saved.name in caplog.text

    server.start()
    with leadline.Client(server.address) as client, saved.open() as file:
        client.study("hill").tell_table(csv.DictReader(file))
        (observation,) = client.study("hill").observations()
    assert observation.metrics == {"catch": 1 / 3, "risk": 0}
    assert observation.standard_errors == {"catch": 0.25}
