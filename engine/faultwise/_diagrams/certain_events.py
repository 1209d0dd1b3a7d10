"""Where the general diagram is costly, the events that are certain are written into the rules."""

import contextlib
import time
from collections.abc import Iterable, Iterator, Sequence

from faultwise._diagrams.budget import Effort, glance
from faultwise._diagrams.diagram import Diagram
from faultwise._diagrams.solver import NOTHING, Settled, Solver
from faultwise._errors import LimitError
from faultwise._model.formula import Formula
from faultwise._progress import report_progress

# So few events seldom decide whether a diagram can be built. One that keeps them serves more situations.
FEW_EVENTS = 16
_LEAST_NODES_WHEN_FREED, _GROWTH_WHEN_FREED = 1 << 19, 16


class SettledDiagram:
    """A diagram that holds while the `settled` events keep their truth, and the diagrams for when they do not."""

    def __init__(self, solver: Solver, roots: Sequence[Formula], settled: Settled, diagram: Diagram) -> None:
        self._solver, self._roots = solver, roots
        self.settled, self.diagram = dict(settled), diagram

    def freeing(self, events: Iterable[str], effort: Effort | None = None) -> Diagram:
        """A diagram that holds for any chances of these events."""
        if not (freed := {(name, self.settled[name]) for name in events if name in self.settled}):
            return self.diagram
        return self._solver.diagram(self._roots, frozenset(self.settled.items() - freed), effort)

    def one_at_a_time(self, events: Iterable[str]) -> Iterator[tuple[list[str], Diagram]]:
        """Those of the events that are settled, in groups, each with a diagram that frees it."""
        names, budget = sorted(self.settled.keys() & events), self._solver.budget
        waiting = [names[start : start + FEW_EVENTS] for start in range(0, len(names), FEW_EVENTS)]
        deadline = time.monotonic() + budget.seconds
        nodes = max(_LEAST_NODES_WHEN_FREED, _GROWTH_WHEN_FREED * len(self.diagram.high))
        while waiting:
            report_progress("Varying the certain events", 1 - sum(map(len, waiting)) / len(names))
            group, left = waiting.pop(), deadline - time.monotonic()
            try:
                yield group, self.freeing(group, Effort(left / 4, nodes) if len(group) > 1 else Effort(left))
            except LimitError as error:
                if len(group) == 1:
                    raise LimitError(
                        f"this model is solved with its certain events held fixed, and {group[0]} cannot be varied:"
                        f" {error}"
                    ) from None
                waiting += [group[: len(group) // 2], group[len(group) // 2 :]]


def certain_events_under(solver: Solver, roots: Sequence[Formula], certain: Settled) -> Settled:
    under = solver.names_under(roots) if certain else set()
    return frozenset(pair for pair in certain if pair[0] in under)


def choose_diagram(
    solver: Solver, roots: Sequence[Formula], certain: Settled, usually: Settled, effort: Effort | None = None
) -> SettledDiagram:
    """A diagram that is at hand, or the most general that is cheap. Failing that, the likeliest to be worth it.

    `certain` is what holds for sure now, and `usually` what does with no situation.
    """

    def built(settled: Settled, share: Effort | None) -> SettledDiagram:
        return SettledDiagram(solver, roots, settled, solver.diagram(roots, settled, share))

    if ready := [pair for pair in solver.in_memory(roots).items() if pair[0] <= certain]:
        return SettledDiagram(solver, roots, *ready[0])  # The oldest, whose what-ifs may be at hand too.
    if not (certain := certain_events_under(solver, roots, certain)):
        return built(NOTHING, effort)
    choices = list(dict.fromkeys([NOTHING, certain & usually, certain]))
    for settled in choices:
        if diagram := solver.on_disk(roots, settled):
            return SettledDiagram(solver, roots, settled, diagram)
    effort = effort or Effort(solver.budget.seconds)
    brief = glance(solver.budget)._replace(seconds=min(effort.seconds, glance(solver.budget).seconds))
    for settled in choices:
        with contextlib.suppress(LimitError):
            return built(settled, brief)
    likeliest = next(settled for settled in choices if len(certain - settled) <= FEW_EVENTS)
    try:
        return built(likeliest, effort)
    except LimitError:
        if likeliest == certain:
            raise
    return built(certain, effort._replace(seconds=effort.seconds / 4))


Solution = SettledDiagram  # noqa: E402, E501, F401, I001, RUF100  FORWARD
solve = choose_diagram  # noqa: E402, E501, F401, I001, RUF100  FORWARD
FEW = FEW_EVENTS  # noqa: E402, E501, F401, I001, RUF100  FORWARD
bearing_on = certain_events_under  # noqa: E402, E501, F401, I001, RUF100  FORWARD
