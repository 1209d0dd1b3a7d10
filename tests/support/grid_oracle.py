"""Random small grids, and their answers by plain enumeration. Nothing here uses the product.

A grid is the `grid` section as a dictionary of bare numbers: kW, hours, and failures a year.
"""

import itertools
import math
from fractions import Fraction
from typing import NamedTuple

import yaml

BEHIND = ("behind the sources",)
USUAL_KINDS = ["disconnector"] * 3 + ["breaker", "fuse"]
UNITS = {"failure_rate": "/year", "mttr": "h", "operating_time": "h", "switching_time": "h"}


def random_grid(rng, *, rated=False, loops=False, doubts=False, offers=False, distinct=False, most_switches=9):
    """A tree of up to seven sections, with a few ties, and switches and loads here and there.

    `rated` gives capacities, `loops` closes some ties, `doubts` lets switches fail, and `offers` gives some a cost.
    With `distinct`, no two sets of loads have the same worth, so the best plan's loads are unique.
    """
    network = _RandomNetwork(rng, doubts=doubts, offers=offers)
    network.add_ties(loops=loops)
    network.add_switches_in_the_tree(most_switches)
    scale = rng.choice([1, 1, 1, 100, 0.37, 1e-6, 1e7])
    loads = _random_loads(rng, network, scale, distinct=distinct)
    grid = {
        "switching_time": rng.choice([1, 1, 0.25]),
        "sources": {name: {} for name in network.sources},
        "nodes": {node: {"failure_rate": 0.05, "mttr": 6} for node in network.nodes if rng.random() < 0.08},
        "sections": network.sections,
        "switches": network.switches,
        "loads": loads,
    }
    if rated:
        _add_capacities(rng, grid, scale)
    return grid


class _RandomNetwork:
    """The sources, nodes, sections and switches of a random grid. It starts as a tree with no switches."""

    def __init__(self, rng, *, doubts, offers):
        self._rng, self._has_doubts, self._has_offers = rng, doubts, offers
        self.sources = [f"s{index}" for index in range(rng.choice([1, 2, 2, 3]))]
        self.nodes = list(self.sources)
        self.sections, self.switches, self._tree = {}, {}, []
        for index in range(rng.randint(3, 7)):
            start = self.sources[index] if index < len(self.sources) else rng.choice(self.nodes + self.nodes[-2:])
            end = f"n{index}"
            self.nodes.append(end)
            self._tree.append((self._add_section(start, end), start, end))

    def add_ties(self, *, loops):
        rng = self._rng
        for _ in range(rng.randint(1, 3)):
            pair = rng.sample(self.nodes, 2)
            is_open = not (loops and rng.random() < 0.4)
            if rng.random() < 0.5:
                self._add_switch(USUAL_KINDS, between=pair, open=is_open)
            else:
                self._add_switch(USUAL_KINDS, section=self._add_section(*pair), at=rng.choice(pair), open=is_open)

    def add_switches_in_the_tree(self, most_switches):
        """Most feeders get a breaker at their source. The near end of a section can get two switches."""
        rng, sources = self._rng, self.sources
        places = [
            (name, node) for name, start, end in self._tree for node in (start, end, start) if node not in sources
        ]
        heads = [(name, start) for name, start, _ in self._tree if start in sources and rng.random() < 0.85]
        for name, node in (heads + rng.sample(places, len(places)))[: most_switches - len(self.switches)]:
            self._add_switch(["breaker"] if node in sources else USUAL_KINDS, section=name, at=node)

    def _add_section(self, start, end):
        name = f"L{len(self.sections)}"
        figures = {"failure_rate": self._rng.choice([0.1, 0.2, 0.7]), "mttr": self._rng.choice([0.3, 2, 4, 8])}
        self.sections[name] = {"from": start, "to": end, **figures}
        return name

    def _add_switch(self, kinds, **place):
        rng = self._rng
        switch = self.switches[f"W{len(self.switches)}"] = {"kind": rng.choice(kinds), **place}
        if rng.random() < 0.3:
            switch["operating_time"] = rng.choice([0, 0.1, 0.5, 3])
        if self._has_doubts and switch["kind"] != "disconnector" and rng.random() < 0.3:
            switch["trip_chance"] = rng.choice([0.9, 0.5, 0.5, 0])
        if self._has_doubts and rng.random() < (0.4 if switch.get("open") else 0.05):
            switch["close_chance"] = rng.choice([0.6, 0.6, 0.25, 0])
        if self._has_offers and rng.random() < 0.2:
            switch["cost"] = rng.randint(1, 3)


