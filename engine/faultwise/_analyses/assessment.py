"""Some formulas in one situation at one time: the numbers that every analysis starts from."""

import copy
from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from faultwise._caching import cached_property
from faultwise._core import Core
from faultwise._diagrams.diagram import Diagram, Floats
from faultwise._diagrams.passes import Evaluation
from faultwise._errors import InputError
from faultwise._model.chance import Clock
from faultwise._model.formula import Formula, all_of, negation
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation
from faultwise._wording import listing

OCCURRED, ABSENT = (1.0, 0.0, 0.0, 0.0), (0.0, 1.0, 0.0, 0.0)


class EventTable:
    """The events of a plant as rows: probability, complement, failures and repairs per hour."""

    def __init__(self, plant: Plant, clock: Clock) -> None:
        self.names = list(plant.events)
        self.index = {name: index for index, name in enumerate(self.names)}
        by_law = {law: law.chance(clock) for law in {event.law for event in plant.events.values()}}
        self.chances = [by_law[event.law] for event in plant.events.values()]
        self.usual: Floats = np.array([chance[:4] for chance in self.chances]).reshape(-1, 4)
        self.is_equipment = np.array([event.kind == "equipment" for event in plant.events.values()], np.bool_)
        self._rows: WeakKeyDictionary[Diagram, NDArray[np.intp]] = WeakKeyDictionary()

    def rows_of(self, diagram: Diagram) -> NDArray[np.intp]:
        if diagram not in self._rows:
            self._rows[diagram] = np.array([self.index[name] for name in diagram.events], np.intp)
        return self._rows[diagram]


def usual_table(core: Core) -> EventTable:
    return EventTable(core.plant, core.plant.clock())


class Conditions:
    """A situation as numbers. Only observed conclusions need more than that: they are the `evidence`."""

    def __init__(self, core: Core, situation: Situation | None, time_hours: float | None = None) -> None:
        self.core, plant = core, core.plant
        self.situation = plant.resolve(situation)
        self.table = core.once(usual_table) if time_hours is None else EventTable(plant, plant.clock(time_hours))
        # A member of a common-cause group that works has been spared the shared causes too.
        spared = [cause for name in self.situation.working for cause in (name, *plant.common_causes.get(name, ()))]
        self.pinned = dict.fromkeys(spared, False) | dict.fromkeys(self.situation.failed, True)
        self.evidence: list[Formula] = []
        self.observed = set(map(plant.observation, self.situation.observed))
        for name, holds in sorted(self.observed):
            if name not in plant.events or plant.common_causes.get(name):
                self.evidence.append(plant.expand(name) if holds else negation(plant.expand(name)))
            elif self.pinned.setdefault(name, holds) != holds or (
                name not in (*self.situation.failed, *spared)
                and not self.table.usual[self.table.index[name], 1 - holds]
            ):
                raise self.impossible()
        self.rows = self.table.usual.copy()
        for name, state in self.pinned.items():
            self.rows[self.table.index[name]] = OCCURRED if state else ABSENT

    def is_fixed(self, event: str) -> bool:
        return event in self.pinned or self.core.plant.events[event].kind == "switch"

    def with_failed(self, event: str) -> "Conditions":
        changed = copy.copy(self)
        changed.pinned, changed.rows = self.pinned | {event: True}, self.rows.copy()
        changed.rows[self.table.index[event]] = OCCURRED
        return changed

    def impossible(self) -> InputError:
        return InputError(
            f"the observation is impossible: {listing(self.situation.observed)} cannot hold in this situation,"
            " or its chance is below 1e-308;"
            " check what is marked as failed or working, and the switches"
        )

    def roots_for(self, formulas: Sequence[Formula]) -> list[Formula]:
        """Under evidence a formula takes two roots: it holds with the evidence, and it fails with it."""
        if not self.evidence:
            return list(formulas)
        return [all_of([side, *self.evidence]) for formula in formulas for side in (formula, negation(formula))]

    def chances_in(self, diagram: Diagram) -> Floats:
        return self.rows[self.table.rows_of(diagram), :2]


class Assessment:
    """Formulas are referred to by position. Arrays have a row for every event of the plant."""

    def __init__(self, conditions: Conditions, formulas: Sequence[Formula]) -> None:
        self.conditions = conditions
        self.diagram = conditions.core.solver.diagram(conditions.roots_for(formulas))
        self.evaluation = Evaluation(self.diagram, conditions.chances_in(self.diagram))
        self._sensitivities: dict[int, tuple[Floats, Floats]] = {}
        if not sum(self._joint(0)):
            raise conditions.impossible()

    def _joint(self, formula: int) -> tuple[float, float]:
        if self.conditions.evidence:
            return self.evaluation.pair(2 * formula)[0], self.evaluation.pair(2 * formula + 1)[0]
        return self.evaluation.pair(formula)

    def pair(self, formula: int) -> tuple[float, float]:
        """The probability that a formula holds, and that it does not."""
        holds, fails = self._joint(formula)
        return (holds / (holds + fails), fails / (holds + fails)) if self.conditions.evidence else (holds, fails)

    def joint_given(self, formula: int) -> Floats:
        """By event, by its having occurred or not: P(formula and evidence), and P(not formula and evidence)."""
        return self._sensitivity(formula)[0]

    def given(self, formula: int) -> Floats:
        """As `joint_given`, but conditional on the evidence. NaN where the evidence rules the case out."""
        joint = self.joint_given(formula)
        return ratio(joint, joint.sum(axis=2, keepdims=True)) if self.conditions.evidence else joint

    def birnbaum(self, formula: int) -> Floats:
        return self._sensitivity(formula)[1]

    def _sensitivity(self, formula: int) -> tuple[Floats, Floats]:
        if formula not in self._sensitivities:
            rows = self.conditions.table.rows_of(self.diagram)
            joint = np.empty((len(self.conditions.rows), 2, 2))
            joint[:] = self._joint(formula)
            if self.conditions.evidence:
                for side in (0, 1):
                    joint[rows, :, side] = self.evaluation.influence(2 * formula + side).given[:, :, 0]
                first, second = joint[:, 0, 0] * joint[:, 1, 1], joint[:, 1, 0] * joint[:, 0, 1]
                change = np.where(abs(first - second) > 1e-13 * first, first - second, 0.0)
                birnbaum = ratio(change, joint.sum(axis=2).prod(axis=1))
            else:
                birnbaum = np.zeros(len(joint))
                joint[rows], birnbaum[rows] = self.evaluation.influence(formula)
            self._sensitivities[formula] = joint, birnbaum
        return self._sensitivities[formula]

    @cached_property
    def posterior(self) -> Floats:
        """By event: the probability that it has occurred, given the evidence, and that it has not."""
        prior = self.conditions.rows[:, :2]
        if not self.conditions.evidence:
            return prior
        weights = prior * self.joint_given(0).sum(axis=2)
        return ratio(weights, weights.sum(axis=1, keepdims=True))

    def diagnostic(self, formula: int) -> Floats:
        """By event: the probability that it has occurred if the formula holds."""
        weights = self.conditions.rows[:, :2] * self.joint_given(formula)[:, :, 0]
        return ratio(weights[:, 0], weights.sum(axis=1))


def ratio(numerator: Floats | float, denominator: Floats | float) -> Floats:
    with np.errstate(all="ignore"):
        return np.asarray(np.divide(numerator, denominator))
