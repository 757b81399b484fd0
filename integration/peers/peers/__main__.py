"""The command line."""

import argparse
from pathlib import Path

import torch

from peers import counts, short_runs, speed, variants
from peers.cache import Cache
from peers.server import serve
from peers.table import Table


def size(text: str) -> tuple[int, int]:
    """Reads CELLS:OBSERVATIONS."""
    cells, observations = text.split(":")
    return int(cells), int(observations)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="integration/peers/run",
        description="Compares Leadline with its peers, and prints Markdown tables.",
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    add = parser.add_argument
    add("--binary", type=Path, required=True, help="the leadline program")
    add("--stocks", type=Path, required=True, help="the program that simulates our own stocks")
    add("--tables", type=Path, required=True, help="a folder of tidy CSV tables")
    add("--cache", type=Path, required=True, help="the folder for the peers' finished runs")
    add("--only", choices=["counts", "variants", "short-runs", "speed"], help="run one part alone")
    add("--seeds", type=int, default=200, help="seeds for Leadline and random search")
    add("--optuna-seeds", type=int, default=10, help="seeds for Optuna")
    add("--botorch-seeds", type=int, default=10, help="seeds for BoTorch")
    add("--cap", type=int, default=80, help="simulations after which a run is given up")
    add("--cached", action="store_true", help="start no run of a slow peer; use what is cached")
    add("--repeats", type=int, default=5, help="timings of each batch on the cod grid")
    add(
        "--sizes",
        type=size,
        nargs="+",
        metavar="CELLS:OBSERVATIONS",
        default=[(100_000, 200), (1_000_000, 200), (1_000_000, 1000), (1_000_000, 2000)],
        help="the large grids to time",
    )
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    tables = [Table.read(path) for path in sorted(arguments.tables.glob("*.csv"))]
    if not tables:
        raise SystemExit(f"{arguments.tables} has no CSV files")
    cache, threads = Cache(arguments.cache), torch.get_num_threads()
    # The peers' matrices are too small to gain from threads.
    torch.set_num_threads(1)
    plan = counts.Plan(
        seeds=arguments.seeds,
        slow_seeds={"Optuna": arguments.optuna_seeds, "BoTorch": arguments.botorch_seeds},
        cap=arguments.cap,
        cached_only=arguments.cached,
    )
    if arguments.only in (None, "counts"):
        with serve(arguments.binary) as server:
            runs = counts.run_all(server, tables, plan, cache)
        print(counts.report(runs, tables, plan), flush=True)
    if arguments.only in (None, "variants"):
        with serve(arguments.binary) as server:
            print(variants.report(server, arguments.tables / "variants", plan, cache), flush=True)
    if arguments.only in (None, "short-runs"):
        with serve(arguments.binary) as server:
            print(short_runs.report(server, arguments.stocks, plan, cache), flush=True)
    if arguments.only in (None, "speed"):
        if arguments.only:
            torch.set_num_threads(threads)
        cod = Table.read(arguments.tables / "cod.csv")
        print(speed.small_grid(arguments.binary, cod, arguments.repeats), flush=True)
        print(speed.large_grids(arguments.binary, arguments.sizes))


if __name__ == "__main__":
    main()
