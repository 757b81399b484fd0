"""The count of simulations on tables with labels, against Optuna's categorical parameters."""

from collections import defaultdict
from pathlib import Path

from peers import counts, markdown, optuna_search
from peers.cache import Cache
from peers.search import RandomSearch, until_best
from peers.server import Leadline, Server
from peers.table import BATCH_SIZE, Table

SETUPS = {"Optuna GP": optuna_search.SETUP, "Optuna TPE": optuna_search.TPE_SETUP}


def read(folder: Path) -> list[Table]:
    return [table for path in sorted(folder.glob("*.csv")) for table in Table.read_each(path)]


def run_peers(tables: list[Table], plan: counts.Plan, cache: Cache) -> counts.Runs:
    """Starts each with cells drawn at random, as Optuna does by itself."""
    runs: counts.Runs = defaultdict(dict)
    for seed in range(plan.slow_seeds["Optuna"]):
        for table in tables:
            random = RandomSearch(table, seed)
            first = random.ask()
            runs["random", table.name][seed] = until_best(random, table, first, plan.cap)
            for name, setup in SETUPS.items():
                key = [setup, table.name, table.digest, seed, first, BATCH_SIZE, plan.cap]
                if (batches := cache.get(key)) is None and not plan.cached_only:
                    search = optuna_search.OptunaSearch(table, seed, tpe=name == "Optuna TPE")
                    batches = until_best(search, table, first, plan.cap)
                    cache.put(key, batches)
                if batches is not None:
                    runs[name, table.name][seed] = batches
        counts.log(f"seed {seed} of the variants is done")
    return runs


def report(server: Server, folder: Path, plan: counts.Plan, cache: Cache) -> str:
    tables = read(folder)
    runs = run_peers(tables, plan, cache)
    for table in tables:
        for seed in range(plan.slow_seeds["Optuna"]):
            leadline = Leadline(server, table, seed)
            runs["Leadline", table.name][seed] = until_best(
                leadline, table, leadline.ask(), plan.cap
            )
            leadline.delete()
    text = (
        f"Median / 95th percentile (seeds) of the simulations until the best cell of all is run, "
        f"in whole batches of {BATCH_SIZE}, capped at {plan.cap}. Each search has its own first "
        f"batch. Peers: {'; '.join(SETUPS.values())}."
    )
    peers = [*SETUPS, "random"]
    return "\n".join(
        markdown.section(title, words, *counts.compare(runs, peers, tables, plan.cap, whole_batch))
        for title, words, whole_batch in [
            ("Tables with labels", text, True),
            ("The best cell's place on tables with labels", counts.BY_PLACE, False),
        ]
    )
