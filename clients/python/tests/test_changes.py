"""Seeds, simulators that change, and what they return."""

import functools
import random
from pathlib import Path
from typing import Any

import pandas as pd
import pytest
from support import STOCK, run_script, stock

import leadline

SCRIPT = """
    def harm(F):
        return {factor} * F**4{comment}

    def simulate(F):
        print("run", end=" ")
        return {{"catch": 1000 * F * (0.9 - F), "risk": harm(F) * float(Path("scale").read_text())}}

    try:
        print(leadline.optimize(simulate, name={name!r}, **STOCK).best.parameters["F"])
    except leadline.SimulatorChangedError as error:
        print(error)
"""


def search(factor: str = "3", comment: str = "", name: str = "stock") -> str:
    return run_script(SCRIPT.format(factor=factor, comment=comment, name=name)).strip()


def test_a_script_that_is_edited_is_checked_before_it_adds_to_a_study() -> None:
    Path("scale").write_text("1")
    assert search().endswith("run 0.35")
    assert search(comment="  # no run is spent on a comment") == "0.35"
    assert search(factor="3.0000000000001") == "run 0.35"

    refusal = search(factor="18")
    assert refusal.startswith("run the simulator gives other results")
    assert "risk was 0.045" in refusal
    assert "is now 0.27" in refusal
    assert "name='stock-2'" in refusal
    assert search(factor="18", name="stock-2").endswith("run 0.22")

    Path("scale").write_text("6")
    assert "is now 0.27" in search()


def test_another_argument_is_a_change_and_the_answer_says_so(client: leadline.Client) -> None:
    study = client.create_study(**STOCK)
    spent = study.optimize(functools.partial(stock, harm=3)).observation_count
    with pytest.raises(leadline.SimulatorChangedError):
        study.optimize(functools.partial(stock, harm=18))
    assert study.result().observation_count == spent
    assert "Warning: The simulator has changed" in str(study.result())


def unseeded(F: float, dice: random.Random) -> dict[str, float]:
    catch, risk = stock(F).values()
    return {
        "catch": catch * dice.gauss(1, 0.015),
        "risk": sum(dice.random() < risk for _ in range(1000)) / 1000,
    }


@pytest.mark.parametrize("luck", range(3))
def test_a_simulator_without_its_seed_is_found_out(client: leadline.Client, luck: int) -> None:
    dice = random.Random(luck)
    result = client.create_study(**STOCK, budget=32).optimize(lambda F: unseeded(F, dice))
    assert any("seed" in w.message for w in result.warnings if w.code == "not_repeatable")
    assert result.best
    assert result.best.parameters["F"] <= 0.35 or result.best.chance_of_safe < 0.99


def test_a_simulator_that_uses_its_seed_is_repeatable(client: leadline.Client) -> None:
    study = client.create_study(**STOCK)
    result = study.optimize(lambda F, seed: unseeded(F, random.Random(seed)))
    assert "not_repeatable" not in [warning.code for warning in result.warnings]
    assert sum(candidate.noise_check for candidate in study.candidates()) == 1


def test_a_default_seed_and_a_parameter_named_seed_are_left_alone(client: leadline.Client) -> None:
    one_cell = client.create_study(parameters={"x": [1]}, maximize="y")
    assert one_cell.optimize(lambda x, seed=-1: seed).to_pandas().loc[0, "y"] == -1
    named = client.create_study(parameters={"seed": [0.5]}, maximize="y")
    assert named.optimize(lambda seed: seed).to_pandas().loc[0, "y"] == 0.5


@pytest.mark.parametrize("table", [list, pd.DataFrame])
def test_several_rows_are_a_failed_run(client: leadline.Client, table: Any) -> None:
    def periods(F: float) -> Any:
        return table([{"period": "short", **stock(F, 18)}, {"period": "long", **stock(F)}])

    with pytest.raises(leadline.SimulationError, match=r"2 rows of metrics.*period.*risk"):
        client.create_study(**STOCK).optimize(periods)


def test_nested_metrics_have_dotted_names(client: leadline.Client) -> None:
    with pytest.raises(leadline.SimulationError, match=r"missing.*long\.catch.*long\.risk"):
        client.create_study(**STOCK).optimize(lambda F: {"long": stock(F)})
    dotted = {**STOCK, "maximize": "long.catch", "constraints": "long.risk <= 5%"}
    result = client.create_study(**dotted).optimize(lambda F: {"long": stock(F)})
    assert result.to_pandas().loc[0, "F"] == 0.35