def _random_loads(rng, network, scale, *, distinct):
    """At least one load. A source seldom has one, and the last node can have two."""
    loads, last_node = {}, network.nodes[-1]
    for node in [*network.nodes, last_node]:
        if rng.random() < (0.1 if node in network.sources else 0.8):
            size = rng.choice([0, 1, 1, 2, 3, 3, 5, 8])
            if distinct and size:
                size += 2.0 ** -(len(loads) + 1)
            priority = 1 if distinct else rng.choice([1, 1, 1, 1, 2, 10, 0.5, 0])
            load = {"at": node, "power": size * scale, "customers": rng.randint(0, 9), "priority": priority}
            loads[f"P{len(loads)}"] = load
    return loads or {"P0": {"at": last_node, "power": scale, "customers": 1, "priority": 1}}


def _add_capacities(rng, grid, scale):
    """Gives most sources and sections a capacity at, or a little above, what they normally carry."""
    plain = PlainGrid(grid)
    flows = plain.flows(plain.normal, plain.protect(plain.normal, ()).live)
    for name, fields in (grid["sources"] | grid["sections"]).items():
        if rng.random() < 0.6:
            fields["capacity"] = flows.get(name, 0) + rng.choice([0, 1, 2, 3, 4, 6, 2.5]) * scale or scale


def with_extreme_priorities(rng, grid):
    """Priorities that lie up to 130 orders apart, or that differ only in their thirteenth digit."""
    scales = rng.choice([[1, 1e6], [1, 1e9], [1, 1e13], [1e-9, 1, 1e18], [1e-100, 1e-40, 1, 1e29], [1e12], [1e5, 1e10]])
    for load in grid["loads"].values():
        scale = rng.choice(scales)
        load["priority"] = scale * rng.choice([1, 1, 2, 3]) + (rng.randint(0, 3) if scale <= 1e12 and scale > 1 else 0)
    return grid


def as_written(number):
    """Without the noise of binary arithmetic, so that 3 × 0.37 is 1.11."""
    return Fraction(f"{number:.14e}")


def rule_base(grid, **other_sections):
    """The text of a rule base with this grid, with units on its figures."""

    def written(key, value):
        if isinstance(value, dict):
            return {name: written(name, fields) for name, fields in value.items() if fields != {} or key == "sources"}
        return f"{value} {UNITS[key]}" if key in UNITS else value

    return yaml.safe_dump({"faultwise": 1, "grid": written("", grid), **other_sections}, sort_keys=False)


class State(NamedTuple):
    """After protection: the places that are shorted and live, and the switches that have tripped."""

    shorted: set
    live: set
    tripped: set


class Best(NamedTuple):
    """The merit of a plan, and the places that are live at its end."""

    worth: Fraction
    operations: int
    off_normal: int
    live: set


