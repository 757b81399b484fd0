"""Runs that the search did not ask for, or that a change of the study leaves behind."""

from typing import Any

import pytest
from support import STOCK, stock

import leadline


@pytest.fixture
def study(client: leadline.Client) -> leadline.Study:
    return client.create_study(**STOCK)


def runs(*cells: float) -> list[dict[str, Any]]:
    return [{"F": F, **stock(F)} for F in cells]


def test_a_cell_once_seen_unsafe_is_not_surely_safe(
    study: leadline.Study, caplog: pytest.LogCaptureFixture
) -> None:
    twice = [{"F": 0.3, "catch": 180, "risk": 0.07}, {"F": 0.3, "catch": 181, "risk": 0.02}]
    assert len(study.tell_table([*runs(0.1, 0.5), *twice])) == 4
    assert "row 3" in caplog.text
    assert study.predict([{"F": 0.3}])[0].chance_of_safe < 0.9
    assert "not_repeatable" in [warning.code for warning in study.result().warnings]


def test_repeats_count_by_their_precision(study: leadline.Study) -> None:
    precise = [{**run, "catch_se": 0.1} for run in runs(0.1, 0.2, 0.3, 0.4, 0.5)]
    study.tell_table([*precise, {**precise[2], "catch": 120, "catch_se": 50}])
    assert study.predict([{"F": 0.3}])[0].estimates["catch"].median == pytest.approx(180, abs=0.1)


def test_equal_rows_are_replicates_only_if_said_so(study: leadline.Study) -> None:
    assert len(study.tell_table(runs(0.1, 0.1))) == 1
    assert len(study.tell_table(runs(0.2, 0.2), replicates=True)) == 2


def test_every_fault_of_a_table_is_named_at_once(study: leadline.Study) -> None:
    table = [*runs(0.1, 0.65), {"F": 0.2, "catch": 1}, *runs(0.125)]
    named = r"(?s)^row 1: .*0\.65.*\nrow 2: .*'risk' is missing.*\nrow 3: .*0\.125.*off_grid=True"
    with pytest.raises(leadline.InvalidArgumentError, match=named):
        study.tell_table(table)
    assert study.observations() == []


def test_runs_off_the_grid_inform_and_are_never_the_answer(study: leadline.Study) -> None:
    table = runs(0.1, 0.355, 0.7)
    with pytest.raises(leadline.InvalidArgumentError, match="off_grid=True"):
        study.tell_table(table)
    assert len(study.tell_table(table, off_grid=True)) == 3
    study.tell({"F": 0.357}, stock(0.357), off_grid=True)
    assert [o.off_grid for o in study.observations()] == [False, True, True, True]
    catch = study.predict([{"F": 0.355}])[0].estimates["catch"]
    assert catch.median == pytest.approx(stock(0.355)["catch"], rel=1e-3)
    assert study.optimize(stock).to_pandas().loc[0, "F"] == 0.35


def test_a_range_can_be_narrowed_and_a_parameter_added(study: leadline.Study) -> None:
    spent = study.optimize(stock).observation_count
    narrow = {"F": leadline.Range(0.05, 0.3, 0.01)}
    study.update(parameters=narrow)
    assert len(study.observations()) == spent

    wider: dict[str, Any] = {**narrow, "harm": [3, 18], "rule": ["A", "B"]}
    with pytest.raises(leadline.InvalidArgumentError, match="earlier"):
        study.update(parameters=wider)
    study.update(parameters=wider, earlier={"harm": 3, "rule": "A"})
    earlier = [(o.parameters["harm"], o.parameters["rule"]) for o in study.observations()]
    assert earlier == [(3, "A")] * spent
    best = study.optimize(lambda F, harm, rule: stock(F, harm)).to_pandas().loc[0]
    assert (best["F"], best["harm"]) == (0.3, 3)


def test_a_rounded_cell_settles_its_candidate(
    client: leadline.Client, caplog: pytest.LogCaptureFixture
) -> None:
    study = client.create_study(**{**STOCK, "parameters": {"F": leadline.Range(0.05, 0.6)}})
    batch = study.ask().to_pandas().round({"F": 2})
    study.tell_table(batch.assign(**stock(batch["F"])))
    assert (study.result().observation_count, study.result().pending_count) == (len(batch), 0)
    assert batch.loc[2, "candidate_id"] in caplog.text


def test_a_further_column_is_added_and_a_lost_one_named(client, caplog):
    study = client.create_study(name="s", **STOCK)
    study.tell_table([{"F": 0.2, **stock(0.2)}])
    assert study.tell_table([{"F": 0.2, **stock(0.2), "iav": 0.1, "seed": 71, "who": "me"}]) == []
    assert study.observations()[0].metrics["iav"] == 0.1
    assert "['seed', 'who']" in caplog.text
