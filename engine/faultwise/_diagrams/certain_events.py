"""Chooses which certain events to write into the rules as constants.

An event is certain if its probability is 0 or 1. As a variable it lets one diagram, the general one, serve every
situation. Where that diagram is costly, the event is settled instead: if A is certain, "(A or B) and C" is just C. To
say what a change of a settled event would do, a further diagram frees it again.
"""

import contextlib
import time
from collections.abc import Iterable, Iterator, Sequence

from faultwise._diagrams.budget import Effort, glance
from faultwise._diagrams.diagram import Diagram
from faultwise._diagrams.solver import NONE_SETTLED, Settled, Solver
from faultwise._errors import LimitError
from faultwise._model.formula import Formula
from faultwise._support.progress import report_progress

# So few events seldom decide whether a diagram can be built. One that keeps them serves more situations.
FEW_EVENTS = 16
# A diagram that frees a group of events may take this many nodes, or this many times those of the settled diagram.
_LEAST_NODES_WHEN_FREED = 1 << 19
_GROWTH_WHEN_FREED = 16


class SettledDiagram:
    """A diagram that holds while the `settled` events keep their truth, and the diagrams for when they do not."""

    def __init__(self, solver: Solver, roots: Sequence[Formula], settled: Settled, diagram: Diagram) -> None:
        self._solver = solver
        self._roots = roots
        self.settled = dict(settled)
        self.diagram = diagram

    def freeing(self, events: Iterable[str], effort: Effort | None = None) -> Diagram:
        """A diagram that holds for any chances of these events."""
        freed = {(name, self.settled[name]) for name in events if name in self.settled}
        if not freed:
            return self.diagram
        return self._solver.diagram(self._roots, frozenset(self.settled.items() - freed), effort)

    def freeing_in_groups(self, events: Iterable[str]) -> Iterator[tuple[list[str], Diagram]]:
        """Those of the events that are settled, in groups, each with a diagram that frees it.

        A group whose diagram does not fit is halved. Raises `LimitError` if even a single event cannot be freed.
        """
        names = sorted(self.settled.keys() & events)
        groups = [names[start : start + FEW_EVENTS] for start in range(0, len(names), FEW_EVENTS)]
        deadline = time.monotonic() + self._solver.budget.seconds
        nodes = max(_LEAST_NODES_WHEN_FREED, _GROWTH_WHEN_FREED * len(self.diagram.high))
        while groups:
            report_progress("Varying the certain events", 1 - sum(map(len, groups)) / len(names))
            group = groups.pop()
            seconds_left = deadline - time.monotonic()
            effort = Effort(seconds_left / 4, nodes) if len(group) > 1 else Effort(seconds_left)
            try:
                yield group, self.freeing(group, effort)
            except LimitError as error:
                if len(group) == 1:
                    raise LimitError(
                        f"this model is solved with its certain events held fixed, and {group[0]} cannot be varied:"
                        f" {error}"
                    ) from None
                middle = len(group) // 2
                groups += [group[:middle], group[middle:]]


def certain_events_under(solver: Solver, roots: Sequence[Formula], certain: Settled) -> Settled:
    """Those of the certain events that the roots rest on."""
    if not certain:
        return NONE_SETTLED
    under = solver.names_under(roots)
    return frozenset((name, truth) for name, truth in certain if name in under)


def choose_diagram(
    solver: Solver, roots: Sequence[Formula], certain: Settled, usually: Settled, effort: Effort | None = None
) -> SettledDiagram:
    """A diagram of the roots that holds now, with as few events settled as is affordable.

    `certain` is what holds for sure now, and `usually` what does with no situation. The choices are to settle nothing,
    what is certain both usually and now, or all that is certain. A diagram that is at hand comes first, then the most
    general that is cheap, and only then is the whole effort spent on one.
    """

    def built(settled: Settled, share: Effort | None) -> SettledDiagram:
        return SettledDiagram(solver, roots, settled, solver.diagram(roots, settled, share))

    # The oldest is taken, since the diagrams that free its events may be at hand too.
    for settled, ready in solver.in_memory(roots).items():
        if settled <= certain:
            return SettledDiagram(solver, roots, settled, ready)

    certain = certain_events_under(solver, roots, certain)
    if not certain:
        return built(NONE_SETTLED, effort)
    choices = list(dict.fromkeys([NONE_SETTLED, certain & usually, certain]))
    for settled in choices:
        if stored := solver.on_disk(roots, settled):
            return SettledDiagram(solver, roots, settled, stored)

    effort = effort or Effort(solver.budget.seconds)
    cheap = glance(solver.budget)
    for settled in choices:
        with contextlib.suppress(LimitError):
            return built(settled, Effort(min(effort.seconds, cheap.seconds), cheap.nodes))

    most_promising = next(settled for settled in choices if len(certain - settled) <= FEW_EVENTS)
    if most_promising == certain:
        return built(certain, effort)
    with contextlib.suppress(LimitError):
        return built(most_promising, effort)
    return built(certain, effort._replace(seconds=effort.seconds / 4))
