"""Shares histories out in chunks, and adds the chunks up in their own order, so that workers change nothing."""

import itertools
import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple

from faultwise._errors import InputError
from faultwise._progress import report_progress
from faultwise._simulation.experiment import Experiment
from faultwise._simulation.tally import Tally

MOST_RUNS = 10**9
_MOST_WORKERS = 1024


class Pool(NamedTuple):
    submit: Callable[..., Future[Any]]
    result: Callable[[Future[Any]], Any]
    size: int


@contextmanager
def pool_of(workers: int | None, scheduler: str | None) -> Iterator[Pool]:
    if workers is not None and not 1 <= workers <= _MOST_WORKERS:
        raise InputError(f"the number of workers must be from 1 to {_MOST_WORKERS}, not {workers}")
    if scheduler is None:
        size = workers or os.cpu_count() or 1
        with ThreadPoolExecutor(size) as threads:  # The kernel releases the interpreter's lock.
            yield Pool(threads.submit, Future.result, size)
        return
    from faultwise._simulation.cluster import cluster_at

    with cluster_at(scheduler) as cluster:
        yield Pool(cluster.submit, cluster.result, workers or cluster.threads)


def run(
    experiment: Experiment,
    runs: int,
    pool: Pool,
    activity: str = "Simulating",
    is_enough: Callable[[list[Tally]], bool] = lambda _: False,
) -> list[Tally]:
    size = experiment.chunk_size
    futures = (pool.submit(experiment.run, first, min(size, runs - first)) for first in range(0, runs, size))
    report_progress(activity, 0.0)
    waiting = deque(itertools.islice(futures, 2 * pool.size))
    try:
        tallies: list[Tally] = pool.result(waiting.popleft())
        while waiting and not is_enough(tallies):
            report_progress(activity, tallies[0].runs / runs)
            waiting.extend(itertools.islice(futures, 2 * pool.size - len(waiting)))
            for tally, more in zip(tallies, pool.result(waiting[0]), strict=True):
                tally.absorb(more)
            waiting.popleft()
        return tallies
    finally:
        for future in waiting:
            future.cancel()
