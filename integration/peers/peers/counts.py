"""How many simulations each search needs until it first runs the best cell."""

import math
import statistics
import sys
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from peers import botorch_search, markdown, optuna_search
from peers.cache import Cache
from peers.search import Batches, RandomSearch, Search, until_best
from peers.server import Leadline, Server
from peers.table import BATCH_SIZE, Table

SLOW_PEERS: dict[str, tuple[Callable[[Table, int], Search], str]] = {
    "Optuna": (optuna_search.OptunaSearch, optuna_search.SETUP),
    "BoTorch": (botorch_search.BoTorchSearch, botorch_search.SETUP),
}
PEERS = [*SLOW_PEERS, "random"]
BY_PLACE = "The same runs, counting the last batch only as far as the best cell."

# The batches of each seed, by search and table.
Runs = dict[tuple[str, str], dict[int, Batches]]

# Counts stand for themselves. These two sort above them: a run that met the cap, and one that
# stopped without the best cell.
CAPPED = sys.float_info.max
NEVER = math.inf


@dataclass(frozen=True)
class Plan:
    seeds: int
    slow_seeds: dict[str, int]
    cap: int
    cached_only: bool


def run_all(server: Server, tables: list[Table], plan: Plan, cache: Cache) -> Runs:
    """Goes seed by seed, so that an interrupted benchmark has covered every table alike."""
    runs: Runs = defaultdict(dict)
    for seed in range(max(plan.seeds, *plan.slow_seeds.values())):
        for table in tables:
            leadline = Leadline(server, table, seed)
            # Sorted, so that the same cells in another order do not make the cache miss.
            first = sorted(leadline.ask())
            runs["Leadline", table.name][seed] = until_best(leadline, table, first, plan.cap)
            leadline.delete()
            random = RandomSearch(table, seed)
            runs["random", table.name][seed] = until_best(random, table, first, plan.cap)

            for name, (start, setup) in SLOW_PEERS.items():
                if seed >= plan.slow_seeds[name]:
                    continue
                key = [setup, table.name, table.digest, seed, first, BATCH_SIZE, plan.cap]
                if (batches := cache.get(key)) is None and not plan.cached_only:
                    batches = until_best(start(table, seed), table, first, plan.cap)
                    cache.put(key, batches)
                    log(f"{name}, {table.name}, seed {seed}: {len(batches)} rounds")
                if batches is not None:
                    runs[name, table.name][seed] = batches
        log(f"seed {seed} is done")
    return runs


def log(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def count(batches: Batches, table: Table, cap: int, whole_batch: bool) -> float:
    """Counts the simulations up to the first best cell, or to the end of its batch."""
    cells = [cell for batch in batches for cell in batch]
    places = [place for place, cell in enumerate(cells, start=1) if cell in table.best]
    if not places:
        return CAPPED if len(cells) >= cap else NEVER
    spent = len(cells) if whole_batch else places[0]
    return spent if spent <= cap else CAPPED


def percentiles(counts: list[float]) -> tuple[float, float]:
    """Returns the median and the 95th percentile, each as the count of some run."""
    return statistics.median_low(counts), sorted(counts)[math.ceil(0.95 * len(counts)) - 1]


def describe(counts: list[float], cap: int) -> str:
    if not counts:
        return "not run"
    words = {CAPPED: f"over {cap}", NEVER: "never"}
    return " / ".join(words.get(value, f"{value:g}") for value in percentiles(counts))


def report(runs: Runs, tables: list[Table], plan: Plan) -> str:
    setups = "; ".join(setup for _, setup in SLOW_PEERS.values())
    by_batch = (
        f"Median / 95th percentile (seeds), in batches of {BATCH_SIZE} after the same first batch. "
        "The batch that holds the best cell counts whole, since its cells run side by side. "
        f"Runs are capped at {plan.cap}. Leadline is ahead of a peer if, on that peer's seeds, "
        f"its median is lower, or is equal and its 95th percentile is lower. Peers: {setups}."
    )
    return "\n".join(
        markdown.section(title, text, *compare(runs, PEERS, tables, plan.cap, whole_batch))
        for title, text, whole_batch in [
            ("Simulations until the best cell is run", by_batch, True),
            ("The best cell's place in the order of suggestions", BY_PLACE, False),
        ]
    )


def compare(
    runs: Runs, peers: list[str], tables: list[Table], cap: int, whole_batch: bool
) -> tuple[list[str], list[list[str]]]:
    rows = []
    verdicts: dict[str, list[str]] = defaultdict(list)
    for table in tables:
        counts = {
            name: {
                seed: count(batches, table, cap, whole_batch)
                for seed, batches in runs[name, table.name].items()
            }
            for name in ["Leadline", *peers]
        }
        row = [f"{describe(list(c.values()), cap)} ({len(c)})" for c in counts.values()]
        for column, peer in enumerate(peers, start=1):
            if counts[peer]:
                ours = percentiles([counts["Leadline"][seed] for seed in counts[peer]])
                theirs = percentiles(list(counts[peer].values()))
                verdict = "ahead" if ours < theirs else "level" if ours == theirs else "behind"
                verdicts[peer].append(verdict)
                if verdict != "ahead":
                    row[column] += f", Leadline {verdict}"
        rows.append([table.name, *row])
    totals = [f"{verdicts[peer].count('ahead')} of {len(verdicts[peer])}" for peer in peers]
    return ["table", "Leadline", *peers], [*rows, ["Leadline is ahead on", "", *totals]]
