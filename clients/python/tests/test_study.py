import dataclasses
import math
from pathlib import Path

import pytest
from support import BEST, HILL, eventually, hill

import leadline
from leadline.v1 import candidate_pb2, diagnostics_pb2, observation_pb2, result_pb2


@pytest.fixture
def study(client):
    return client.create_study(name="hill", **HILL)


@pytest.fixture
def finished(study):
    study.optimize(hill)
    return study


def simulated_cells(study: leadline.Study) -> int:
    return len({tuple(o.parameters.values()) for o in study.observations()})


def test_ask_and_tell_find_the_best_cell(study):
    assert study.result().best is None
    while batch := study.ask():
        for candidate in batch:
            study.tell(candidate, hill(**candidate.parameters))
    result = study.result()
    assert (result.state, result.best.parameters) == ("converged", BEST)
    assert result.observation_count == len(study.observations()) < 45
    assert {candidate.state for candidate in study.candidates()} == {"observed"}


def test_a_second_result_needs_a_withdrawal(study):
    (candidate,) = study.ask(1)
    first = study.tell(candidate, {"catch": 1, "risk": 0})
    assert study.tell(candidate, {"catch": 1, "risk": 0}) == first
    with pytest.raises(leadline.AlreadyExistsError):
        study.tell(candidate, {"catch": 2, "risk": 0})
    study.withdraw(first, "wrong units")
    study.tell(candidate, {"catch": 2, "risk": 0})
    assert [o.metrics["catch"] for o in study.observations()] == [2]
    assert study.observations(include_withdrawn=True)[0].withdraw_reason == "wrong units"


def test_standard_errors_are_kept_and_unusable_extras_are_not(study, caplog):
    study.tell(BEST, {"catch": (9, 0.5), "risk": 0, "ssb": 3, "label": "a", "iav": math.nan})
    (observation,) = study.observations()
    assert observation.metrics == {"catch": 9, "risk": 0, "ssb": 3}
    assert observation.standard_errors == {"catch": 0.5}
    assert "'label' is 'a'" in caplog.text


@pytest.mark.parametrize(
    ("cell", "metrics", "complaint"),
    [
        (BEST, {"catch": 1}, "risk"),
        (BEST, {"catch": math.inf, "risk": 0}, "'catch' is inf"),
        (BEST, {"catch": (1, -1), "risk": 0}, "standard error of 'catch'"),
        ({"x": 1}, {"catch": 1, "risk": 0}, "lacks the parameter 'y'"),
        ({"x": 1.5, "y": 1}, {"catch": 1, "risk": 0}, "1.5"),
    ],
)
def test_bad_results_change_nothing(study, cell, metrics, complaint):
    with pytest.raises(leadline.InvalidArgumentError, match=complaint):
        study.tell(cell, metrics)
    assert study.observations() == []


def test_a_failure_sets_a_cell_aside_and_a_release_does_not(study):
    failing, interrupted = study.ask(2)
    study.tell_failure(failing, "diverged")
    study.release(interrupted, "pre-empted")
    assert study.result().failed_cells == [leadline.FailedCell(failing.parameters, "diverged")]
    (again,) = study.ask(1)
    assert (again.id, again.attempts) == (interrupted.id, 2)


def test_a_table_told_twice_counts_once(study):
    table = [{"x": x, "y": 1, **hill(x, 1), "catch_se": 0.1, "note": "old"} for x in (1, 2)]
    assert len(study.tell_table(table)) == 2
    assert study.tell_table(table) == []
    assert [o.standard_errors for o in study.observations()] == [{"catch": 0.1}] * 2
    with pytest.raises(leadline.InvalidArgumentError, match="row 1"):
        study.tell_table([{**table[0], "y": 2}, {**table[0], "risk": None}])
    assert len(study.observations()) == 2


def test_closing_gives_back_all_but_fixed_leases():
    with leadline.Client() as client:
        study = client.create_study(name="hill", **HILL)
        study.ask(1)
        (away,) = study.ask(1, lease_seconds=3600)
    with leadline.Client() as client:
        study = client.study("hill")
        assert [(c.state, c.attempts) for c in study.candidates()] == [("queued", 0), ("leased", 1)]
        study.tell(away, hill(**away.parameters))


def test_ask_can_wait_for_another_worker(client):
    study = client.create_study(parameters={"x": [1]}, maximize="y")
    (abandoned,) = study.ask(lease_seconds=1)
    assert [candidate.id for candidate in study.ask(wait=True)] == [abandoned.id]
    assert study.ask(wait=True) == []  # it does not wait for itself


def test_leases_are_renewed_until_told(study, monkeypatch):
    monkeypatch.setattr("leadline._leases.LEASE_SECONDS", 2)
    (candidate,) = study.ask(1)
    eventually(lambda: study.candidates()[0].lease_expire_time != candidate.lease_expire_time)
    eventually(lambda: study.candidates()[0].state == "leased")


def test_predictions(finished):
    grid = finished.predict()
    assert len(grid) == 45
    assert sum(p.simulated for p in grid) == simulated_cells(finished)
    (between,) = finished.predict([{"x": 4.5, "y": 3}])
    catch = between.estimates["catch"]
    assert catch.lower <= catch.median <= catch.upper
    assert catch.median == pytest.approx(hill(4.5, 3)["catch"], rel=0.05)
    assert finished.predict([]) == []


def test_diagnostics(finished):
    diagnostics = finished.diagnostics()
    assert diagnostics.version == leadline.__version__
    assert diagnostics.strategy["preset"] == "auto"
    assert [emulator.metric for emulator in diagnostics.emulators] == ["catch", "risk"]
    assert len(diagnostics.emulators[0].leave_one_out) == simulated_cells(finished)


def test_trade_offs(finished):
    none_safe, own = finished.trade_offs([0.001, 0.05])
    assert none_safe.best is None
    assert own.best.parameters == BEST


def test_an_update_keeps_observations_and_other_settings(finished):
    spent = finished.result().observation_count
    finished.update(seed=7)
    finished.update(constraints=["risk <= 0.08"], budget=44)
    assert finished.settings()["strategy"] == {"seed": 7, "budget": 44}
    assert finished.result().observation_count == spent
    assert finished.optimize(hill).best.parameters == {"x": 7, "y": 3}


def test_report_and_figures(finished):
    finished.save_report("hill.html")
    assert "<html" in Path("hill.html").read_text("utf-8")
    figures = finished.save_figures("figures")
    assert figures
    assert all(b"<svg" in figure.read_bytes() for figure in figures)


def test_studies_by_name(client, study):
    with pytest.raises(leadline.AlreadyExistsError, match="budget"):
        client.create_study(name="hill", **HILL, budget=5)
    assert client.study_names() == ["hill"]
    client.delete_study("hill")
    with pytest.raises(leadline.NotFoundError, match="hill"):
        study.result()


def test_records_have_the_fields_of_their_messages():
    for module in (candidate_pb2, diagnostics_pb2, observation_pb2, result_pb2):
        for name, message in module.DESCRIPTOR.message_types_by_name.items():
            record = "ResultWarning" if name == "Warning" else name
            fields = {field.name for field in dataclasses.fields(getattr(leadline, record))}
            assert fields - {"study"} == set(message.fields_by_name), name
