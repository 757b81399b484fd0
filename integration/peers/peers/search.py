"""What every contender does, and the simplest one."""

from typing import Protocol

import numpy as np

from peers.table import BATCH_SIZE, Table

Batches = list[list[int]]


class Search(Protocol):
    def ask(self) -> list[int]:
        """Returns the next batch of cells, or none if the search has stopped."""

    def tell(self, cells: list[int]) -> None:
        """Hands over the results of some cells."""


def until_best(search: Search, table: Table, first: list[int], cap: int) -> Batches:
    """Returns the batches until a best cell has been run, the search stops, or the cap is met."""
    batches = [first]
    while table.best.isdisjoint(batches[-1]) and sum(map(len, batches)) < cap:
        search.tell(batches[-1])
        if not (batch := search.ask()):
            break
        batches.append(batch)
    return batches


class RandomSearch:
    """Draws cells without replacement."""

    def __init__(self, table: Table, seed: int) -> None:
        self.left: list[int] = np.random.default_rng(seed).permutation(len(table)).tolist()

    def ask(self) -> list[int]:
        return self.left[:BATCH_SIZE]

    def tell(self, cells: list[int]) -> None:
        self.left = [cell for cell in self.left if cell not in cells]
