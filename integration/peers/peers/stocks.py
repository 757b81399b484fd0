"""Our own stocks, which can be run for any number of their futures."""

import itertools
import json
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from types import TracebackType

import numpy as np

from peers.table import Table

ALL_FUTURES = 1000
LEAST_FUTURES = 50


@dataclass(frozen=True)
class Stock:
    # Has the full runs.
    table: Table
    # Returns the catch and the risk of a cell over the first so many futures.
    simulate: Callable[[int, int], tuple[float, float]]


class Simulator:
    """Talks to the program in integration/peers/stocks."""

    def __init__(self, program: Path) -> None:
        pipe = subprocess.PIPE
        self.process = subprocess.Popen([program], stdin=pipe, stdout=pipe, text=True)
        assert self.process.stdout is not None
        offer = json.loads(self.process.stdout.readline())
        self.names: list[str] = offer["stocks"]
        self.cells = list(itertools.product(offer["Ftarget"], offer["Btrigger"]))

    def __enter__(self) -> "Simulator":
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.process.communicate()

    def run(self, name: str, cell: int, futures: int) -> tuple[float, float]:
        assert self.process.stdout is not None
        print(name, *self.cells[cell], futures, file=self.process.stdin, flush=True)
        metrics = json.loads(self.process.stdout.readline())
        return metrics["catch"], metrics["risk"]

    def stock(self, name: str) -> Stock:
        simulate = cache(partial(self.run, name))
        catch, risk = np.array([simulate(cell, ALL_FUTURES) for cell in range(len(self.cells))]).T
        table = Table(name, ["Ftarget", "Btrigger"], np.array(self.cells), catch, risk)
        return Stock(table, simulate)
