"""What the rules derived about a grid, looked up by its points and joints."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from faultwise._caching import cached_property
from faultwise._core import Core
from faultwise._explain.causes import deciding_names
from faultwise._model.formula import call_in, names_in
from faultwise._model.grid.equipment import fails_to_close, fails_to_trip, is_open
from faultwise._model.grid.rules import tripped
from faultwise._model.grid.wiring import ROOT
from faultwise._situation.trips import grid_names
from faultwise._wording import listing, mid_sentence


class Reason(NamedTuple):
    """`words` follow "because"."""

    words: str
    causes: tuple[str, ...] = ()


class GridReading:
    """`holds` is as `truth`, but also knows a member of a common-cause group by the causes that it shares."""

    def __init__(self, core: Core, holds: Callable[[str], bool], truth: Mapping[str, bool]) -> None:
        self._plant, self._names = core.plant, core.once(grid_names)
        self._wiring, self._holds, self._truth = self._names.wiring, holds, truth

    def _is_closed(self, joint: int) -> bool:
        switch = self._wiring.edges[joint].switch
        return not (switch and self._truth[is_open(switch)])

    def _is_live(self, point: int) -> bool:
        return point == ROOT or self._truth[self._names.live[point]]

    def _is_shorted(self, point: int) -> bool:
        return point != ROOT and self._truth[self._names.shorted[point]]

    def _is_stuck(self, event: str) -> bool:
        return event in self._truth and self._holds(event)

    def _faults(self, points: Iterable[int]) -> list[str]:
        return [name for point in sorted(points) if (name := self._names.fault_at.get(point)) and self._holds(name)]

    def _switches_at(self, points: Iterable[int]) -> dict[str, int]:
        joints = sorted({joint for point in points for joint, _ in self._wiring.neighbours[point]})
        return {switch: joint for joint in joints if (switch := self._wiring.edges[joint].switch)}

    def _area(self, point: int, passes: Callable[[int], bool], belongs: Callable[[int], bool]) -> list[int]:
        joints = self._wiring.edges
        return self._wiring.reach([point], lambda joint: passes(joint) and all(map(belongs, joints[joint][:2])))

    def _stated(self, names: Sequence[str]) -> Reason:
        return Reason(listing([mid_sentence(self._plant.phrase(n, self._holds(n))) for n in names]), tuple(names))

    def _way(self, point: int, passes: Callable[[int], bool], ends: Collection[int]) -> tuple[int, list[str]] | None:
        """The nearest of the `ends`, by the open switches on the way, and the switches from there to the point."""
        ways: dict[int, tuple[int, int]] = {}
        front = [(point, -1, -1)]
        while front:
            later: list[tuple[int, int, int]] = []
            for here, joint, before in front:
                if here in ways or here == ROOT:
                    continue
                ways[here] = joint, before
                if here in ends:
                    end, switches = here, []
                    while here != point:
                        joint, here = ways[here]
                        switches.append(self._wiring.edges[joint].switch)
                    return end, list(filter(None, switches))
                for own, beyond in self._wiring.neighbours[here]:
                    if passes(own):
                        (front if self._is_closed(own) else later).append((beyond, own, here))
            front = later
        return None


class GridStory(GridReading):
    """`unlocated` are the switches seen to trip with no known fault."""

    def __init__(self, core: Core, holds: Callable[[str], bool], truth: Mapping[str, bool], unlocated: Collection[str]):
        super().__init__(core, holds, truth)
        self._unlocated = unlocated
        self._dead: dict[int, Reason] = {}
        self._cut_off: dict[int, Reason] = {}
        self._shorts: dict[int, Reason] = {}

    def reason(self, name: str) -> Reason:
        function, argument = call_in(name) or ("", "")
        if function == "tripped":
            return self._of_trip(argument) if self._truth[name] else self._of_no_trip(argument)
        point = self._names.point_of(argument)
        if function == "supplied":
            return self._of_live(point) if self._truth[name] else self._of_dead(point)
        return self._of_restorable(point) if self._truth[name] else self._of_cut_off(point)

    def _of_short(self, point: int) -> Reason:
        def passes(joint: int) -> bool:
            gear = self._wiring.switches.get(switch := self._wiring.edges[joint].switch)
            return self._is_closed(joint) and (
                not (gear and gear.is_protective) or self._is_stuck(fails_to_trip(switch))
            )

        if point not in self._shorts:
            area = self._area(point, passes, self._is_shorted)
            stuck = [fails_to_trip(switch) for switch, joint in self._switches_at(area).items() if passes(joint)]
            faults = self._faults(area)
            found = self._stated([*faults, *filter(self._is_stuck, stuck)])
            self._shorts |= dict.fromkeys(area, found if faults else Reason("there is a fault that is not yet located"))
        return self._shorts[point]

    def _of_trip(self, switch: str) -> Reason:
        ends = self._wiring.edges[self._wiring.edge_of[switch]][:2]
        if switch in self._unlocated or not any(map(self._is_shorted, ends)):
            return Reason("there is a fault that is not yet located")
        return self._of_short(next(filter(self._is_shorted, ends)))

    def _of_no_trip(self, switch: str) -> Reason:
        joint = self._wiring.edge_of[switch]
        if not self._is_closed(joint):
            return Reason("it is open", (is_open(switch),))
        if not any(map(self._is_shorted, self._wiring.edges[joint][:2])):
            return Reason("no fault has reached it")
        if self._is_stuck(fails_to_trip(switch)):
            return Reason("it failed to", (fails_to_trip(switch),))
        return Reason("neither side of it is live")

    def _of_dead(self, point: int) -> Reason:
        if point not in self._dead:
            area = self._area(point, self._is_closed, lambda own: not self._is_live(own))
            self._dead |= dict.fromkeys(area, self._of_dead_area(area))
        return self._dead[point]

    def _of_dead_area(self, area: Sequence[int]) -> Reason:
        switches, names, reasons = self._switches_at(area), self._names, []
        for switch in switches:
            if self._truth.get(tripped(switch)):
                reasons.append(_chained(self._stated([tripped(switch)]), self._of_trip(switch)))
        for point in sorted(names.source_at.keys() & area):
            label = mid_sentence(self._plant.node_label(names.source_at[point]))
            reasons.append(_chained(Reason(f"the source {label} is out"), self._of_short(point)))
        for point in sorted(names.fed_from_outside.keys() & area):
            if self._is_shorted(point):
                reasons.append(self._of_short(point))
            elif causes := self._outside_causes(point):
                reasons.append(self._stated(causes))
        if not reasons and (causes := [*map(is_open, self._cutting(area, switches)), *self._faults(area)]):
            reasons.append(self._stated(causes))
        words = ", and ".join(dict.fromkeys(reason.words for reason in reasons)) or "nothing joins it to a source"
        return Reason(words, tuple(dict.fromkeys(cause for reason in reasons for cause in reason.causes)))

    def _outside_causes(self, point: int) -> list[str]:
        conditions = self._names.fed_from_outside[point]
        known = {name: self._holds(name) for condition in conditions for name in names_in(condition)}
        return list(dict.fromkeys(name for condition in conditions for name in deciding_names(condition, known)))

    def _cutting(self, area: Sequence[int], switches: Mapping[str, int]) -> list[str]:
        """The open switches through which the area is usually fed. Failing that, any that border on live parts."""
        opened = {switch: joint for switch, joint in switches.items() if not self._is_closed(joint)}
        inside, fed_by = set(area), self._names.normal.tree.fed_by
        entries = {fed_by[point][0] for point in area if point in fed_by and fed_by[point][1] not in inside}
        return (
            [switch for switch, joint in opened.items() if joint in entries]
            or [switch for switch, joint in opened.items() if any(map(self._is_live, self._wiring.edges[joint][:2]))]
            or list(opened)
        )

    def _of_live(self, point: int) -> Reason:
        def passes(joint: int) -> bool:
            return self._is_closed(joint) and all(map(self._is_live, self._wiring.edges[joint][:2]))

        if way := self._way(point, passes, self._names.source_at):
            ties = [switch for switch in way[1] if self._wiring.switches[switch].is_open]
            through = listing([self._plant.switch_label(switch) for switch in ties])
            source = mid_sentence(self._plant.node_label(self._names.source_at[way[0]]))
            if way[0] == point:
                return Reason(f"no fault has reached the source {source}")
            return Reason(f"it is fed from {source}{through and f', through {through}'}", tuple(map(is_open, ties)))
        area = self._area(point, self._is_closed, self._is_live)
        feeds = sorted(self._names.fed_from_outside.keys() & area)
        causes = [name for feed in feeds for name in self._outside_causes(feed)]
        return self._stated(causes) if causes else Reason("it is fed from outside the grid")

    @cached_property
    def _faulted_zones(self) -> dict[int, list[str]]:
        zones: dict[int, list[str]] = {}
        for name in self._faults(self._names.fault_at):
            zones.setdefault(self._wiring.zones[self._wiring.fault_points[name]], []).append(name)
        return zones

    def _can_pass(self, joint: int) -> bool:
        return self._is_closed(joint) or not self._is_stuck(fails_to_close(self._wiring.edges[joint].switch))

    def _is_sound(self, point: int) -> bool:
        return self._wiring.zones[point] not in self._faulted_zones

    def _of_restorable(self, point: int) -> Reason:
        def passes(joint: int) -> bool:
            return self._can_pass(joint) and all(map(self._is_sound, self._wiring.edges[joint][:2]))

        end, switches = self._way(point, passes, self._names.source_at) or (ROOT, [])
        source = mid_sentence(self._plant.node_label(self._names.source_at.get(end, "a source")))
        ties = [switch for switch in switches if self._truth[is_open(switch)]]
        through = listing([self._plant.switch_label(switch) for switch in ties])
        return Reason(f"a path from {source}{through and f' through {through}'} avoids every known fault")

    def _of_cut_off(self, point: int) -> Reason:
        wiring = self._wiring
        if own := self._faulted_zones.get(wiring.zones[point]):
            return Reason(f"{self._stated(own).words}, and no switch lies between", tuple(own))
        if point not in self._cut_off:
            area = set(self._area(point, self._can_pass, self._is_sound))
            # A fault that lies only beyond the area is not in the way.
            outside = set(wiring.reach([ROOT], lambda joint: area.isdisjoint(wiring.edges[joint][:2])))
            causes = [
                cause
                for here in sorted(area)
                for joint, beyond in wiring.neighbours[here]
                if beyond in outside and beyond != ROOT
                for cause in self._faulted_zones.get(wiring.zones[beyond], [fails_to_close(wiring.edges[joint].switch)])
            ]
            found = self._stated(list(dict.fromkeys(causes)))
            reason = Reason(f"{found.words}, and no other path leads to it" if causes else "nothing leads to it")
            self._cut_off |= dict.fromkeys(area, reason._replace(causes=found.causes))
        return self._cut_off[point]


def _chained(effect: Reason, cause: Reason) -> Reason:
    return Reason(f"{effect.words}, because {cause.words}", (*effect.causes, *cause.causes))
