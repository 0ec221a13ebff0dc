import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import rmhb
from comparisons import sweep
from mhbsym import System
from tests.examples import DUFFING


@pytest.fixture(scope="module", params=["processes", "dask"])
def executor(request):
    if request.param == "processes":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool
        return
    distributed = pytest.importorskip("distributed")
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "n_workers": 2,
        "threads_per_worker": 1,
    }
    with distributed.LocalCluster(**local) as cluster, distributed.Client(cluster) as client:
        yield client.get_executor()


def test_results_are_the_same_however_the_work_is_split(executor):
    system = System(DUFFING)
    assert sweep(system, 1, range(1, 500), executor=executor).table.equals(
        sweep(system, 1, range(1, 500)).table
    )
    for nodes, starts in ((40, 11_000), (20, 300)):
        options = {"sampling": rmhb.UniformGrid(nodes), "starts": starts, "seed": 3}
        split, whole = (
            rmhb.roots(system, 1, executor=executor, **options),
            rmhb.roots(system, 1, **options),
        )
        assert np.array_equal(split.points, whole.points)
        assert [root.share for root in split.roots] == [root.share for root in whole.roots]
