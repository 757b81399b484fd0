import os

import dask
from distributed import Client, LocalCluster
from support import BEST, HILL, hill

import leadline


def test_a_cluster_finds_the_best_cell_though_a_worker_dies(tmp_path):
    def simulate(x, y):
        try:
            (tmp_path / "died").touch(exist_ok=False)
        except FileExistsError:
            return hill(x, y)
        os._exit(1)

    # Dask then leaves it to its caller to run the dead worker's tasks again.
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        Client(cluster) as client,
    ):
        result = leadline.optimize(simulate, **HILL, executor=client.get_executor(pure=False))
    assert (tmp_path / "died").exists()
    assert (result.best.parameters, result.failed_count) == (BEST, 0)
