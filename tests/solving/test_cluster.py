"""A real Dask cluster on loopback."""

import os

import numpy as np
import pytest

import unitcommit as uc
from unitcommit.cli.main import main

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow


@pytest.fixture
def client():
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        distributed.Client(cluster) as connected,
    ):
        yield connected


def test_a_killed_worker_loses_nothing(client):
    base = uc.kazarlis()
    demand = base.demand * np.random.default_rng(1).uniform(0.85, 1.0, (40, 24))
    victim = next(iter(client.run(os.getpid).values()))
    stream = uc.solve_stream(base, demand=demand, generations=30, executor=client)
    first = next(stream)
    os.kill(victim, 9)
    results = uc.Results([first, *stream])
    assert np.array_equal(results.power, uc.solve_many(base, demand=demand, generations=30).power)
    assert victim not in client.run(os.getpid).values()


def test_batch_on_a_scheduler(client, tmp_path):
    arguments = [
        "batch",
        "kazarlis-10",
        "kazarlis-20",
        "-o",
        str(tmp_path),
        "--scheduler",
        client.scheduler.address,
    ]
    assert main(arguments) == 0
    assert uc.check(uc.kazarlis(20), tmp_path / "kazarlis-20.json") == []
