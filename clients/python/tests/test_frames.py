import numpy as np
import pandas as pd
from support import BEST, HILL, hill

import leadline


def test_numpy_values_are_accepted(client):
    study = client.create_study(
        parameters={"x": np.arange(0.1, 0.45, 0.1), "y": np.arange(2)},
        maximize="catch",
        constraints=[{"metric": "safe", "min": np.float32(1)}],
        seed=np.int64(3),
    )
    assert study.settings()["parameters"][0]["values"] == [0.1, 0.2, 0.3, 0.4]
    result = study.optimize(lambda x, y: {"catch": np.array([x + y]), "safe": np.bool_(x < 0.35)})
    assert result.best.parameters == {"x": 0.3, "y": 1}


def test_frames_in_and_out(client):
    ragged = pd.DataFrame([{"x": x, "y": y} for x in range(1, 9) for y in range(1, x + 1)])
    study = client.create_study(points=ragged, maximize="catch", constraints="risk <= 0.05")
    result = study.optimize(lambda x, y: pd.Series(hill(x, y)))
    assert result.cell_count == len(ragged)
    assert result.to_pandas().loc[0, ["x", "y", "catch"]].tolist() == [5, 3, 96]

    predicted = study.predict(ragged).to_pandas()
    assert np.array_equal(predicted[["x", "y"]], ragged)
    assert (predicted["catch_lower"] <= predicted["catch_median"]).all()
    assert (predicted["catch_median"] <= predicted["catch_upper"]).all()
    assert study.trade_offs([0.05]).to_pandas().loc[0, "x"] == BEST["x"]
    assert len(study.candidates().to_pandas()) == result.observation_count
    emulator = study.diagnostics().emulators[0]
    checks = emulator.leave_one_out.to_pandas()
    assert checks["inside"].mean() == emulator.coverage > 0
    assert {"x", "observed", "predicted_lower"} <= set(checks)


def test_observations_move_between_studies_as_a_frame(client):
    old, new = (client.create_study(**HILL) for _ in range(2))
    old.tell({"x": 1, "y": 1}, {"catch": (3, 0.5), "risk": 0, "ssb": 7})
    old.tell({"x": 2, "y": 1}, {"catch": 4, "risk": 0})
    old.tell_failure({"x": 3, "y": 1}, "diverged")
    new.tell_table(old.observations().to_pandas())
    pd.testing.assert_frame_equal(
        *(study.observations().to_pandas().drop(columns="observation_id") for study in (old, new))
    )


def test_a_parameter_keeps_its_name_in_a_frame(client):
    study = client.create_study(parameters={"round": leadline.Range(5, 6, 1)}, maximize="y")
    study.tell({"round": 6}, 1)
    assert study.observations().to_pandas().loc[0, ["round", "round_"]].tolist() == [6, 0]
