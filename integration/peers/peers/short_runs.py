"""What short runs cost on our own stocks, against Optuna with successive halving."""

import itertools
import statistics
from pathlib import Path

from leadline.v1 import study_pb2
from peers import counts, halving, markdown, optuna_search
from peers.cache import Cache
from peers.halving import Runs, cost, has_best
from peers.server import Leadline, Server
from peers.stocks import ALL_FUTURES, LEAST_FUTURES, Simulator, Stock
from peers.table import BATCH_SIZE

# In full runs: more than a search without short runs costs.
CAP = 30


def run_leadline(server: Server, stock: Stock, seed: int) -> Runs:
    """Goes on until the search stops by itself."""
    iterations = study_pb2.Iterations(full=ALL_FUTURES, min=LEAST_FUTURES)
    leadline = Leadline(server, stock.table, seed, iterations)
    runs: Runs = []
    for number in itertools.count():
        batch = [
            (stock.table.find(leadline.values(c)), c.iterations) for c in leadline.candidates()
        ]
        if not batch:
            break
        leadline.report([leadline.observation(c, *stock.simulate(c, n), n) for c, n in batch])
        runs += [[number, cell, futures] for cell, futures in batch]
    leadline.delete()
    return runs


def until_best(stock: Stock, runs: Runs) -> Runs | None:
    """Returns the runs up to the end of the round with the best cell's full run, if it has one."""
    last = next((run[0] for run in runs if has_best(stock, [run])), None)
    return None if last is None else [run for run in runs if run[0] <= last]


def elapsed(runs: Runs) -> float:
    """Adds up the longest run of each round."""
    rounds = itertools.groupby(runs, key=lambda run: run[0])
    return sum(max(run[2] for run in group) for _, group in rounds) / ALL_FUTURES


def run_peer(stock: Stock, plan: counts.Plan, cache: Cache) -> list[Runs]:
    searches = []
    for seed in range(plan.slow_seeds["Optuna"]):
        key = [optuna_search.TPE_SETUP, halving.SETUP, stock.table.digest, seed, BATCH_SIZE, CAP]
        if (runs := cache.get(key)) is None and not plan.cached_only:
            runs = halving.search(stock, seed, CAP)
            cache.put(key, runs)
        if runs is not None:
            searches.append(runs)
    return searches


def describe(stock: Stock, searches: list[Runs]) -> list[str]:
    """Gives the searches that reach the best cell, and the cost and elapsed time until then."""
    reached = [until_best(stock, runs) for runs in searches]
    within = [runs for runs in reached if runs and cost(runs) <= CAP]
    misses = [counts.CAPPED] * (len(reached) - len(within))
    times = [elapsed(runs) for runs in within] + misses
    return [
        f"{len(within)} of {len(searches)}",
        counts.describe([round(cost(runs), 1) for runs in within] + misses, CAP),
        f"{statistics.median_low(times):.1f}" if len(within) > len(misses) else "",
    ]


def report(server: Server, program: Path, plan: counts.Plan, cache: Cache) -> str:
    rows = []
    with Simulator(program) as simulator:
        for name in simulator.names:
            stock = simulator.stock(name)
            ours = [run_leadline(server, stock, seed) for seed in range(plan.slow_seeds["Optuna"])]
            to_stop = f"{statistics.mean(map(cost, ours)):.1f}"
            rows.append(
                [
                    name,
                    to_stop,
                    *describe(stock, ours),
                    *describe(stock, run_peer(stock, plan, cache)),
                ]
            )
            counts.log(f"the short runs of {name} are done")
    text = (
        "In full runs. First is the mean cost until Leadline stops by itself. Then, searches "
        f"that give the best cell a full run for at most {CAP}, and to the end of that round the "
        "median / 95th percentile of the cost and the median of the elapsed time. "
        f"Peer: {optuna_search.TPE_SETUP}; {halving.SETUP}. "
        "It pays only for a trial's longest run, and Leadline for each."
    )
    columns = [
        f"{who}: {what}"
        for who in ["Leadline", "Optuna"]
        for what in ["finds it", "cost", "elapsed"]
    ]
    return markdown.section("Short runs", text, ["stock", "Leadline stops at", *columns], rows)
