"""Tidy tables of results, in which the job is the highest catch with a risk of at most 0.05."""

import csv
import hashlib
import math
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

RISK_LIMIT = 0.05
BATCH_SIZE = 8

# The share of the best catch, or of the limit, at which the peers' logarithms are floored. Some
# tables have catches of 1e-153, which would ruin their fits.
NEGLIGIBLE = 0.01


@dataclass(frozen=True)
class Table:
    """The result of every cell. Everywhere else a cell is its row's index."""

    name: str
    parameters: list[str]
    cells: Floats
    catch: Floats
    risk: Floats
    # The choices of each parameter that is a label. Its column of cells holds their indexes.
    labels: dict[str, list[str]] = field(default_factory=dict)

    @staticmethod
    def read(path: Path) -> "Table":
        """Reads a CSV file whose columns before catch are the parameters."""
        (table,) = Table.read_each(path)
        return table

    @staticmethod
    def read_each(path: Path) -> list["Table"]:
        """Is like read, but makes a table of each fishing history, if a first column has those."""
        with path.open(newline="") as file:
            header, *rows = csv.reader(file)
        if header[0] != "history":
            return [Table.parse(path.stem, header, rows)]
        return [
            Table.parse(f"{path.stem}, {name}", header[1:], [r[1:] for r in rows if r[0] == name])
            for name in sorted({row[0] for row in rows})
        ]

    @staticmethod
    def parse(name: str, header: list[str], rows: list[list[str]]) -> "Table":
        columns: dict[str, Floats] = {}
        labels: dict[str, list[str]] = {}
        for column, texts in zip(header, zip(*rows, strict=True), strict=True):
            try:
                columns[column] = np.array(texts, dtype=np.float64)
            except ValueError:
                labels[column] = sorted(set(texts))
                columns[column] = np.array([labels[column].index(t) for t in texts], np.float64)
        parameters = header[: header.index("catch")]
        cells = np.column_stack([columns[parameter] for parameter in parameters])
        return Table(name, parameters, cells, columns["catch"], columns["risk"], labels)

    def __len__(self) -> int:
        return len(self.cells)

    @cached_property
    def digest(self) -> str:
        """Changes whenever a number that the peers see does."""
        numbers = np.column_stack([self.cells, self.objective, self.violation])
        return hashlib.sha256(numbers.tobytes()).hexdigest()

    @cached_property
    def best(self) -> set[int]:
        """The best safe cell, and those that tie with it."""
        safe = self.risk <= RISK_LIMIT
        return set(np.flatnonzero(safe & (self.catch == self.catch[safe].max())).tolist())

    @cached_property
    def levels(self) -> list[Floats]:
        return [np.unique(column) for column in self.cells.T]

    @property
    def ragged(self) -> bool:
        return math.prod(len(levels) for levels in self.levels) != len(self)

    @cached_property
    def objective(self) -> Floats:
        """What the peers maximize."""
        return floored_log(self.catch, NEGLIGIBLE * self.catch.max())

    @cached_property
    def violation(self) -> Floats:
        """The peers' constraint: at most 0 exactly where the cell is safe."""
        return floored_log(self.risk / RISK_LIMIT, NEGLIGIBLE)

    def named(self, cell: int) -> dict[str, float]:
        """Returns the cell's parameters that are numbers."""
        values = zip(self.parameters, self.cells[cell].tolist(), strict=True)
        return {name: value for name, value in values if name not in self.labels}

    def labelled(self, cell: int) -> dict[str, str]:
        """Returns the cell's parameters that are labels."""
        values = zip(self.parameters, self.cells[cell].tolist(), strict=True)
        return {name: self.labels[name][int(i)] for name, i in values if name in self.labels}

    def find(self, values: list[float]) -> int:
        (cell,) = np.flatnonzero(np.isclose(self.cells, values, rtol=1e-9, atol=0).all(axis=1))
        return int(cell)


def floored_log(values: Floats, negligible: float) -> Floats:
    """Takes logarithms, floored at negligible or at half the smallest positive value."""
    logs: Floats = np.log(np.maximum(values, max(negligible, values[values > 0].min() / 2)))
    return logs
