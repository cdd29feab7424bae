import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import cadsat
from cadsat.search.anneal import workers
from tests.search import brute

SATELLITE = brute.small_satellite(4, parts=4, modules=2)


def test_a_spawned_pool_gives_the_same_result(brief):
    """The objective is a term's, whose kernel has another address in each process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        remote = cadsat.optimize(SATELLITE, minimize="stack-length", executor=executor)
    assert remote.layout == cadsat.optimize(SATELLITE, minimize="stack-length").layout


def test_a_dask_cluster_finds_a_layout_in_less_time_than_its_workers_take_to_start():
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 1,
        "threads_per_worker": 1,
        "dashboard_address": None,
        "host": "127.0.0.1",
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        executor = client.get_executor(pure=False)
        result = cadsat.optimize(
            SATELLITE, minimize="poi", executor=executor, jobs=1, time_limit_s=1
        )
    assert result.verification.valid


@pytest.mark.parametrize("slow_call", [0, 1], ids=["at the start", "a worker that joins late"])
def test_compiling_does_not_use_up_the_time_limit(monkeypatch, slow_call):
    calls, usual = iter(range(10**6)), workers.warm_up

    def slow():
        time.sleep(1 if next(calls) == slow_call else 0)
        usual()

    monkeypatch.setattr(workers, "warm_up", slow)
    with ThreadPoolExecutor(1) as executor:
        result = cadsat.optimize(
            SATELLITE, minimize="poi", executor=executor, jobs=1, time_limit_s=0.5
        )
    assert result.verification.valid
