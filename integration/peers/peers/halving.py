"""Optuna with successive halving, which stops a trial that lags after its first futures."""

import math

import optuna

from peers.optuna_search import OptunaSearch
from peers.search import RandomSearch
from peers.stocks import ALL_FUTURES, LEAST_FUTURES, Stock
from peers.table import NEGLIGIBLE, RISK_LIMIT

# Where the pruner decides, by its default reduction factor of 4.
RUNGS = [LEAST_FUTURES, 4 * LEAST_FUTURES, 16 * LEAST_FUTURES]

# The standard errors by which a short run's risk may pass the limit. With none, a rule at the
# limit is stopped every other time. Of 0 to 4, this cost least on the first three stocks.
ALLOWANCE = 2.0

SETUP = (
    f"SuccessiveHalvingPruner at {RUNGS} futures, allowing {ALLOWANCE:g} standard errors of risk"
)

# A run is its round, its cell and its number of futures.
Runs = list[list[int]]


def cost(runs: Runs) -> float:
    """Counts in full runs."""
    return sum(futures for _, _, futures in runs) / ALL_FUTURES


def judge(stock: Stock, cell: int, futures: int) -> tuple[float, float]:
    """Returns the objective and the constraint, on the scales that the peers always get."""
    catch, risk = stock.simulate(cell, futures)
    error = math.sqrt(RISK_LIMIT * (1 - RISK_LIMIT) * (1 / futures - 1 / ALL_FUTURES))
    violation = math.log(max(risk / (RISK_LIMIT + ALLOWANCE * error), NEGLIGIBLE))
    return math.log(max(catch, NEGLIGIBLE * stock.table.catch.max())), violation


def run_batch(stock: Stock, trials: list[tuple[int, optuna.Trial]]) -> dict[int, int]:
    """Takes the trials through the rungs side by side, and returns the length of each by number."""
    lengths = {}
    for futures in RUNGS:
        scores = {}
        for cell, trial in trials:
            objective, violation = judge(stock, cell, futures)
            # The pruner knows no constraints, so it gets one number.
            scores[trial.number] = objective - max(violation, 0)
            trial.report(scores[trial.number], futures)
            lengths[trial.number] = futures
        # The best asks first, or else a poor trial would go on for being early.
        trials = sorted(trials, key=lambda pair: -scores[pair[1].number])
        trials = [(cell, trial) for cell, trial in trials if not trial.should_prune()]
    return lengths | {trial.number: ALL_FUTURES for _, trial in trials}


def search(stock: Stock, seed: int, cap: float) -> Runs:
    """Goes on until the best cell has had a full run, every cell is tried, or the cap is spent.

    The sampler is TPESampler, since it learns from pruned trials.
    """
    peer = OptunaSearch(stock.table, seed, tpe=True)
    peer.study.pruner = optuna.pruners.SuccessiveHalvingPruner(min_resource=LEAST_FUTURES)
    peer.enqueue(RandomSearch(stock.table, seed).ask())
    runs: Runs = []
    while peer.running:
        lengths, number = run_batch(stock, peer.running), runs[-1][0] + 1 if runs else 0
        for cell, trial in peer.running:
            futures = lengths[trial.number]
            objective, violation = judge(stock, cell, futures)
            trial.set_constraint("risk", violation)
            if futures < ALL_FUTURES:
                peer.study.tell(trial, state=optuna.trial.TrialState.PRUNED)
            else:
                peer.study.tell(trial, objective)
            runs.append([number, cell, futures])
        peer.running = []
        if not has_best(stock, runs) and cost(runs) < cap:
            peer.ask()
    return runs


def has_best(stock: Stock, runs: Runs) -> bool:
    return any(cell in stock.table.best and futures == ALL_FUTURES for _, cell, futures in runs)
