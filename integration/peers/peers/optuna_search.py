"""Optuna's samplers with a constraint, asked for a batch of running trials."""

import math
import warnings
from fractions import Fraction
from typing import Any

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, IntDistribution

from peers.table import BATCH_SIZE, Floats, Table

SETUP = f"optuna {optuna.__version__}, deterministic GPSampler over the table's cells"
TPE_SETUP = f"optuna {optuna.__version__}, multivariate TPESampler over the table's cells"

optuna.logging.set_verbosity(optuna.logging.ERROR)
warnings.filterwarnings("ignore", category=optuna.exceptions.ExperimentalWarning)


def lattice(values: Floats) -> list[int]:
    """Counts values in the largest step that divides them all, which keeps their distances."""
    exact = [Fraction(value).limit_denominator(10**6) for value in values - values.min()]
    scale = math.lcm(*(fraction.denominator for fraction in exact))
    step = math.gcd(*(int(fraction * scale) for fraction in exact)) or 1
    return [int(fraction * scale) // step for fraction in exact]


class TableSampler(optuna.samplers.GPSampler):
    """GPSampler with its acquisition maximized over the cells that are left.

    The stock optimizer searches a box. It would propose cells that a ragged table lacks, and
    cells that have been run, and be charged for them. Its source invites this override.
    """

    cells: list[dict[str, int]]
    left: list[int]
    normalized: Floats | None = None

    def _optimize_acqf(self, acqf: Any, best_params: Any) -> Floats:
        if self.normalized is None:
            self.normalized = acqf.search_space.get_normalized_params(self.cells, self.cells)
        choices = self.normalized[self.left]
        best: Floats = choices[np.argmax(acqf.eval_acqf_no_grad(choices))]
        return best


class TableTPESampler(optuna.samplers.TPESampler):
    """TPESampler with its candidates drawn from the cells that are left, for the same reasons.

    They are drawn by the density of the good trials, as its own are.
    """

    cells: list[dict[str, int]]
    left: list[int]

    def _compute_acquisition_func(self, samples: Any, mpe_below: Any, mpe_above: Any) -> Floats:
        left = {name: np.array([self.cells[i][name] for i in self.left], float) for name in samples}
        log_density = mpe_below.log_pdf(left)
        weights = np.exp(log_density - log_density.max())
        drawn = self._rng.rng.choice(len(weights), self._n_ei_candidates, p=weights / weights.sum())
        # The caller picks from this very dictionary.
        samples.update({name: values[drawn] for name, values in left.items()})
        scores: Floats = super()._compute_acquisition_func(samples, mpe_below, mpe_above)
        return scores


class OptunaSearch:
    """Uses GPSampler, or TPESampler. With stock, the first keeps its own optimizer, which needs a
    full grid."""

    def __init__(self, table: Table, seed: int, stock: bool = False, tpe: bool = False) -> None:
        self.table = table
        columns = dict(zip(table.parameters, map(lattice, table.cells.T), strict=True))
        self.space: dict[str, BaseDistribution] = {
            name: CategoricalDistribution(range(max(column) + 1))
            if name in table.labels
            else IntDistribution(0, max(column))
            for name, column in columns.items()
        }
        self.cells = [{name: columns[name][i] for name in columns} for i in range(len(table))]
        self.left = list(range(len(table)))
        self.running: list[tuple[int, optuna.Trial]] = []

        kind = optuna.samplers.GPSampler if stock else TableSampler
        sampler = (
            TableTPESampler(seed=seed, n_startup_trials=BATCH_SIZE)
            if tpe
            else kind(seed=seed, n_startup_trials=BATCH_SIZE, deterministic_objective=True)
        )
        if isinstance(sampler, TableSampler | TableTPESampler):
            sampler.cells, sampler.left = self.cells, self.left
        self.study = optuna.create_study(direction="maximize", sampler=sampler)

    def ask(self) -> list[int]:
        return [self.start() for _ in range(min(BATCH_SIZE, len(self.left)))]

    def start(self) -> int:
        trial = self.study.ask(self.space)
        cell = self.cells.index(trial.params)
        self.running.append((cell, trial))
        if cell in self.left:
            self.left.remove(cell)
        return cell

    def enqueue(self, cells: list[int]) -> None:
        """Starts a trial for each cell that has none."""
        for cell in cells:
            if cell in self.left:
                self.study.enqueue_trial(self.cells[cell])
                self.start()

    def tell(self, cells: list[int]) -> None:
        self.enqueue(cells)
        for cell, trial in self.running:
            trial.set_constraint("risk", float(self.table.violation[cell]))
            self.study.tell(trial, float(self.table.objective[cell]))
        self.running = []
