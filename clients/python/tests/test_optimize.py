import math
import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest
from support import BEST, HILL, eventually, hill

import leadline


def cells(study):
    return [candidate.parameters for candidate in study.candidates()]


def test_one_call_finds_the_best_safe_cell(capsys):
    result = leadline.optimize(hill, **HILL, progress=True)
    assert (result.state, result.best.parameters) == ("converged", BEST)
    assert result.best.metrics == hill(**BEST)
    assert str(result) == result.summary != ""
    assert f"{result.observation_count} simulations" in capsys.readouterr().err
    with leadline.Client() as client:
        assert client.study(result.study).result().best == result.best


def test_only_a_named_study_is_resumed():
    def flipped(x, y):
        return {**hill(x, y), "catch": 1000 + y + x / 10}

    leadline.optimize(hill, **HILL)
    assert leadline.optimize(flipped, **HILL).best.parameters == {"x": 5, "y": 5}
    leadline.optimize(hill, name="hill", **HILL)
    with pytest.raises(leadline.SimulatorChangedError, match="catch was 96 and is now 1003"):
        leadline.optimize(flipped, name="hill", **HILL)


def test_a_bare_number_on_a_continuous_range():
    result = leadline.optimize(
        lambda x: (x - 0.3) ** 2, parameters={"x": leadline.Range(0, 1)}, minimize="loss", budget=30
    )
    assert result.best.parameters["x"] == pytest.approx(0.3, abs=0.02)


def test_nothing_safe():
    result = leadline.optimize(hill, **{**HILL, "constraints": "risk <= 0.001"})
    assert (result.state, result.best) == ("infeasible", None)
    assert result.broken_constraints == [{"metric": "risk", "max": 0.001}]


@pytest.mark.parametrize("method", ["fork", "spawn"])
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_process_pool_takes_the_same_path(client, method):
    alone, pooled = (client.create_study(**HILL) for _ in range(2))
    alone.optimize(hill)
    with ProcessPoolExecutor(3, multiprocessing.get_context(method)) as pool:
        assert pooled.optimize(hill, executor=pool).best.parameters == BEST
    assert cells(pooled) == cells(alone)


def test_asynchronous_jobs_do_not_wait_for_a_slow_one(client):
    study = client.create_study(**HILL, batch_size=3)
    first = threading.Lock()

    def simulate(x, y):
        if first.acquire(blocking=False):
            eventually(lambda: len(study.observations()) > 3)
        return hill(x, y)

    with ThreadPoolExecutor(3) as pool:
        result = study.optimize(simulate, executor=pool, asynchronous=True)
    assert (result.best.parameters, result.failed_count) == (BEST, 0)


def test_workers_share_a_study_without_repeats(client):
    study, runs = client.create_study(**HILL, batch_size=2), []

    def simulate(x, y):
        runs.append((x, y))
        return hill(x, y)

    with ThreadPoolExecutor(3) as workers:
        results = list(workers.map(study.optimize, [simulate] * 3))
    assert [result.best.parameters for result in results] == [BEST] * 3
    assert len(runs) == len(set(runs)) + 1  # the check for noise


def test_leases_are_renewed_while_simulating(client, monkeypatch):
    monkeypatch.setattr("leadline._leases.LEASE_SECONDS", 2)
    study = client.create_study(parameters={"x": [1]}, maximize="y", budget=1)

    def simulate(x):
        first = study.candidates()[0].lease_expire_time
        eventually(lambda: (study.candidates()[0].lease_expire_time or first) > first)
        return x

    assert study.optimize(simulate).best.metrics == {"y": 1}


def test_cells_where_the_model_fails_are_set_aside(client):
    def simulate(x, y):
        if y == 1:
            raise ArithmeticError("diverged")
        return {**hill(x, y), "catch": math.nan} if y == 5 else hill(x, y)

    result = client.create_study(**HILL).optimize(simulate)
    assert result.best.parameters == BEST
    reasons = {cell.parameters["y"]: cell.reason for cell in result.failed_cells}
    assert set(reasons) == {1, 5}
    assert "ArithmeticError: diverged" in reasons[1]
    assert "'catch' is nan" in reasons[5]


