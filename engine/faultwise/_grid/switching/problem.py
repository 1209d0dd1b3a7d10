"""What a switching plan starts from, and what makes a state safe."""

from collections.abc import Collection, Sequence

from faultwise._grid.standing import Standing
from faultwise._model.grid.supply import Supply


class Problem:
    """The state after protection, with the tripped switches open.

    `faults` are points that must stay dead. The `fixed` joints may not be operated. The `isolating` ones must be
    opened, to free the `freed` points for work.
    """

    def __init__(
        self,
        standing: Standing,
        closed: Sequence[bool],
        faults: Collection[int],
        fixed: Collection[int],
        barriers: Collection[int],
        freed: Collection[int] = (),
    ) -> None:
        self.wiring = wiring = standing.wiring
        self.closed, self.faults, self.barriers, self.freed = closed, faults, barriers, set(freed)
        self.fixed = {*fixed, *standing.locked}
        self.start = self.supply_with(closed)
        # What is overloaded already may stay so, but gets no more.
        self.capacities_kw = [joint.capacity_kw for joint in wiring.joints]
        self.overloaded = self.start.overloaded(self.capacities_kw) if wiring.is_rated else []
        for joint in self.overloaded:
            self.capacities_kw[joint] = self.start.flows_kw[joint]
        border = (pair for point in self.freed for pair in wiring.neighbours[point])
        self.isolating = sorted(joint for joint, beyond in border if closed[joint] and beyond not in self.freed)
        # The search starts once they are open.
        self.isolated = list(closed)
        for joint in self.isolating:
            self.isolated[joint] = False
        self.remaining = self.supply_with(self.isolated) if self.isolating else self.start
        self.kept = {point for point in wiring.loads_at if point in self.remaining.live}
        self.barred = set(
            wiring.reach([*faults, *freed], lambda joint: self.isolated[joint] and not self.can_move(joint))
        )

    @classmethod
    def of(cls, standing: Standing, freed: Collection[int] = ()) -> "Problem":
        """A switch that may not close is planned with, unless it is sure not to."""
        closed = list(standing.closed)
        for joint in (*standing.supply.tripped, *standing.unlocated):
            closed[joint] = False
        jammed = [joint for joint, chance in standing.close_chances.items() if not chance]
        return cls(standing, closed, {*standing.faults, *standing.suspects}, jammed, standing.barriers, freed)

    def can_move(self, joint: int) -> bool:
        return bool(self.wiring.joints[joint].switch) and joint not in self.fixed

    def supply_with(self, closed: Sequence[bool]) -> Supply:
        return Supply(self.wiring, closed, self.faults, self.barriers)

    def is_safe(self, supply: Supply) -> bool:
        """No fault is live, no new loop is closed, and nothing is overloaded."""
        if supply.tripped or not all(self.closed[joint] for joint in supply.sweep.in_loops):
            return False
        return not (self.wiring.is_rated and supply.overloaded(self.capacities_kw))

    def is_an_end(self, supply: Supply) -> bool:
        return self.is_safe(supply) and all(point in supply.live for point in self.kept)
