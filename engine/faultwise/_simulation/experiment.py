"""A plant made ready to simulate: plain arrays, on which any worker can run a chunk of histories."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.passes.evaluation import Evaluation
from faultwise._diagrams.passes.example_states import states_where_true
from faultwise._errors import LimitError
from faultwise._loaded_model.core import Core
from faultwise._model.formula import all_of
from faultwise._model.situation import Situation
from faultwise._risk.assessment import Assessment
from faultwise._simulation.histories.processes import NEVER, Process, process_of, stream_key
from faultwise._simulation.histories.starts import Starts
from faultwise._simulation.histories.timed_logic import follows_the_clock
from faultwise._simulation.histories.timeline import Timeline
from faultwise._simulation.histories.units import Units
from faultwise._simulation.kernels import plain, timed
from faultwise._simulation.kernels.bookkeeping import HOURS_DOWN, FlatDiagram
from faultwise._simulation.tally import FIGURES, UNAVAILABILITY, Tally
from faultwise._situation.chances import usual_table
from faultwise._situation.conditions import Conditions
from faultwise._situation.resolve import resolve

_MOST_CHANGES = 50_000_000  # failures and repairs in one history
_CHANGES_PER_CHUNK = 4_000_000
_CHANGES_PER_GOAL = 10  # Tallying a goal costs about as much as so many changes.
_LARGEST_CHUNK = 20_000  # histories


class Experiment:
    """Histories of `hours` that start from a situation. It can be pickled, and so sent to a worker.

    `thresholds` has a row for each goal: an unavailability and a number of outages. The histories on either side of
    each are counted.

    Attributes:
        notes: What the user should know about the method.
        chunk_size: How many histories to run in one piece of work.
    """

    def __init__(
        self,
        core: Core,
        situation: Situation | None,
        goals: Sequence[str],
        hours: float,
        seed: int,
        thresholds: Floats,
    ) -> None:
        self._hours = hours
        self._seed = seed
        self._thresholds = thresholds
        conditions = resolve(core, situation)
        self._setup: _PlainSetup | _TimedSetup
        if follows_the_clock(core.plant) or conditions.situation.stated.back:
            self._setup = _TimedSetup(Timeline(conditions, goals), hours)
        else:
            self._setup = _PlainSetup(conditions, goals, hours)
        self.notes = self._setup.notes
        work_per_history = self._setup.changes + _CHANGES_PER_GOAL * len(thresholds)
        self.chunk_size = int(max(1, min(_LARGEST_CHUNK, _CHANGES_PER_CHUNK / work_per_history)))
        self._processes = np.array(self._setup.processes, float).reshape(-1, len(Process._fields))
        self._keys = np.array([stream_key(seed, name) for name in self._setup.names], np.uint64)

    def run(self, first: int, count: int) -> list[Tally]:
        """Runs `count` histories, numbered from `first`, and gives a tally for each goal."""
        setup = self._setup
        starts = setup.draw_starts(count, np.random.default_rng([self._seed, first]))
        results = np.zeros((len(self._thresholds), FIGURES, count))
        # Plain tuples keep the names of our classes out of numba's cache, where a later release could not read them.
        arguments = first, self._hours, self._processes, self._keys, starts, tuple(setup.diagram), results
        if isinstance(setup, _TimedSetup):
            timed.run_timed_histories(*arguments, tuple(setup.timeline))
        else:
            plain.run_histories(*arguments)
        results[:, UNAVAILABILITY] = np.minimum(1.0, results[:, HOURS_DOWN] / self._hours)
        return [Tally(figures, thresholds) for figures, thresholds in zip(results, self._thresholds, strict=True)]


class _PlainSetup:
    """What the plain kernel needs."""

    def __init__(self, conditions: Conditions, goals: Sequence[str], hours: float) -> None:
        conditions.require_figures(map(conditions.core.plant.goal_formula, goals))
        conditions = _with_groups_apart(conditions)
        plant, solver = conditions.core.plant, conditions.core.solver
        diagram = solver.diagram([plant.goal_formula(goal) for goal in goals])
        self.diagram = _flattened(diagram)
        self.names = diagram.events
        self.processes = [process_of(plant.events[name].law, plant.clock()) for name in self.names]
        self.changes = _changes_per_history(self.processes, hours)
        self.notes = []
        if any(map(_is_only_a_chance, self.processes)):
            self.notes.append("Events with only a probability are drawn once per history, and keep that state.")

        pinned = conditions.situation.pinned
        stated = {name: plain.FAILED if is_down else plain.WORKING for name, is_down in pinned.items()}
        self._starts = np.array([[stated.get(name, plain.BY_ITS_LAW) for name in self.names]], np.int8)
        self._evidence: Evaluation | None = None
        if conditions.evidence:
            Assessment(conditions, [True])  # Refuses what is impossible.
            evidence = solver.diagram([all_of(conditions.evidence)])
            self._evidence = Evaluation(evidence, conditions.chances_in(evidence))
            shared = [name for name in evidence.events if name in diagram.event_index]
            self._columns_in_goals = [diagram.event_index[name] for name in shared]
            self._columns_in_evidence = [evidence.event_index[name] for name in shared]

    def draw_starts(self, count: int, rng: np.random.Generator) -> NDArray[np.int8]:
        """How each event starts. Those under an observation are drawn for each history, given the observation."""
        if self._evidence is None:
            return self._starts
        is_down = states_where_true(self._evidence, 0, count, rng)[:, self._columns_in_evidence]
        starts = np.repeat(self._starts, count, axis=0)
        starts[:, self._columns_in_goals] = np.where(is_down, plain.FAILED, plain.WORKING)
        return starts


class _TimedSetup:
    """What the timed kernel needs."""

    def __init__(self, timeline: Timeline, hours: float) -> None:
        self.diagram = _flattened(timeline.diagram)
        self.names = timeline.names
        self.processes = timeline.processes
        self.changes = _changes_per_history(self.processes, hours)
        self._starts = Starts(timeline, all_working=False)
        self.notes = []
        watched_roots = zip(self.processes, timeline.watched_root, strict=True)
        if any(_is_only_a_chance(process) and root < 0 for process, root in watched_roots):
            self.notes.append(
                "Events with only a probability, and no `on_demand`, are drawn once per history, and keep that state."
            )
        self.notes += self._starts.notes()
        script = timeline.script(range(len(self.names)))
        self.timeline = timed.TimelineArrays(
            start_hour=timeline.start_hour,
            moments=script.moments,
            stated_values=script.stated_values,
            first_values=timeline.first_values,
            since=timeline.since,
            back=timeline.back,
            queue_order=timeline.queue_order,
            hidden_hours=self._starts.hidden_hours,
            watched_root=timeline.watched_root,
            after_hours=timeline.after_hours,
            crews=timeline.crews,
            needs_crew=timeline.needs_crew,
            cold_spares=_cold_spare_table(timeline),
        )

    def draw_starts(self, count: int, rng: np.random.Generator) -> NDArray[np.int16]:
        """The first value of each variable, by history."""
        values, _ = self._starts.draw(count, rng, tilted=False)
        return values


def _with_groups_apart(conditions: Conditions) -> Conditions:
    """The same situation, in the plant whose units are events of their own."""
    units = Units(conditions.core.plant)
    if units.plant is conditions.core.plant:
        return conditions
    core = Core.of(units.plant, conditions.core.budget)
    pinned, evidence = units.translate(conditions.situation)
    situation = replace(
        conditions.situation, plant=units.plant, pinned=pinned, parts={}, degraded={}, evidence=tuple(evidence)
    )
    return Conditions.of(core, situation, core.once(usual_table))


def _is_only_a_chance(process: Process) -> bool:
    return process.scale == np.inf and 0 < process.initial < 1


def _changes_per_history(processes: Sequence[Process], hours: float) -> float:
    """About how many failures and repairs a history holds. Raises `LimitError` if they are too many."""
    repeated = sum(2 * hours / process.scale for process in processes if process.repair_law != NEVER)
    changes = repeated + len(processes)
    if changes > _MOST_CHANGES:
        raise LimitError(
            f"a history of {hours:g} hours would hold over {_MOST_CHANGES:,} failures and repairs; shorten it"
        )
    return changes


def _flattened(diagram: Diagram) -> FlatDiagram:
    modules = np.arange(len(diagram.module_roots))
    top = -1
    return FlatDiagram(
        nodes=np.column_stack([diagram.node_levels, diagram.low, diagram.high]),
        roots=diagram.roots.astype(np.int64),
        event_levels=np.array(diagram.event_levels, np.int64),
        level_modules=np.repeat(np.append(modules, top), np.diff(diagram.part_starts)).astype(np.int64),
        module_roots=np.array(diagram.module_roots, np.int64),
        module_levels=np.array([diagram.module_levels[module] for module in modules.tolist()], np.int64),
    )


def _cold_spare_table(timeline: Timeline) -> NDArray[np.int64]:
    rows = [(spare, need, *earlier_units) for spare, (earlier_units, need) in timeline.cold_spares.items()]
    table = np.full((len(rows), max(map(len, rows), default=2)), -1, np.int64)
    for number, row in enumerate(rows):
        table[number, : len(row)] = row
    return table
