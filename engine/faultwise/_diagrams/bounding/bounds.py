"""Proven bounds on probabilities whose exact diagram is out of reach.

Simpler circuits (`narrowing`) do best on deep rules, and go first. Truncated diagrams (`truncation`) do best on wide
ones, and follow if the bounds are still loose. At each end the narrower result counts.
"""

import time
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TypeAlias

from faultwise._diagrams.bounding.narrowing import KeepDiagram, narrowed
from faultwise._diagrams.bounding.truncation import PairBounds, Truncation
from faultwise._diagrams.budget import Budget, lacks_address_space, node_capacity, outgrown
from faultwise._diagrams.building.construction import prepare
from faultwise._diagrams.circuits.circuit import Circuit
from faultwise._diagrams.diagram import Pair
from faultwise._diagrams.workers import as_finished
from faultwise._errors import LimitError
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula
from faultwise._support.progress import report_progress

_Interval: TypeAlias = tuple[float, float]  # a lower and an upper bound

# The sizes to which diagrams, or tables of cases, are truncated, one after another.
_NODES_KEPT = (1 << 8, 1 << 13, 1 << 15, 1 << 17, 1 << 19)
_CASES_KEPT = (1 << 12, 1 << 15, 1 << 17, 1 << 19)
_COARSEST_SECONDS = 20.0
_SMALLEST_CAPACITY = 1 << 19
_NO_BOUNDS = (0.0, 1.0)
# Bounds within this ratio need no truncation. Those of a mesh are refined until the gap is the second share.
_CLOSE_RATIO = 1.01
_NARROW_SHARE = 1e-4
_ROUNDING = 1e-12


def bound(
    rules: Sequence[Rule],
    roots: Sequence[Formula],
    chances: Mapping[str, Pair],
    budget: Budget,
    least_seconds: float = _COARSEST_SECONDS,
    keep: KeepDiagram | None = None,
) -> list[_Interval]:
    """A lower and an upper bound on the probability of each root, in about half the time limit.

    The coarsest truncation gets `least_seconds` even if the time is up. `keep` is shown each diagram of a simpler
    circuit. Raises `LimitError` if nothing at all could be proved.
    """
    started = time.monotonic()
    circuit, parts = prepare(rules, roots, _certain_events(chances))
    is_wide_mesh = circuit.is_mostly_mesh and circuit.widest_mesh(circuit.mesh_gates).suits_cases
    if is_wide_mesh:  # It goes straight to its likeliest cases.
        best = [_NO_BOUNDS] * len(roots)
    else:
        best = _from_simpler_circuits(circuit, chances, budget, started + budget.seconds / 3, keep)

    if any(upper > _CLOSE_RATIO * lower for lower, upper in best):
        truncation = Truncation(circuit, parts, chances, max(_SMALLEST_CAPACITY, node_capacity(budget)))
        sizes = _CASES_KEPT if is_wide_mesh else _NODES_KEPT
        try:
            for finer in _ever_finer(truncation, sizes, len(chances), started + budget.seconds / 2, least_seconds):
                best = [_narrower(interval, other) for interval, other in zip(best, finer, strict=True)]
                if is_wide_mesh and all(map(_is_narrow, best)):
                    break
        except (TimeoutError, MemoryError):
            if set(best) == {_NO_BOUNDS}:
                raise _nothing_fits(budget) from None
        finally:
            truncation.stop.set()
    return [(lower * (1 - _ROUNDING), min(1.0, upper * (1 + _ROUNDING))) for lower, upper in best]


def _certain_events(chances: Mapping[str, Pair]) -> dict[str, bool]:
    """The events whose probability is 0 or 1, each with its truth."""
    return {name: absent == 0 for name, (occurred, absent) in chances.items() if occurred == 0 or absent == 0}


def _from_simpler_circuits(
    circuit: Circuit, chances: Mapping[str, Pair], budget: Budget, deadline: float, keep: KeepDiagram | None
) -> list[_Interval]:
    """Each root in turn gets an equal share of the time that is left."""
    intervals = []
    for done, root in enumerate(circuit.roots):
        share = (deadline - time.monotonic()) / (len(circuit.roots) - done)
        if share > 0:
            intervals.append(narrowed(circuit, root, chances, budget, time.monotonic() + share, keep))
        else:
            intervals.append(_NO_BOUNDS)
    return intervals


def _ever_finer(
    truncation: Truncation, sizes: Sequence[int], events: int, deadline: float, least_seconds: float
) -> Iterator[list[PairBounds]]:
    """The roots' bounds at each size, until they are exact or the next size would not finish in time."""
    for size in sizes:
        started = time.monotonic()
        (bounds,) = as_finished(
            [partial(truncation.root_bounds, size)],
            threads=1,
            variables=2 * events,
            deadline=max(deadline, started + least_seconds) if size == sizes[0] else deadline,
            tick=partial(report_progress, "Narrowing the bounds"),
        )
        yield bounds
        seconds = time.monotonic() - started
        if all(root.is_exact for root in bounds) or time.monotonic() + 2 * seconds > deadline:
            return


def _narrower(interval: _Interval, other: PairBounds) -> _Interval:
    lower, upper = interval
    (other_lower, _), (other_upper, _) = other
    return max(lower, other_lower), min(upper, other_upper)


def _is_narrow(interval: _Interval) -> bool:
    lower, upper = interval
    return upper - lower <= _NARROW_SHARE * min(lower, 1 - upper)


def _nothing_fits(budget: Budget) -> LimitError:
    if lacks_address_space(budget):
        return outgrown("the exact answer or bounds", budget)
    return LimitError("neither the exact answer nor bounds fit the limits; raise --time-limit or --memory-limit")
