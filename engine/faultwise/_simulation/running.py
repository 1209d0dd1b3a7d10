"""Shares histories out in chunks, and adds the chunks up in their own order, so that workers change nothing."""

import itertools
import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

from faultwise._errors import InputError
from faultwise._progress import report_progress
from faultwise._simulation.experiment import Experiment
from faultwise._simulation.tally import Tally

_MOST_WORKERS = 1024


class Pool(NamedTuple):
    executor: Executor
    size: int


@contextmanager
def pool_of(workers: int | None, scheduler: str | None) -> Iterator[Pool]:
    if workers is not None and not 1 <= workers <= _MOST_WORKERS:
        raise InputError(f"the number of workers must be from 1 to {_MOST_WORKERS}, not {workers}")
    if scheduler is None:
        size = workers or os.cpu_count() or 1
        with ThreadPoolExecutor(size) as threads:  # The kernel releases the interpreter's lock.
            yield Pool(threads, size)
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a Dask cluster needs an optional package: pip install distributed") from None
    try:
        client = Client(scheduler, timeout=5, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"the Dask scheduler at {scheduler} cannot be reached: {error}") from None
    with client:
        if not (size := sum(client.nthreads().values())):
            raise InputError(f"the Dask scheduler at {scheduler} has no workers")
        yield Pool(client.get_executor(pure=False), workers or size)


def run(
    experiment: Experiment,
    runs: int,
    pool: Pool,
    activity: str = "Simulating",
    is_enough: Callable[[list[Tally]], bool] = lambda _: False,
) -> list[Tally]:
    size = experiment.chunk_size
    futures = (pool.executor.submit(experiment.run, first, min(size, runs - first)) for first in range(0, runs, size))
    report_progress(activity, 0.0)
    waiting = deque(itertools.islice(futures, 2 * pool.size))
    try:
        tallies: list[Tally] = waiting.popleft().result()
        while waiting and not is_enough(tallies):
            report_progress(activity, tallies[0].runs / runs)
            waiting.extend(itertools.islice(futures, 2 * pool.size - len(waiting)))
            for tally, more in zip(tallies, waiting[0].result(), strict=True):
                tally.absorb(more)
            waiting.popleft()
        return tallies
    finally:
        for future in waiting:
            future.cancel()
