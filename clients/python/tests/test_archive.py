import os
import zipfile
from pathlib import Path

import pytest

import leadline
from leadline import _transport


@pytest.mark.parametrize("as_json", [False, True])
def test_an_archive_restores_to_the_same_study(as_json, monkeypatch):
    monkeypatch.setattr(_transport, "_CHUNK_BYTES", 5000)
    if as_json:  # as in a forked child
        monkeypatch.setattr(_transport, "_IMPORTING_PROCESS", os.getpid() + 1)
    with leadline.Client(db=":memory:") as client:
        study = client.create_study(name="cod", parameters={"f": [1, 2, 3]}, maximize="catch")
        study.tell_table([{"f": 1, "catch": 5}, {"f": 2, "catch": 7}])
        study.save_archive("cod.zip")
        assert "report.html" in zipfile.ZipFile("cod.zip").namelist()

        with pytest.raises(leadline.AlreadyExistsError):
            client.restore_study("cod.zip")
        restored = client.restore_study("cod.zip", name="again")
        assert restored.observations() == study.observations()
        assert restored.result().best == study.result().best

        Path("cod.zip").write_bytes(Path("cod.zip").read_bytes()[:1000])
        with pytest.raises(leadline.InvalidArgumentError, match="cut short"):
            client.restore_study("cod.zip")
        client.delete_study("cod")
        with pytest.raises(leadline.NotFoundError):
            study.save_archive("cod.zip")
