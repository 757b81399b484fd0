"""Targets, parameters of some variants only, and withdrawal by a filter."""

import pandas as pd
import pytest
from support import stock

import leadline

RULES = {
    "rule": ["constant", "hockey"],
    "F": leadline.Range(0.05, 0.6, 0.01),
    "B": leadline.Range(1, 3, integer=True, only_for={"rule": "hockey"}),
}


def simulate(rule, F, B):
    assert B is None if rule == "constant" else isinstance(B, int)
    return stock(F, 3 / (B or 1))


def test_a_target_needs_no_objective(client: leadline.Client) -> None:
    study = client.create_study(
        name="tuned", parameters={"F": RULES["F"]}, constraints="risk == 0.1"
    )
    result = study.optimize(lambda F: stock(F))
    assert (result.best.parameters, result.other_side.parameters) == ({"F": 0.43}, {"F": 0.42})
    assert [warning.code for warning in result.warnings] == ["target_between_levels"]
    assert "On the other side is F = 0.42" in str(result)


def test_a_variant_gets_none_for_a_parameter_that_it_lacks(client: leadline.Client) -> None:
    study = client.create_study(
        name="own", parameters=RULES, maximize="catch", constraints="risk <= 0.05", for_each="rule"
    )
    for candidate in study.ask():
        study.tell(candidate, simulate(**candidate.parameters))
    result = study.optimize(simulate)
    assert result.cell_count == 56 * 4
    assert result.answers[0].best.parameters == {"rule": "constant", "F": 0.35}
    assert result.answers[1].best.parameters == {"rule": "hockey", "F": 0.45, "B": 3}

    runs = study.observations().to_pandas()
    assert study.tell_table(runs) == []
    assert study.withdraw(where={"rule": "constant"}) == (runs["rule"] == "constant").sum()
    assert study.result().answers[0].best is None
    with pytest.raises(leadline.InvalidArgumentError, match="no such label"):
        study.withdraw(where="rule=hokey")


def test_points_may_lack_a_parameter(client: leadline.Client) -> None:
    cells = pd.DataFrame({"rule": ["constant", "hockey"], "F": [0.3, 0.4], "B": [None, 2]})
    study = client.create_study(name="points", points=cells, maximize="catch")
    assert sorted(str(candidate.parameters["B"]) for candidate in study.ask()) == ["2.0", "None"]
