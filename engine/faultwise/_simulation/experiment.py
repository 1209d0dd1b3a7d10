"""A plant made ready to simulate: plain arrays, which any worker can run a chunk of histories on."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from faultwise._analyses.assessment import Assessment
from faultwise._core import Core
from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.passes import Evaluation
from faultwise._diagrams.sampling import states_where_true
from faultwise._errors import LimitError
from faultwise._model.formula import all_of
from faultwise._model.situation import Situation
from faultwise._simulation.histories.processes import NEVER, Process, process_of, stream_key
from faultwise._simulation.histories.starts import Starts
from faultwise._simulation.histories.timed_logic import follows_the_clock
from faultwise._simulation.histories.timeline import Timeline
from faultwise._simulation.histories.units import Units
from faultwise._simulation.kernels import plain
from faultwise._simulation.tally import Tally
from faultwise._situation.chances import usual_table
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolve import resolve

MOST_CHANGES = 50_000_000
_CHANGES_PER_CHUNK, _LARGEST_CHUNK = 4_000_000, 20_000
_DRAWN_ONCE = "Events with only a probability are drawn once per history, and keep that state."


class Experiment:
    """`marks[goal]` is an unavailability and a number of outages, against which the histories are counted."""

    def __init__(
        self, core: Core, situation: Situation | None, goals: Sequence[str], hours: float, seed: int, marks: Floats
    ) -> None:
        self.hours, self._seed, self._marks = hours, seed, marks
        self.notes: list[str] = []
        self._timing: tuple[Any, ...] | None = None
        self._observed: Evaluation | None = None
        conditions = resolve(core, situation)
        if follows_the_clock(core.plant) or conditions.situation.stated.back:
            self._prepare_timed(Timeline(conditions, goals))
        else:
            self._prepare_plain(conditions, goals)

    def _prepare_plain(self, whole: Conditions, goals: Sequence[str]) -> None:
        whole.require_figures(map(whole.core.plant.goal_formula, goals))
        conditions = _with_groups_apart(whole)
        plant, solver = conditions.core.plant, conditions.core.solver
        diagram = solver.diagram([plant.goal_formula(goal) for goal in goals])
        processes = [process_of(plant.events[name].law, plant.clock()) for name in diagram.events]
        self._flatten(diagram, diagram.events, processes)
        self.notes += [_DRAWN_ONCE] * any(map(_is_a_chance, processes))
        pinned = {name: plain.FAILED if state else plain.WORKING for name, state in conditions.situation.pinned.items()}
        self._starts = np.array([[pinned.get(name, plain.BY_ITS_LAW) for name in diagram.events]], np.int8)
        if conditions.evidence:
            Assessment(conditions, [True])  # Refuses what is impossible.
            evidence = solver.diagram([all_of(conditions.evidence)])
            self._observed = Evaluation(evidence, conditions.chances_in(evidence))
            shared = [name for name in evidence.events if name in diagram.event_index]
            self._columns = [[owner.event_index[name] for name in shared] for owner in (diagram, evidence)]

    def _prepare_timed(self, line: Timeline) -> None:
        self._flatten(line.diagram, line.names, line.processes)
        self._timed_starts = Starts(line, all_working=False)
        if any(_is_a_chance(own) and watch < 0 for own, watch in zip(line.processes, line.watch, strict=True)):
            self.notes.append(_DRAWN_ONCE.replace("probability", "probability, and no `on_demand`,"))
        self.notes += self._timed_starts.notes()
        cold = np.full((len(line.cold), 2 + max((len(elders) for elders, _ in line.cold.values()), default=0)), -1)
        for row, (spare, (elders, need)) in enumerate(line.cold.items()):
            cold[row, : 2 + len(elders)] = spare, need, *elders
        stated = (
            line.start_hour,
            *line.script(range(len(line.names))),
            line.first,
            line.since,
            line.back,
            line.queue_order,
            self._timed_starts.hidden_hours,
        )
        self._timing = *stated, line.watch, line.after_hours, line.crews, line.needs_crew, cold

    def _flatten(self, diagram: Diagram, names: Sequence[str], processes: Sequence[Process]) -> None:
        changes = sum(2 * self.hours / p.scale if p.repair_law != NEVER else 0 for p in processes) + len(processes)
        if changes > MOST_CHANGES:
            raise LimitError(
                f"a history of {self.hours:g} hours would hold over {MOST_CHANGES:,} failures and repairs; shorten it"
            )
        self.chunk_size = int(max(1, min(_LARGEST_CHUNK, _CHANGES_PER_CHUNK / (changes + 10 * len(self._marks)))))
        self._processes = np.array(processes, float).reshape(-1, len(Process._fields))
        self._keys = np.array([stream_key(self._seed, name) for name in names], np.uint64)
        self._nodes = np.column_stack([diagram.node_levels, diagram.low, diagram.high])
        modules = np.append(np.arange(len(diagram.module_roots)), -1)
        wiring = (
            diagram.event_levels,
            np.repeat(modules, np.diff(diagram.part_starts)),
            diagram.module_roots,
            [diagram.module_levels[module] for module in modules[:-1]],
        )
        self._wiring, self._roots = tuple(np.array(part, np.int64) for part in wiring), diagram.roots.astype(np.int64)

    def run(self, first: int, count: int) -> list[Tally]:
        draw = np.random.default_rng([self._seed, first])
        results = np.zeros((len(self._marks), 3, count))
        before = first, self.hours, self._processes, self._keys
        after = self._nodes, self._wiring, self._roots, results
        if self._timing:
            from faultwise._simulation.kernels.timed import run_timed_histories

            run_timed_histories(*before, self._timed_starts.draw(count, draw, tilted=False)[0], *after, self._timing)
        else:
            starts = self._starts
            if self._observed:
                drawn = states_where_true(self._observed, 0, count, draw)
                starts = np.repeat(starts, count, axis=0)
                starts[:, self._columns[0]] = np.where(drawn[:, self._columns[1]], plain.FAILED, plain.WORKING)
            plain.run_histories(*before, starts, *after)
        results[:, 0] = np.minimum(1.0, results[:, 0] / self.hours)
        return [Tally(own, marks) for own, marks in zip(results, self._marks, strict=True)]


def _with_groups_apart(whole: Conditions) -> Conditions:
    """The same situation, in the plant whose units are events of their own."""
    if (units := Units(whole.core.plant)).plant is whole.core.plant:
        return whole
    core, (pinned, evidence) = Core.of(units.plant, whole.core.budget), units.known(whole.situation)
    apart = replace(whole.situation, plant=units.plant, pinned=pinned, parts={}, degraded={}, evidence=tuple(evidence))
    return Conditions.of(core, apart, core.once(usual_table))


def _is_a_chance(process: Process) -> bool:
    return process.scale == np.inf and 0 < process.initial < 1
