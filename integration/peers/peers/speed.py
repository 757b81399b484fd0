"""How long a batch takes to choose."""

import math
import os
import statistics
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import sklearn
import torch
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern

from peers import markdown
from peers.botorch_search import BoTorchSearch
from peers.optuna_search import OptunaSearch
from peers.search import Search
from peers.server import Leadline, serve
from peers.table import Table

CORES = os.cpu_count() or 1

# scikit-learn builds a cells-by-observations matrix, so it gets the cells in pieces. Each size is
# tried, and the fastest is used.
PIECES = [1000, 4000, 16000]


def small_grid(binary: Path, table: Table, repeats: int) -> str:
    """Times each search from being told Leadline's first two batches to giving the third."""
    peers: dict[str, Callable[[Table, int], Search]] = {
        "Optuna, its own optimizer": partial(OptunaSearch, stock=True),
        "Optuna, over the table's cells": OptunaSearch,
        "BoTorch": BoTorchSearch,
    }
    with serve(binary) as server:
        # One more history than repeats, since each search's first timing only warms it up.
        histories = [two_batches(Leadline(server, table, seed)) for seed in range(repeats + 1)]
        ours = median_seconds(partial(Leadline, server), table, histories)
    rows = [["Leadline, through the server", f"{ours * 1000:.1f}", "1"]]
    for name, start in peers.items():
        timings = []
        for threads in sorted({1, CORES}):
            torch.set_num_threads(threads)
            timings.append(median_seconds(start, table, histories))
        rows.append([name, f"{min(timings) * 1000:.1f}", f"{min(timings) / ours:.0f}"])
    text = (
        f"From the report of two batches to the third, the median of {repeats} seeds. "
        f"A peer's time is the better of 1 and {CORES} threads."
    )
    header = ["search", "milliseconds", "times Leadline's"]
    return markdown.section(f"A batch on the {table.name} grid", text, header, rows)


def two_batches(search: Search) -> list[int]:
    first = search.ask()
    search.tell(first)
    return first + search.ask()


def median_seconds(
    start: Callable[[Table, int], Search], table: Table, histories: list[list[int]]
) -> float:
    timings = []
    for seed, cells in enumerate(histories):
        search = start(table, seed)
        began = time.perf_counter()
        search.tell(cells)
        search.ask()
        timings.append(time.perf_counter() - began)
    return statistics.median(timings[1:])


def large_grids(binary: Path, sizes: list[tuple[int, int]]) -> str:
    rows = []
    for cells, observations in sizes:
        table = hilly_table(cells)
        told = np.random.default_rng(0).choice(len(table), observations, replace=False).tolist()
        with serve(binary) as server:
            leadline = Leadline(server, table, 0)
            began = time.perf_counter()
            leadline.tell(told)
            batch = leadline.suggest()
            ours = time.perf_counter() - began
            memory = server.peak_mebibytes()
        theirs = predict_seconds(table, told)
        figures = [f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}", f"{memory:.0f}"]
        rows.append([f"{len(table):,}", f"{observations:,}", str(len(batch)), *figures])
    text = (
        "Leadline stores the observations, fits and chooses a batch. "
        f"scikit-learn {sklearn.__version__} only predicts the mean and deviation of every cell, "
        f"for two Matern 5/2 processes that are already fitted. Both may use {CORES} cores."
    )
    header = ["cells", "observations", "batch", "Leadline, s", "scikit-learn, s", "ratio"]
    return markdown.section("A batch on a large grid", text, [*header, "server's peak, MiB"], rows)


def hilly_table(cells: int) -> Table:
    """Makes a square grid with a yield curve that has ripples, and a risk that cuts its top off."""
    levels = np.linspace(0, 1, math.isqrt(cells)).round(9)
    x, y = (axis.ravel() for axis in np.meshgrid(levels, levels, indexing="ij"))
    effort = x * (1 - 0.5 * y)
    catch = (0.02 + effort) * np.exp(-2.5 * effort) * (1 + 0.03 * np.sin(23 * x) * np.sin(17 * y))
    risk = 1 / (1 + np.exp(7 - 12 * effort))
    return Table("hilly", ["x", "y"], np.column_stack([x, y]), catch, risk)


def predict_seconds(table: Table, told: list[int]) -> float:
    processes = [
        GaussianProcessRegressor(
            Matern([0.3, 0.3], nu=2.5), alpha=1e-6, optimizer=None, normalize_y=True
        ).fit(table.cells[told], values[told])
        for values in (table.objective, table.violation)
    ]

    def seconds(piece: int, cells: int) -> float:
        began = time.perf_counter()
        for start in range(0, cells, piece):
            for process in processes:
                process.predict(table.cells[start : start + piece], return_std=True)
        return time.perf_counter() - began

    fastest = min(PIECES, key=lambda piece: seconds(piece, min(len(table), max(PIECES))))
    return seconds(fastest, len(table))
