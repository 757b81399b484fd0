import re
from pathlib import Path

import pytest
from support import HILL

import leadline
from leadline._settings import study_fields
from leadline.v1 import study_pb2

COD = study_pb2.Study(
    name="cod",
    parameters=[
        {"name": "Ftarget", "min": 0.1, "max": 0.5, "step": 0.01},
        {"name": "Btrigger", "values": [110000, 150000]},
    ],
    objective={"metric": "catch", "goal": "GOAL_MAXIMIZE"},
    constraints=[{"metric": "risk", "max": 0.05}],
    strategy={"preset": "PRESET_CLASSIC", "seed": 2**62 + 1},
)

COD_YAML = f"""
name: cod
parameters:
  - {{name: Ftarget, min: 0.1, max: 0.5, step: 1e-2}}
  - name: Btrigger
    values: [1.1e5, 150000]
objective: {{metric: catch, goal: maximize}}
constraints: [risk <= 5%]
description:
strategy: {{preset: classic, seed: {2**62 + 1}}}
"""


def message(source=None, **settings):
    return study_pb2.Study(**study_fields(None, source, settings))


def test_keywords_describe_a_study():
    assert (
        message(
            name="cod",
            parameters={"Ftarget": leadline.Range(0.1, 0.5, 0.01), "Btrigger": [110e3, 150e3]},
            maximize="catch",
            constraints={"metric": "risk", "max": 0.05},
            strategy={"preset": "classic"},
            seed=2**62 + 1,
        )
        == COD
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_yaml_file_describes_a_study(encoding):
    Path("cod.yaml").write_text(COD_YAML, encoding)
    assert message("cod.yaml") == COD


@pytest.mark.parametrize("indent", [None, 2, "\t"])
def test_a_json_file_describes_a_study(indent):
    from google.protobuf import json_format

    Path("cod.json").write_text(json_format.MessageToJson(COD, indent=indent))
    assert message(Path("cod.json")) == COD


def test_a_file_means_what_it_does_on_the_command_line() -> None:
    Path("cells.csv").write_text("F\n0.1\n0.2\n")
    Path("s.yaml").write_text(
        "parameters: [{name: F}]\npoints: cells.csv\nconstraints: risk <= 5%\n"
        "trade_off: {limits: [1%, 2%]}"
    )
    study = message("s.yaml")
    assert [point.parameters["F"] for point in study.points] == [0.1, 0.2]
    assert study.trade_off.limits == [0.01, 0.02]


def test_a_file_may_have_the_forms_of_keywords() -> None:
    Path("s.yaml").write_text("maximize: é\nparameters: {a: [1,2,5], b: [1, 2, 5]}", "cp1252")
    assert message("s.yaml").objective.metric == "é"
    assert [p.values for p in message("s.yaml").parameters] == [[1, 2, 5]] * 2


def test_keywords_override_a_source():
    changed = message(COD, minimize="cost", budget=9, constraints=[])
    assert changed.objective == study_pb2.Objective(metric="cost", goal="GOAL_MINIMIZE")
    assert (changed.strategy.budget, changed.strategy.seed) == (9, COD.strategy.seed)
    assert not changed.constraints


def test_stored_settings_make_the_same_study(client):
    study = client.create_study(**HILL, metrics=[{"name": "catch", "noisy": True}], budget=20)
    assert client.create_study(study.settings()).name == study.name


@pytest.mark.parametrize(
    ("text", "bounds"),
    [
        ("risk <= 0.05", {"metric": "risk", "max": 0.05}),
        ("risk<=0.7%", {"metric": "risk", "max": 0.007}),
        ("mean SSB >= 1e5", {"metric": "mean SSB", "min": 1e5}),
        ("0.05 >= risk", {"metric": "risk", "max": 0.05}),
        ("-1 <= x <= 0", {"metric": "x", "min": -1, "max": 0}),
        ("2 >= inf >= 1", {"metric": "inf", "min": 1, "max": 2}),
    ],
)
def test_constraints_as_text(client, text, bounds):
    study = client.create_study(**{**HILL, "constraints": [text]})
    assert study.settings()["constraints"] == [bounds]


@pytest.mark.parametrize(
    "text", ["risk", "risk < 0.05", "risk = 1", "<= 1", "a <= b", "1 <= x >= 0", "x <= nan"]
)
def test_other_text_is_no_constraint(client, text):
    with pytest.raises(leadline.InvalidArgumentError, match=re.escape(text)):
        client.create_study(**{**HILL, "constraints": [text]})


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"maximise": "catch"}, "did you mean 'maximize'"),
        ({"maximize": "a", "minimize": "b"}, "one objective"),
        ({"maximize": ["a"]}, "objective.metric is ['a'], not text"),
        ({"strategy": {"bugdet": 3}}, "in strategy, the key 'bugdet' is unknown; did you mean"),
        ({"strategy": {"preset": "clasic"}}, "did you mean 'classic'"),
        ({"strategy": "classic", "seed": 1}, "strategy is 'classic', not a mapping"),
        ({"parameters": {"x": []}}, "'x' has no levels"),
        ({"budget": 2.5}, "strategy.budget is 2.5"),
        ({"budget": 2**31}, "strategy.budget is 2147483648"),
        ({"parameters": {"x": (0, 1)}}, "leadline.Range(0, 1) or [0, 1]"),
        ({"parameters": {"x": 3}}, "'x' is 3"),
        ({"parameters": {"x": [1, "low"]}}, "a level of 'x' is 'low'"),
        ({"points": [(1, 2)]}, "row 0 is (1, 2)"),
        ({"points": "cells.csv"}, "'cells.csv' is a path; read the table first"),
    ],
)
def test_bad_settings_are_named(settings, complaint):
    with pytest.raises(leadline.InvalidArgumentError, match=re.escape(complaint)):
        message(**settings)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "is empty"),
        ("name: [", "line 1"),
        ("contraints: []", 'did you mean "constraints"'),
        ("constraints: []\nconstraints: []", "line 2: .* already given"),
        (
            "parameters: [{name: F, values: [0,15, 1,25]}]\nconstraints: y <= 1",
            "0,15.*decimal comma",
        ),
        ("maximize: y\nparameters: {F: [0,15, 1,25]}", "line 2: .* has 0,15.*decimal comma"),
        ("maximize: y\nparameters: {B: [110,000]}", "110,000.*thousands"),
    ],
)
def test_bad_files_are_named(text, complaint):
    Path("bad.yaml").write_text(text)
    with pytest.raises(leadline.InvalidArgumentError, match=f"(?s)bad.yaml: .*{complaint}"):
        message("bad.yaml")


def test_the_server_names_what_it_refuses(client):
    with pytest.raises(leadline.InvalidArgumentError, match="step"):
        client.create_study(parameters={"x": leadline.Range(0, 1, -1)}, maximize="y")
    assert client.study_names() == []


def test_without_the_program_the_server_reads_a_file(serve, monkeypatch):
    client = leadline.Client(serve().address)
    monkeypatch.setattr("leadline._binary._bundled", lambda: None)
    monkeypatch.setenv("PATH", "")
    Path("cod.yaml").write_text(COD_YAML, "utf-16")
    assert message(client.create_study("cod.yaml").settings()) == COD
    Path("bad.yaml").write_text("maximize: y\nparameters: {F: [0,15, 1,25]}")
    with pytest.raises(leadline.InvalidArgumentError, match=r"bad\.yaml: line 2: .*decimal comma"):
        client.create_study("bad.yaml")