class PlainGrid:
    """Places are nodes, sections, and the gaps between switches. Positions are the set of the closed switches."""

    def __init__(self, grid, bought=()):
        self.grid, self.loads = grid, grid["loads"]
        self.switches = {
            name: fields for name, fields in grid["switches"].items() if "cost" not in fields or name in bought
        }
        self.normal = frozenset(name for name, fields in self.switches.items() if not fields.get("open"))
        self.figures = grid["sections"] | grid.get("nodes", {})
        self.capacities = {
            name: fields["capacity"]
            for name, fields in (grid["sources"] | grid["sections"]).items()
            if "capacity" in fields
        }
        edges = [(BEHIND, name, None) for name in grid["sources"]]
        edges += [(*fields["between"], name) for name, fields in grid["switches"].items() if "between" in fields]
        for name, section in grid["sections"].items():
            for node in (section["from"], section["to"]):
                place = node
                for switch, fields in grid["switches"].items():
                    if (fields.get("section"), fields.get("at")) == (name, node):
                        edges.append((place, ("past", switch), switch))
                        place = ("past", switch)
                edges.append((place, name, None))
        self.edges = [
            (a, b, switch if switch in self.switches else None)
            for a, b, switch in edges
            if switch is None or switch in self.switches or not grid["switches"][switch].get("open")
        ]
        self.around = {}
        for number, (a, b, switch) in enumerate(self.edges):
            self.around.setdefault(a, []).append((b, switch, number))
            self.around.setdefault(b, []).append((a, switch, number))
        self.ends = {switch: (a, b) for a, b, switch in self.edges if switch}

    def spread(self, starts, through, avoiding=(), without=None):
        """What the starts reach through these switches, apart from some places, and from the edge `without`."""
        reached = list(starts)
        for place in reached:
            for beyond, switch, number in self.around.get(place, ()):
                passes = (switch is None or switch in through) and number != without
                if passes and beyond != BEHIND and beyond not in avoiding and beyond not in reached:
                    reached.append(beyond)
        return set(reached)

    def protect(self, closed, faults, stuck=()):
        """The state after protection."""
        holding = {name for name in closed if self.switches[name]["kind"] != "disconnector" and name not in stuck}
        shorted = self.spread(faults, closed - holding)
        live = self.spread([BEHIND], closed, shorted)
        return State(shorted, live, {n for n in holding if shorted & {*self.ends[n]} and live & {*self.ends[n]}})

    def restorable(self, faults, usable):
        return self.spread([BEHIND], usable, self.spread(faults, ()))

    def flows(self, closed, live):
        """By source and section: the load that would go dark without it. In a closed loop, that is not its flow."""
        flows, dead = {}, self.around.keys() - live
        for number, (a, b, switch) in enumerate(self.edges):
            if switch is None and b in live and (a == BEHIND or b in self.grid["sections"]):
                lost = live - self.spread([BEHIND], closed, dead, without=number)
                flows[b] = max(
                    flows.get(b, 0), sum(load["power"] for load in self.loads.values() if load["at"] in lost)
                )
        return flows

    def worth(self, live):
        loads = (load for load in self.loads.values() if load["at"] in live)
        return sum(as_written(load["priority"]) * as_written(load["power"]) for load in loads)

    def chances(self, key, among):
        """Each set of these switches that may fail in this way, with its chance."""
        doubtful = {name: fields[key] for name, fields in self.switches.items() if key in fields and name in among}
        for fails in itertools.product((False, True), repeat=len(doubtful)):
            failing = set(itertools.compress(doubtful, fails))
            if chance := math.prod(1 - works if name in failing else works for name, works in doubtful.items()):
                yield failing, chance

    def indices(self, closed, locked=(), strikes=None):
        """By fault and load: interruptions and hours a year. `strikes` gives each fault's places, rate and repair."""
        strikes = strikes or {
            name: ([name], fields["failure_rate"], fields["mttr"]) for name, fields in self.figures.items()
        }
        before, by_fault = self.protect(closed, ()).live, {}
        for name, (places, rate, repair) in strikes.items():
            by_load = by_fault[name] = {load: [0.0, 0.0] for load in self.loads}
            for (stuck, chance), (jammed, other) in itertools.product(
                self.chances("trip_chance", closed), self.chances("close_chance", self.switches.keys() - closed)
            ):
                state = self.protect(closed, places, stuck)
                dark = [load for load in self.loads if self.loads[load]["at"] in before - state.live]
                back = self._times_back(closed, places, state, {*locked, *jammed}) if dark else {}
                for load in dark:
                    by_load[load][0] += rate * chance * other
                    by_load[load][1] += rate * chance * other * min(repair, back.get(load, math.inf))
        return by_fault

    def _times_back(self, closed, faults, state, fixed):
        """By load that switching can bring back: the earliest time at which it does."""
        usual, back = self.grid["switching_time"], {}
        hours = {
            name: fields.get("operating_time", usual) for name, fields in self.switches.items() if name not in fixed
        }
        for time in sorted({usual, *hours.values()}):
            movable, start = {name for name in hours if hours[name] <= time}, closed - state.tripped
            out = state.shorted & self.grid["sources"].keys() if time < usual else set()
            barred = self.spread(faults, start - movable)
            plain = self.without_sources(out)
            if self.capacities:
                stuck = closed if state.shorted & self.grid["sources"].keys() else self.never("trip_chance")
                live = Switching(plain, start, faults, movable, stuck).best().live
                shed = [fields["at"] for fields in self.loads.values() if fields["power"] and fields["at"] not in live]
                barred |= self.spread(shed, start - movable)
            live = plain.spread([BEHIND], start | movable, barred)  # A load with no power needs only a path.
            for name, load in self.loads.items():
                if load["at"] in live:
                    back.setdefault(name, time)
        return back

    def without_sources(self, out):
        sources = {name: fields for name, fields in self.grid["sources"].items() if name not in out}
        return PlainGrid(self.grid | {"sources": sources}, self.switches) if out else self

    def never(self, key):
        """The switches whose `trip_chance` or `close_chance` is 0."""
        return {name for name, fields in self.switches.items() if fields.get(key) == 0}


