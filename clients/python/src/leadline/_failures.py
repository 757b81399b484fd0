"""Shows each distinct error of a simulator once."""

import re
from collections import Counter

from leadline._cells import Cell
from leadline._connection import log

_NUMERAL = re.compile(r"-?\d+(\.\d+)?([eE][-+]?\d+)?")


class Failures:
    """Counts errors as one if they differ only in their numbers, as those of two cells do."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._first: dict[str, Cell] = {}

    def note(self, cell: Cell, error: BaseException) -> None:
        gist = _NUMERAL.sub("#", repr(error))
        self._counts[gist] += 1
        if gist not in self._first:
            self._first[gist] = cell
            log.warning("the run at %s failed: %r", cell, error)

    def sum_up(self) -> None:
        for gist, count in self._counts.items():
            if count > 1:
                log.warning("%d runs failed with the error of that at %s", count, self._first[gist])
