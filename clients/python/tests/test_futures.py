"""Series as Python users hold them. Each form must be stored as the very same values."""

import math

import pytest
from support import missing

import leadline

try:
    import numpy
    import pandas
except ImportError:
    numpy = pandas = None

YEARS = [2030, 2031, 2032]
STUDY = {
    "parameters": {"x": [1, 2, 3]},
    "iterations": {"full": 8, "block": 2},
    "statistics": {"catch": "median(catch[2031:2032])", "risk": "mean(ssb < 20)"},
    "maximize": "catch",
    "constraints": [{"metric": "risk", "max": 0.6, "confidence": 0.6}],
}
SSB, CATCH = [[1.0, 2, 3], [4, 5, 6]], [[10.0, 20, 30], [40, math.nan, 60]]


@pytest.fixture(autouse=True)
def needs_pandas():
    if pandas is None:
        missing("pandas is not installed")


def long(first=1):
    futures = [first] * 3 + [first + 1] * 3
    return pandas.DataFrame(
        {"iter": futures, "year": YEARS * 2, "ssb": SSB[0] + SSB[1], "catch": CATCH[0] + CATCH[1]}
    )


def like_flr(frame):
    stacked = frame.melt(["iter", "year"], var_name="qname", value_name="data")
    return stacked.assign(age="all", unit="unique", season="all", area=1)


def test_every_form_of_a_block_is_stored_alike(client):
    forms = [
        {"year": YEARS, "ssb": SSB, "catch": CATCH},
        {"years": numpy.arange(2030, 2033), "SSB": numpy.array(SSB), "catch": numpy.array(CATCH)},
        {"year": YEARS, "ssb": numpy.array(SSB)[:, None, :], "catch": CATCH, "note": "fine"},
        {"ssb": pandas.DataFrame(SSB, columns=YEARS), "catch": {"years": YEARS, "values": CATCH}},
        long(),
        long(3).sample(frac=1, random_state=1),
        long(0).set_index(["iter", "year"]),
        long().to_dict("list"),
        long().to_dict("records"),
        like_flr(long()),
    ]
    for i, form in enumerate(forms):
        study = client.create_study(name=str(i), **STUDY)
        study.tell({"x": 2}, form, first_iteration=3, iterations=2)
        got = study.series()[["iter", "year", "ssb", "catch"]]
        pandas.testing.assert_frame_equal(got, long(3), check_dtype=False, obj=f"form {i}")


def test_what_is_no_block_is_refused_by_name(client):
    study = client.create_study(name="s", **STUDY)
    candidate = study.ask(1)[0]
    areas = pandas.concat([like_flr(long()), like_flr(long()).assign(area=2)])
    for words, output in {
        "differ in .'area'.": areas,
        "neither sums": {"year": YEARS, "ssb": numpy.ones((2, 4, 3)), "catch": CATCH},
        "transpose": {"year": YEARS, "ssb": numpy.array(SSB).T, "catch": CATCH},
        "no row for future 2 in year 2032": long()[:-1],
        "has 1 futures": long()[:3],
        "infinite": long().assign(ssb=math.inf),
        "'low', not a number": long().assign(ssb="low"),
        "a row for each future": {"catch": 1.5, "risk": 0.1},
        "2031": {"ssb": SSB, "catch": CATCH},
    }.items():
        with pytest.raises(leadline.InvalidArgumentError, match=words):
            study.tell(candidate, output)
    with pytest.raises(leadline.InvalidArgumentError, match="seed or first_iteration"):
        study.optimize(lambda x, iterations: None)


def simulate(x, seed, iterations):
    luck = numpy.random.default_rng(seed).uniform(size=(iterations, 3))
    return {"year": YEARS, "ssb": 48 - 10 * x + luck, "catch": x + luck, "blim": 19 + luck[:, 0]}


def test_a_search_gives_its_series_back_and_takes_new_formulas(client):
    study = client.create_study(name="s", **STUDY)
    best = study.optimize(simulate).best
    own = study.series(best)
    assert (best.parameters, len(own), set(own.x)) == ({"x": 2}, 8 * 3, {2})
    assert best.metrics["catch"] == pytest.approx(own[own.year > 2030].catch.median())
    assert best.intervals["catch"].lower < best.metrics["catch"]
    assert best.confidence > 0.6

    runs = len(study.observations())
    study.update(statistics={"low": "sd(blim)"})
    assert study.result().best.metrics["low"] == pytest.approx(own[own.year == 2030].blim.std())
    assert len(study.observations()) == runs
    study.update(statistics={"low": None}, iterations={"fresh": 4})
    assert set(study.optimize(simulate).best.fresh_metrics) == {"catch", "risk"}

    everything, copy = study.series(), client.create_study(name="copy", **STUDY)
    assert copy.tell_table(everything)
    assert not copy.tell_table(everything)
    assert not study.tell_table(everything)
    pandas.testing.assert_frame_equal(copy.series()[everything.columns], everything)


def test_a_table_answers_candidates_by_their_ids(client):
    study = client.create_study(name="s", **STUDY)
    study.tell({"x": 1}, long())
    assert leadline.Series("ssb", YEARS, [1, 2, 3, 4, 5, 6]) in (
        study.observations(include_series=True)[0].series
    )
    first, second = study.ask(2)
    failure = pandas.DataFrame([{"candidate_id": second.id, "failure": "no memory"}])
    study.tell_table(pandas.concat([long().assign(candidate_id=first.id, ssb=7), failure]))
    states = {candidate.id: candidate.state for candidate in study.candidates()}
    assert (states[first.id], states[second.id]) == ("observed", "failed")
    assert first.last_iteration in set(study.series(first).iter)


def test_a_kobe_plot_can_be_added_to_a_study(client, tmp_path):
    study = client.create_study(name="s", **STUDY)
    ssb = numpy.arange(1.0, 25).reshape(8, 3)
    study.tell({"x": 2}, {"year": YEARS, "ssb": ssb, "catch": ssb / 2}, iterations=8)
    study.update(kobe={"biomass": "ssb / 3", "fishing": "catch / ssb"})
    study.save_report(tmp_path / "report.html")
    assert "The Kobe plot" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_series_come_back_for_a_variant_that_lacks_a_parameter(client):
    only_for = {"parameter": "rule", "labels": ["B"]}
    parameters = {"rule": ["A", "B"], "x": {"values": [1, 2], "only_for": only_for}}
    study = client.create_study(name="s", **{**STUDY, "parameters": parameters})
    study.tell_table(pandas.concat([long().assign(rule="A"), long().assign(rule="B", x=2)]))
    assert len(study.series({"rule": "A", "x": None})) == 6
    assert not study.tell_table(study.series())
