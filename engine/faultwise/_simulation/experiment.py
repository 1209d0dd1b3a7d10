"""A plant made ready to simulate: plain arrays, which any worker can run a chunk of histories on."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from faultwise._analyses.assessment import Assessment, Conditions
from faultwise._core import Core
from faultwise._diagrams.diagram import Floats
from faultwise._diagrams.passes import Evaluation
from faultwise._diagrams.sampling import states_where_true
from faultwise._errors import LimitError
from faultwise._model.elements import Rule
from faultwise._model.formula import all_of, any_of, substitute
from faultwise._model.laws import COMMON_CAUSE, Group
from faultwise._model.situation import Situation
from faultwise._simulation import kernel
from faultwise._simulation.processes import NEVER, Process, process_of, stream_key
from faultwise._simulation.tally import Tally

MOST_CHANGES = 50_000_000
_CHANGES_PER_CHUNK, _LARGEST_CHUNK = 4_000_000, 20_000


def _with_units_apart(core: Core, situation: Situation) -> tuple[Core, Situation]:
    """Each unit of a group fails and is repaired by itself. A group that has failed starts with all its units down."""
    plant = core.plant
    groups = {name: event.law for name, event in plant.events.items() if isinstance(event.law, Group)}
    events = {name: event for name, event in plant.events.items() if name not in groups}
    rules = list(plant.written_rules)
    parts_of: dict[str, list[str]] = {}
    for name, group in groups.items():
        failed, parts = group.structure()
        names = {part: f"{name}`{part}" for part in parts}
        events |= {names[part]: plant.events[name]._replace(law=law) for part, law in parts.items()}
        rules.append(Rule(substitute(failed, names.__getitem__), name))
        parts_of[name] = list(names.values())
    for name, part in plant.parts.items():
        own = [f"{part.group}`{key}" for key in (part.key, *[COMMON_CAUSE] * part.is_unit)]
        parts_of[name] = [event for event in own if event in events]
        rules.append(Rule(any_of(parts_of[name]), name))
    rules += plant.grid_rules
    # What is said of one part goes before what is said of its group.
    down = [parts_of[name][0] for name in situation.failed if name in plant.parts]
    up = [event for name in situation.working if name in plant.parts for event in parts_of[name]]
    all_down = (p for name in situation.failed for p in parts_of.get(name, [name]) if p == name or "`unit" in p)
    all_up = (part for name in situation.working for part in parts_of.get(name, [name]))
    apart = Situation(
        failed=(*down, *(event for event in all_down if event not in up)),
        working=(event for event in all_up if event not in down),
        observed=situation.observed,
        open=situation.open,
        closed=situation.closed,
    )
    return (Core.of(replace(plant, events=events, rules=rules), core.budget), apart) if groups else (core, situation)


class Experiment:
    """`marks[goal]` is an unavailability and a number of outages, against which the histories are counted."""

    def __init__(
        self, core: Core, situation: Situation | None, goals: Sequence[str], hours: float, seed: int, marks: Floats
    ) -> None:
        as_stated = Conditions(core, situation)
        as_stated.require_figures(map(core.plant.goal_formula, goals))
        conditions = Conditions(*_with_units_apart(core, as_stated.situation))
        plant, solver = conditions.core.plant, conditions.core.solver
        diagram = solver.diagram([plant.goal_formula(goal) for goal in goals])
        self.hours, self._seed, self._marks = hours, seed, marks
        processes = [process_of(plant.events[name].law, plant.clock()) for name in diagram.events]
        self.has_fixed_draws = any(p.scale == np.inf and 0 < p.initial < 1 for p in processes)
        changes = sum(2 * hours / p.scale if p.repair_law != NEVER else 0 for p in processes) + len(processes)
        if changes > MOST_CHANGES:
            raise LimitError(
                f"a history of {hours:g} hours would hold over {MOST_CHANGES:,} failures and repairs; shorten it"
            )
        self.chunk_size = int(max(1, min(_LARGEST_CHUNK, _CHANGES_PER_CHUNK / (changes + 10 * len(goals)))))
        self._processes = np.array(processes, float).reshape(-1, len(Process._fields))
        self._keys = np.array([stream_key(seed, name) for name in diagram.events], np.uint64)
        pinned = {name: kernel.FAILED if state else kernel.WORKING for name, state in conditions.pinned.items()}
        self._starts = np.array([[pinned.get(name, kernel.BY_ITS_LAW) for name in diagram.events]], np.int8)
        self._nodes = np.column_stack([diagram.node_levels, diagram.low, diagram.high])
        modules = np.append(np.arange(len(diagram.module_roots)), -1)
        wiring = (
            diagram.event_levels,
            np.repeat(modules, np.diff(diagram.part_starts)),
            diagram.module_roots,
            [diagram.module_levels[module] for module in modules[:-1]],
        )
        self._wiring, self._roots = tuple(np.array(part, np.int64) for part in wiring), diagram.roots.astype(np.int64)
        self._observed: Evaluation | None = None
        if conditions.evidence:
            Assessment(conditions, [True])  # Refuses what is impossible.
            evidence = solver.diagram([all_of(conditions.evidence)])
            self._observed = Evaluation(evidence, conditions.chances_in(evidence))
            shared = [name for name in evidence.events if name in diagram.event_index]
            self._columns = [[owner.event_index[name] for name in shared] for owner in (diagram, evidence)]

    def run(self, first: int, count: int) -> list[Tally]:
        starts = self._starts
        if self._observed:
            drawn = states_where_true(self._observed, 0, count, np.random.default_rng([self._seed, first]))
            starts = np.repeat(starts, count, axis=0)
            starts[:, self._columns[0]] = np.where(drawn[:, self._columns[1]], kernel.FAILED, kernel.WORKING)
        results = np.zeros((len(self._roots), 3, count))
        kernel.run_histories(
            first, self.hours, self._processes, self._keys, starts, self._nodes, self._wiring, self._roots, results
        )
        results[:, 0] = np.minimum(1.0, results[:, 0] / self.hours)
        return [Tally(own, marks) for own, marks in zip(results, self._marks, strict=True)]
