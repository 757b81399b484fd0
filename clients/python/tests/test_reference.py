import leadline


def test_the_best_is_compared_with_the_reference(client):
    study = client.create_study(
        parameters={"f": leadline.Range(0.1, 0.5, 0.1), "rule": ["A", "B"]},
        maximize="catch",
        reference={"f": 0.25, "rule": "A"},
    )
    result = study.optimize(lambda f, rule: {"catch": 100 * f + (rule == "B")}, progress=False)
    assert result.reference.parameters == {"f": 0.25, "rule": "A"}
    assert result.best.less_reference["catch"].median == 26
    assert result.best.against_reference == "104% more catch"
    assert result.best.against_reference in str(result)
    assert client.create_study(study.settings()).name == study.name
