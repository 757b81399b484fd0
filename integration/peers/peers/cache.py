"""Finished runs of the slow peers, so that the benchmark can be stopped and repeated."""

import hashlib
import json
import os
from dataclasses import dataclass
from pathlib import Path

from peers.search import Batches


@dataclass(frozen=True)
class Cache:
    """One file for each run, named by a digest of everything that decides the run."""

    folder: Path

    def path(self, key: object) -> Path:
        return self.folder / f"{hashlib.sha256(json.dumps(key).encode()).hexdigest()[:24]}.json"

    def get(self, key: object) -> Batches | None:
        if not self.path(key).exists():
            return None
        batches: Batches = json.loads(self.path(key).read_text())["batches"]
        return batches

    def put(self, key: object, batches: Batches) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        partial = self.path(key).with_suffix(f".{os.getpid()}")
        partial.write_text(json.dumps({"key": key, "batches": batches}))
        partial.replace(self.path(key))