def test_interrupted_runs_are_repeated_a_few_times(client):
    runs = []

    def simulate(x):
        runs.append(x)
        if x == 1 or runs.count(x) == 1:
            raise InterruptedError("pre-empted")
        return x

    result = client.create_study(parameters={"x": [1, 2]}, maximize="y").optimize(simulate)
    assert sorted(runs) == [1, 1, 1, 2, 2, 2]  # the last is the check for noise
    assert [cell.parameters for cell in result.failed_cells] == [{"x": 1}]


def test_a_broken_simulator_spoils_no_cell(client):
    study = client.create_study(**HILL)
    with pytest.raises(leadline.SimulationError, match="ZeroDivisionError") as raised:
        study.optimize(lambda x, y: x / 0)
    assert isinstance(raised.value.__cause__, ZeroDivisionError)
    assert {(c.state, c.attempts) for c in study.candidates()} == {("queued", 0)}
    result = study.optimize(hill)
    assert (result.best.parameters, result.failed_count) == (BEST, 0)


@pytest.mark.parametrize(
    ("slip", "error"), [({"rsik": 0}, "has ['catch', 'rsik']"), ({"risk": [0, 1]}, "is [0, 1]")]
)
def test_a_malformed_result_is_shown_once_and_spoils_no_cell(client, caplog, slip, error):
    study = client.create_study(**HILL)
    with pytest.raises(leadline.SimulationError, match="every cell"):
        study.optimize(lambda x, y: {"catch": 12.5, **slip})
    assert caplog.text.count(error) == 1
    assert "8 runs failed" in caplog.text
    assert study.result().failed_count == 0


def test_a_simulator_that_breaks_midway_spoils_no_cell(client):
    study, runs = client.create_study(**HILL, strategy={"initial_size": 16}), []

    def simulate(x, y):
        runs.append(x)
        if len(runs) > 2:
            raise OSError("no licence")
        return hill(x, y)

    with pytest.raises(leadline.SimulationError, match=r"worked before.*no licence"):
        study.optimize(simulate)
    assert (study.result().observation_count, study.result().failed_count) == (2, 0)
    assert study.optimize(hill).best.parameters == BEST


@pytest.mark.parametrize("works", [3, 5])
def test_a_simulator_that_breaks_at_the_end_spoils_no_cell(client, works):
    study, runs = client.create_study(parameters={"x": range(6)}, maximize="y"), []

    def simulate(x):
        runs.append(x)
        if len(runs) > works:
            raise OSError("no licence")
        return x

    with pytest.raises(leadline.SimulationError, match=r"worked before.*no licence"):
        study.optimize(simulate)
    assert (study.result().state, study.result().failed_count) == ("searching", 0)


def test_a_result_is_kept_when_another_worker_was_quicker(client):
    study = client.create_study(parameters={"x": [1]}, maximize="y", budget=2)

    def simulate(x):
        study.tell(study.candidates()[0], 5)
        return 7

    study.optimize(simulate)
    assert [observation.metrics["y"] for observation in study.observations()] == [5, 7]


def test_a_large_failing_region_does_not_stop_the_search(client):
    study = client.create_study(parameters={"x": range(12)}, maximize="y", batch_size=12)
    study.update(strategy={"initial_size": 12})
    study.tell({"x": 0}, 1)
    result = study.optimize(lambda x: 1 if x == 0 else math.nan)
    assert (result.best.parameters, result.observation_count) == ({"x": 0}, 1)
    assert result.failed_count >= 8


def crash_once(x, y):
    if not Path("crashed").exists():
        Path("crashed").touch()
        os._exit(1)
    return hill(x, y)


def test_a_broken_pool_spoils_no_cell(client):
    study, context = client.create_study(**HILL), multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context) as pool, pytest.raises(leadline.SimulationError):
        study.optimize(crash_once, executor=pool)
    result = study.optimize(crash_once)
    assert (result.best.parameters, result.failed_count) == (BEST, 0)


def test_a_simulator_must_take_the_parameters_as_keywords(client):
    with pytest.raises(leadline.InvalidArgumentError, match=r"keywords \['x', 'y'\]"):
        client.create_study(**HILL).optimize(lambda cell: hill(**cell))


@pytest.mark.parametrize("jobs", [0, 4])
def test_jobs_that_cannot_be_had_are_refused(client, jobs):
    with pytest.raises(leadline.InvalidArgumentError, match="jobs"):
        client.create_study(**HILL).optimize(hill, jobs=jobs)