class Switching:
    """Every order of operations from `start`. What is overloaded at the start may stay so, but gets no more."""

    def __init__(self, plain, start, faults, movable, stuck=()):
        self.plain, self.start, self.faults, self.movable, self.stuck = plain, frozenset(start), faults, movable, stuck
        self._states, self._sound = {}, {}
        self.first = self.state(self.start)
        flows = plain.flows(self.start, self.first.live)
        self.limits = {name: max(most, flows.get(name, 0)) for name, most in plain.capacities.items()}
        self.kept = {fields["at"] for fields in plain.loads.values()} & self.first.live

    def state(self, closed):
        if closed not in self._states:
            self._states[closed] = self.plain.protect(closed, self.faults, self.stuck)
        return self._states[closed]

    def is_safe(self, closed, switch):
        before, after = self.state(closed), self.state(closed ^ {switch})
        if switch not in closed and before.live.issuperset(self.plain.ends[switch]):
            return False
        return not (after.tripped or after.shorted & before.live) and self._is_sound(closed ^ {switch})

    def _is_sound(self, closed):
        if closed not in self._sound:
            plain, live = self.plain, self.state(closed).live
            flows = plain.flows(closed, live) if self.limits else {}
            dead = plain.around.keys() - live
            self._sound[closed] = all(flows.get(n, 0) <= most * (1 + 1e-9) for n, most in self.limits.items()) and all(
                plain.spread([BEHIND], closed - {name}, dead) != live
                for name in closed - self.start
                if live.issuperset(plain.ends[name])
            )
        return self._sound[closed]

    def best(self, is_an_end=lambda closed: True):
        """The best of the positions that safe steps lead to, or None if none of them is an end."""
        steps, queue = {self.start: 0}, [self.start]
        for closed in queue:
            for switch in sorted(self.movable):
                if (after := closed ^ {switch}) not in steps and self.is_safe(closed, switch):
                    steps[after] = steps[closed] + 1
                    queue.append(after)
        ends = [
            Best(self.plain.worth(live), count, len(closed ^ self.plain.normal), live)
            for closed, count in steps.items()
            if self.kept <= (live := self.state(closed).live) and is_an_end(closed)
        ]
        most = max((end.worth for end in ends), default=0)
        return min(
            (end for end in ends if end.worth == most), key=lambda end: (end.operations, end.off_normal), default=None
        )
