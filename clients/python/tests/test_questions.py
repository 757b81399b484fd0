"""Labels, several questions and short runs."""

import io
from pathlib import Path
from typing import Any

import pandas as pd
import pytest
from support import STOCK, stock

import leadline

RATES = leadline.Range(0.05, 0.6, 0.05)
SHORT = {**STOCK, "iterations": {"full": 1000, "min": 50}}


def through_csv(frame: pd.DataFrame) -> pd.DataFrame:
    return pd.read_csv(io.StringIO(frame.to_csv(index=False)))


def test_each_variant_has_its_answer(client: leadline.Client) -> None:
    harms = {"mild": 3, "harsh": 18, "hopeless": 1e5}

    def simulate(rule: str, years: int, F: float, gain: float) -> dict[str, float]:
        assert (type(rule), type(years), type(F), type(gain)) == (str, int, float, float)
        return {**stock(F, harms[rule]), "catch": stock(F)["catch"] + years + gain}

    parameters = {
        "rule": list(harms),
        "years": leadline.Range(1, 2, integer=True),
        "F": RATES,
        "gain": leadline.Range(1, 2, 1, scale="log"),
    }
    settings = {**STOCK, "parameters": parameters, "conditions": "years + gain <= 3"}
    study = client.create_study(**settings, for_each="rule")
    assert study.settings()["parameters"][3]["scale"] == "log"
    result = study.optimize(simulate)
    assert (result.cell_count, result.failed_count) == (3 * 12 * 3, 0)
    answers = result.answers.to_pandas().set_index("rule")
    assert answers["F"].dropna().to_dict() == {"mild": 0.35, "harsh": 0.2}
    assert answers.loc["hopeless", "state"] == "infeasible"
    assert "rule=hopeless: no simulated cell is safe" in str(result)
    assert result.best
    assert study.predict([result.best.parameters])[0].simulated


def test_models_and_limits_can_be_added_and_taken_away(client: leadline.Client) -> None:
    def simulate(F: float, model: str) -> dict[str, float]:
        return stock(F, {"base": 3, "poor": 18}[model])

    settings = {**STOCK, "parameters": {"F": RATES, "model": ["base"]}}
    study = client.create_study(**settings, across="model")
    assert study.optimize(simulate).to_pandas().loc[0, "F"] == 0.35

    study.update(
        parameters={"F": RATES, "model": ["base", "poor"]},
        trade_off={"limits": [0.01, 0.1]},
    )
    result = study.optimize(simulate)
    assert result.best
    assert (result.best.parameters, result.best.binding_model) == ({"F": 0.2}, "poor")
    assert result.best.models.to_pandas()["model"].tolist() == ["base", "poor"]
    assert "model=poor: catch=140 risk=0.0288 (safe)" in str(result)
    assert result.answers.to_pandas()[["limit", "F"]].values.tolist() == [[0.01, 0.15], [0.1, 0.25]]

    on_average = {"parameter": "model", "safe": "on_average", "weights": {"base": 9, "poor": 1}}
    study.update(across=on_average, trade_off={})
    result = study.optimize(simulate)
    assert (result.to_pandas().loc[0, "F"], result.answers) == (0.3, [])


def test_labels_stay_text_through_files_and_frames(client: leadline.Client) -> None:
    Path("study.yaml").write_text(
        "name: switches\nobjective: {metric: y}\n"
        "parameters: [{name: a, labels: [TRUE, FALSE]}, {name: b, labels: [01, 2.0]}]"
    )
    study = client.create_study("study.yaml")
    study.tell_table(through_csv(study.ask().to_pandas()).assign(y=1))
    cells = {(o.parameters["a"], o.parameters["b"]) for o in study.observations()}
    assert cells == {(a, b) for a in ("TRUE", "FALSE") for b in ("01", "2.0")}
    with pytest.raises(leadline.InvalidArgumentError, match=r"Ture.*TRUE"):
        study.tell({"a": "Ture", "b": "01"}, 1)


def test_columns_of_text_in_points_are_labels(client: leadline.Client) -> None:
    points = pd.DataFrame({"rule": ["A", "A", "no"], "x": [1, 2, 1]})
    study = client.create_study(points=points, maximize="y")
    result = study.optimize(lambda rule, x: x + 2 * len(rule))
    assert result.to_pandas().loc[0, ["rule", "x"]].tolist() == ["no", 1]


def test_short_runs_need_a_function_that_takes_their_length(
    client: leadline.Client, capsys: pytest.CaptureFixture[str]
) -> None:
    study = client.create_study(**SHORT)
    with pytest.raises(leadline.InvalidArgumentError, match="iterations"):
        study.optimize(stock)
    assert study.candidates() == []

    lengths = []

    def simulate(F: float, iterations: int = 1000) -> dict[str, float]:
        lengths.append(iterations)
        return stock(F)

    result = study.optimize(simulate, progress=True)
    assert result.to_pandas().loc[0, "F"] == 0.35
    assert result.cost == pytest.approx(sum(lengths) / 1000)
    assert 0 < result.short_count == sum(length < 1000 for length in lengths)
    assert (
        f"{result.short_count} short and {len(lengths) - result.short_count} full"
        in capsys.readouterr().err
    )


def test_short_runs_by_hand_and_from_a_table(
    client: leadline.Client, caplog: pytest.LogCaptureFixture
) -> None:
    study, copy = client.create_study(**SHORT), client.create_study(**STOCK, iterations=1000)
    first, second = study.ask(2)
    study.tell(first, stock(**first.parameters))
    study.tell(second, stock(**second.parameters), iterations=70)
    earlier: list[dict[str, Any]] = [
        {"F": 0.11, "catch": 80, "risk": 0, "iterations": 9},
        {"F": 0.11, **stock(0.11), "iterations": None},
    ]
    study.tell_table(earlier)
    assert caplog.text == ""  # runs of two lengths do not contradict each other
    assert [o.iterations for o in study.observations()] == [first.iterations, 70, 9, 1000]

    table = through_csv(study.observations().to_pandas())
    assert (len(copy.tell_table(table)), study.tell_table(table)) == (4, [])
    assert copy.result().cost == pytest.approx((first.iterations + 1079) / 1000)
    with pytest.raises(leadline.InvalidArgumentError, match="'iterations' in row 0 is 0"):
        study.tell_table([{**earlier[0], "iterations": 0}])


def test_a_result_has_its_ties_and_its_limits(client: leadline.Client) -> None:
    study = client.create_study(**{**STOCK, "parameters": {"F": [0.1, 0.2, 0.3]}})
    result = study.optimize(lambda F: {**stock(F), "catch": min(stock(F)["catch"], 130)})
    assert (result.to_pandas().loc[0, "F"], result.tie_count) == (0.2, 1)
    assert result.limits == [{"metric": "risk", "max": 0.05}]
