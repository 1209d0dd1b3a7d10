"""Replays a plan through the grid's rules. The search is never trusted by itself."""

from collections.abc import Sequence

from faultwise._grid.situation import GridSituation
from faultwise._inference.deduction import Deduction, Program
from faultwise._model.formula import MANY_STATES
from faultwise._model.grid.equipment import fails_to_trip, is_open
from faultwise._model.grid.protection import GridState
from faultwise._model.grid.rules import GridRules, tripped
from faultwise._model.strata import Stratum


def is_borne_out(standing: GridSituation, states: Sequence[GridState]) -> bool:
    """Whether the rules find the same trips at first, none after, and the same points live in each state.

    No step may join two live parts, or short a live one.
    `states` are those before each step and after the last. One run of experta takes them all, a bit for each.
    """
    wiring, states = standing.wiring, [standing.supply, *states]
    columns = [state.closed for state in states]
    moved = {joint for joint, was in enumerate(columns[0]) if any(column[joint] != was for column in columns)}
    shorted = set().union(*(state.shorted for state in states))
    # Any other closed switch is written in as solid. That could only spread a short further, and so fail the replay.
    kept = moved | {j for j in standing.trip_chances if columns[0][j] and not shorted.isdisjoint(wiring.edges[j][:2])}
    names = {wiring.edges[joint].switch: joint for joint in sorted(kept)}
    rules = GridRules(wiring, wiring.blocks(lambda joint: columns[0][joint] and joint not in kept), names)
    stuck = [name for name, joint in names.items() if joint not in standing.barriers]
    strata = [
        Stratum(tuple(map(rules.shorted, rules.blocks)), tuple(rules.short_circuit(stuck)), True),
        Stratum(tuple(map(rules.live, rules.blocks)), tuple(rules.supply()), True),
        Stratum((), tuple(rules.trips()), False),
    ]

    def bits(truths: Sequence[bool]) -> int:
        return sum(truth << index for index, truth in enumerate(truths))

    every = bits([True] * len(states))
    given = dict.fromkeys(wiring.fault_points, 0) | dict.fromkeys(standing.faults.values(), every)
    given |= {fails_to_trip(name): every for name in stuck}
    given |= {is_open(name): bits([not column[joint] for column in columns]) for name, joint in names.items()}
    program = Program(strata)
    used = {name: value for name, value in given.items() if name in program.last_use}
    known = Deduction(program, MANY_STATES).derive(used)
    for name, joint in names.items():
        was_live = [known[rules.live(point)] << 1 for point in wiring.edges[joint][:2]]
        closings = given[is_open(name)] << 1 & ~given[is_open(name)] & every
        if known.get(tripped(name), 0) & every != (joint in standing.supply.tripped):
            return False
        if closings & was_live[0] & was_live[1]:
            return False
    if any(known[rules.live(head)] << 1 & known[rules.shorted(head)] & every for head in rules.blocks):
        return False
    watched = {*rules.blocks, *wiring.loads_at}
    return all(known[rules.live(p)] & every == bits([p in state.live for state in states]) for p in watched)
