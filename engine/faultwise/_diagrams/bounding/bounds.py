"""Proven bounds on probabilities whose exact diagram is out of reach."""

import time
from collections.abc import Mapping, Sequence
from functools import partial

from faultwise._diagrams.bounding.heuristics import Pair
from faultwise._diagrams.bounding.narrowing import KeepDiagram, narrowed
from faultwise._diagrams.bounding.truncation import RangeSearch
from faultwise._diagrams.budget import Budget, node_capacity, outgrown, usable_mb
from faultwise._diagrams.building.construction import prepare
from faultwise._diagrams.workers import as_finished
from faultwise._errors import LimitError
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula
from faultwise._progress import report_progress

_NODES_KEPT = (1 << 8, 1 << 13, 1 << 15, 1 << 17, 1 << 19)
_CASES_KEPT = (1 << 12, 1 << 15, 1 << 17, 1 << 19)
_COARSE_SECONDS = 20.0
_SMALLEST_CAPACITY = 1 << 19
_NO_BOUNDS = (0.0, 1.0)
_CLOSE, _NARROW, _ROUNDING = 1.01, 1e-4, 1e-12


def bound(
    rules: Sequence[Rule],
    roots: Sequence[Formula],
    chances: Mapping[str, Pair],
    budget: Budget,
    least_seconds: float = _COARSE_SECONDS,
    keep: KeepDiagram | None = None,
) -> list[Pair]:
    """Each root's lower and upper bound, in about half the time limit.

    Simpler circuits do best on deep rules, and pruned diagrams on wide ones; those follow if the bounds are loose.
    A wide mesh goes straight to its likeliest cases.
    """
    started = time.monotonic()
    certain = {name: not absent for name, (occurred, absent) in chances.items() if not (occurred and absent)}
    circuit, parts = prepare(rules, roots, certain)
    is_tabled = circuit.is_mostly_mesh and circuit.mesh_among(circuit.steps).suits_cases
    best, handover = [], started + (0 if is_tabled else budget.seconds / 3)
    for done, root in enumerate(circuit.roots):
        share = (handover - time.monotonic()) / (len(roots) - done)
        best.append(
            narrowed(circuit, root, chances, budget, time.monotonic() + share, keep) if share > 0 else _NO_BOUNDS
        )
    search = RangeSearch(circuit, parts, chances, max(_SMALLEST_CAPACITY, node_capacity(budget)))
    deadline, sizes = started + budget.seconds / 2, _CASES_KEPT if is_tabled else _NODES_KEPT
    try:
        for nodes in sizes if any(upper > _CLOSE * lower for lower, upper in best) else ():
            started = time.monotonic()
            (found,) = as_finished(
                [partial(search.ranges, nodes)],
                threads=1,
                variables=2 * len(chances),
                deadline=max(deadline, started + least_seconds) if nodes == sizes[0] else deadline,
                tick=partial(report_progress, "Narrowing the bounds"),
            )
            best = [(max(a[0], b.lower[0]), min(a[1], b.upper[0])) for a, b in zip(best, found, strict=True)]
            if is_tabled and all(upper - lower <= _NARROW * min(lower, 1 - upper) for lower, upper in best):
                break
            if all(ends.lower == ends.upper for ends in found) or 3 * time.monotonic() - 2 * started > deadline:
                break
    except (TimeoutError, MemoryError):
        if set(best) == {_NO_BOUNDS} and usable_mb(budget) < budget.memory_mb:
            raise outgrown("the exact answer or bounds", budget) from None
        if set(best) == {_NO_BOUNDS}:
            raise LimitError(
                "neither the exact answer nor bounds fit the limits; raise --time-limit or --memory-limit"
            ) from None
    finally:
        search.stop.set()
    return [(lower * (1 - _ROUNDING), min(1.0, upper * (1 + _ROUNDING))) for lower, upper in best]
