"""Optuna's TPE over a conditional space: our stocks' variants, each with its own parameter.

It needs Optuna alone, and reads the output of "stocks variants" from standard input.
"""

import argparse
import json
import math
import statistics
import sys
import warnings
from collections import defaultdict

import optuna

from peers.table import BATCH_SIZE, NEGLIGIBLE, RISK_LIMIT

# A variant, the level of Ftarget, and that of the variant's own parameter.
Cell = tuple[str, int, int]
Results = dict[Cell, tuple[float, float]]

# A search that only repeats itself is given up after so many trials for each run that it may make.
MOST_TRIALS = 3

optuna.logging.set_verbosity(optuna.logging.ERROR)
warnings.filterwarnings("ignore", category=optuna.exceptions.ExperimentalWarning)


def suggest(trial: optuna.Trial, last: dict[str, tuple[int, int]]) -> Cell:
    """Defines the space by running, as Optuna's conditional spaces are."""
    variant = trial.suggest_categorical("rule", list(last))
    ftarget, own = last[variant]
    return (
        variant,
        trial.suggest_int("Ftarget", 0, ftarget),
        trial.suggest_int(f"own of {variant}", 0, own) if own else 0,
    )


def runs_until_best(results: Results, seed: int, cap: int) -> float:
    """Counts different cells, in whole batches, until the best has been run. Repeats are free."""
    best = max(catch for catch, risk in results.values() if risk <= RISK_LIMIT)
    last = {variant: (ftarget, own) for variant, ftarget, own in sorted(results)}
    sampler = optuna.samplers.TPESampler(
        seed=seed, n_startup_trials=BATCH_SIZE, multivariate=True, group=True, constant_liar=True
    )
    study, run = optuna.create_study(direction="maximize", sampler=sampler), set[Cell]()
    while len(run) < cap and len(study.trials) < MOST_TRIALS * cap:
        batch = []
        for _ in range(BATCH_SIZE):
            trial = study.ask()
            batch.append((trial, suggest(trial, last)))
        for trial, cell in batch:
            catch, risk = results[cell]
            trial.set_constraint("risk", math.log(max(risk / RISK_LIMIT, NEGLIGIBLE)))
            study.tell(trial, catch)
            run.add(cell)
        if any(results[cell][0] == best and results[cell][1] <= RISK_LIMIT for cell in run):
            return len(run)
    return math.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=9, help="searches of each stock")
    parser.add_argument("--cap", type=int, default=80, help="runs after which one is given up")
    arguments = parser.parse_args()
    stocks: dict[str, Results] = defaultdict(dict)
    for line in sys.stdin:
        stock, variant, ftarget, own, catch, risk = json.loads(line)
        stocks[stock][variant, ftarget, own] = catch, risk
    counts = [
        runs_until_best(results, seed, arguments.cap)
        for results in stocks.values()
        for seed in range(arguments.seeds)
    ]
    print(
        f"optuna {optuna.__version__}, {len(counts)} searches, median {statistics.median(counts)}"
    )
    for most in (arguments.cap // 2, arguments.cap):
        print(f"within {most} runs, the best was run in {sum(n <= most for n in counts)}")


if __name__ == "__main__":
    main()
