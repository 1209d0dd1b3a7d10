"""Shares histories out to workers in chunks. Chunks are added up in their own order, so workers change no result."""

import itertools
import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple

from faultwise._errors import InputError
from faultwise._simulation.cluster import cluster_at
from faultwise._simulation.experiment import Experiment
from faultwise._simulation.tally import Tally
from faultwise._support.progress import report_progress

_MOST_WORKERS = 1024
_CHUNKS_PER_WORKER = 2  # One runs and one waits, so that no worker is idle.


class WorkerPool(NamedTuple):
    """Threads or a Dask cluster: how to hand in work, how to wait for its result, and how many work at once."""

    submit: Callable[..., Future[Any]]
    result: Callable[[Future[Any]], Any]
    size: int


@contextmanager
def worker_pool(workers: int | None = None, scheduler: str | None = None) -> Iterator[WorkerPool]:
    """The cluster of the Dask `scheduler`, or else threads. By default every core or cluster thread works."""
    if workers is not None and not 1 <= workers <= _MOST_WORKERS:
        raise InputError(f"the number of workers must be from 1 to {_MOST_WORKERS}, not {workers}")
    if scheduler is None:
        size = workers or os.cpu_count() or 1
        with ThreadPoolExecutor(size) as threads:  # The kernel releases the interpreter's lock.
            yield WorkerPool(threads.submit, Future.result, size)
    else:
        with cluster_at(scheduler) as cluster:
            yield WorkerPool(cluster.submit, cluster.result, workers or cluster.threads)


def run_experiment(
    experiment: Experiment,
    runs: int,
    pool: WorkerPool,
    activity: str = "Simulating",
    is_enough: Callable[[list[Tally]], bool] = lambda _: False,
) -> list[Tally]:
    """A tally for each goal, of `runs` histories, or fewer if `is_enough` says so. `activity` names the progress."""
    size = experiment.chunk_size
    # A chunk is submitted only when it is taken from this generator.
    chunks = (pool.submit(experiment.run, first, min(size, runs - first)) for first in range(0, runs, size))
    most_under_way = _CHUNKS_PER_WORKER * pool.size
    report_progress(activity, 0.0)
    under_way = deque(itertools.islice(chunks, most_under_way))
    try:
        tallies: list[Tally] = pool.result(under_way.popleft())
        while under_way and not is_enough(tallies):
            report_progress(activity, tallies[0].runs / runs)
            under_way.extend(itertools.islice(chunks, most_under_way - len(under_way)))
            for tally, more in zip(tallies, pool.result(under_way[0]), strict=True):
                tally.absorb(more)
            under_way.popleft()
        return tallies
    finally:
        for chunk in under_way:
            chunk.cancel()
