"""Simulating on a Dask cluster, and what happens if that cannot do the work. The test starts it, on loopback."""

import sys

import distributed
import pytest

import faultwise
from faultwise._simulation import cluster
from faultwise._simulation.kernels import plain

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}


@pytest.fixture
def local(monkeypatch):
    monkeypatch.setattr(cluster, "_WATCH_EVERY_SECONDS", 0.02)
    monkeypatch.setattr(cluster, "_SECONDS_WITHOUT_WORKERS", 0.05)
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", **LOOPBACK
    ) as local:
        yield local


def simulate(local, **options):
    return faultwise.simulate(faultwise.load("bridge"), scheduler=local.scheduler_address, **options)


def test_a_cluster_changes_nothing(local):
    assert simulate(local, runs=1000) == faultwise.simulate(faultwise.load("bridge"), runs=1000)


@pytest.mark.sweep
@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
def test_workers_in_other_processes_change_nothing():
    model = faultwise.load("bridge")
    options = {"runs": 90_001, "seed": 5, "situation": faultwise.Situation(observed=["outage"])}
    alone = faultwise.simulate(model, workers=1, **options)
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as processes:
        assert faultwise.simulate(model, scheduler=processes.scheduler_address, **options) == alone


def test_a_scheduler_without_faultwise_or_with_another_version(local, monkeypatch):
    monkeypatch.setattr(faultwise, "__version__", "0.0.1")
    with pytest.raises(faultwise.InputError, match=r"scheduler at .* does not have Faultwise .*reports: 0\.0\.1"):
        simulate(local)
    monkeypatch.setitem(sys.modules, "faultwise._simulation.experiment", None)
    with pytest.raises(faultwise.InputError, match=r"does not have Faultwise .*import of faultwise"):
        simulate(local)


def test_a_worker_without_faultwise(local, monkeypatch):
    probes = iter([cluster._probe(), lambda: "No module named 'faultwise'"])
    monkeypatch.setattr(cluster, "_probe", lambda: next(probes))
    with pytest.raises(faultwise.InputError, match=r"worker at .* does not have Faultwise .*No module named"):
        simulate(local)


def test_workers_that_leave_end_the_wait(local):
    def leave(activity, fraction):
        if (activity, fraction) == ("Simulating", 0):
            local.sync(local.workers[0].close)

    with faultwise.watch_progress(leave), pytest.raises(faultwise.InputError, match="lost all its workers"):
        simulate(local)


def test_a_fault_on_a_worker_is_a_message(local, monkeypatch):
    monkeypatch.setattr(plain, "run_histories", lambda *_: 1 / 0)
    with pytest.raises(faultwise.InputError, match="failed: division by zero"):
        simulate(local)
