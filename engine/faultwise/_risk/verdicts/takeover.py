"""Finds where the method for delays is only approximate.

The method asks whether one set of events has held a condition throughout its delay. It misses a *takeover*: `a or b`
holds for an hour if each is down for 40 minutes, and they overlap. A takeover is possible if the condition can hold at
an earlier moment and at a later one, and yet not by the events that are down at both.
"""

import functools
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Literal, TypeAlias

from faultwise._diagrams.budget import Effort
from faultwise._diagrams.passes.example_states import Witnesses
from faultwise._diagrams.solver import Solver
from faultwise._errors import LimitError
from faultwise._inference.deduction import Deduction, Program
from faultwise._loaded_model.core import Core
from faultwise._model.chance import INSTANT
from faultwise._model.delays import Delays
from faultwise._model.elements import Rule
from faultwise._model.formula import MANY_STATES, Formula, all_of, any_of, names_in, negation, substitute
from faultwise._model.strata import stratify
from faultwise._situation.age_chances import helper_chances, part_ages
from faultwise._situation.conditions import Conditions
from faultwise._wording import Note, listing

# How a variable can differ between the two moments. One with no behaviour is either on at both or off at both.
_Behaviour: TypeAlias = Literal["on", "off", "starts", "starts and ends"]
_Behaviours: TypeAlias = frozenset[tuple[str, _Behaviour]]

_EARLIER, _LATER, _THROUGHOUT = range(3)
_CONDITION = "`the condition`"
_CASES_PER_DENSITY = 256
_DENSITIES = 9
_CASES = _CASES_PER_DENSITY * _DENSITIES
_EVERY_CASE = (1 << _CASES) - 1
_SECONDS_FOR_A_PROOF = 2.0
_ANSWERS_KEPT_PER_RULE = 64


def note_on_inexact_delays(conditions: Conditions, formulas: Iterable[Formula]) -> str:
    """A note if the delays under these formulas, or under the evidence, are not solved exactly. Else it is empty."""
    core, plant = conditions.core, conditions.core.plant
    if not (delays := plant.delays):
        return ""
    taken_over, waiting_for_absence, estimated = [], [], []
    for rule in delays.under(names_in(all_of([*formulas, *conditions.evidence]))):
        condition = core.once(_DelayedConditions).of(rule)
        behaviours = frozenset(pair for name in condition.support for pair in _behaviours(conditions, delays, name))
        if condition.allows_takeover(core.changed, behaviours):
            taken_over.append(rule.conclusion)
        elif condition.waits_for_an_absence:
            waiting_for_absence.append(rule.conclusion)
        estimated += [name for name in condition.support if _has_estimated_ages(conditions, delays, name)]

    def labels(names: Iterable[str]) -> str:
        return listing(
            [name if plant.label(name) == name else f"“{plant.label(name)}”" for name in dict.fromkeys(names)]
        )

    reasons = []
    if taken_over:
        reasons.append(f"one cause can hand the condition of {labels(taken_over)} over to another")
    if estimated:
        reasons.append(f"how long {labels(estimated)} stays down is estimated")
    if waiting_for_absence:
        reasons.append(f"the delay of {labels(waiting_for_absence)} waits for an event to be absent")
    if not reasons:
        return ""
    return Note.approximation(
        f"{'; '.join(reasons)}. `simulate` and `forecast` follow delays in full.", points_to_forecast=True
    )


def _has_estimated_ages(conditions: Conditions, delays: Delays, event: str) -> bool:
    """Whether an event's own chance is exact, but those of its helpers are not."""
    table, situation = conditions.table, conditions.situation
    if event in situation.pinned or event not in delays.down:
        return False
    if event in situation.degraded:
        chances = helper_chances(delays, event, situation.law(event), table.clock, part_ages(situation, event))
    else:
        chances = list(map(table.usual_chance, delays.outlasts(event)))
    return table.usual_chance(event).exact and not all(chance.exact for chance in chances)


def _behaviours(conditions: Conditions, delays: Delays, event: str) -> Iterable[tuple[str, _Behaviour]]:
    """How an event and its helpers can differ between the two moments."""
    situation, helpers = conditions.situation, delays.outlasts(event)
    occurred, absent = conditions.rows[conditions.table.index[event], :2].tolist()
    is_in_doubt = occurred and absent
    behaviours: dict[str, _Behaviour]
    if situation.pinned.get(event) and situation.age(event) < delays.horizon - INSTANT:  # It has failed lately.
        behaviours = dict.fromkeys([event, *helpers], "starts")
    elif is_in_doubt and conditions.table.usual_chance(event).has_rate:
        behaviours = dict.fromkeys(helpers, "starts")
        behaviours[event] = "starts and ends" if situation.law(event).can_end else "starts"
    else:  # It has always been as it is.
        behaviours = dict.fromkeys(helpers, "on")
        if not is_in_doubt:
            behaviours[event] = "on" if occurred else "off"
    return behaviours.items()


class _DelayedCondition:
    """The condition of one delayed rule. It keeps its answers, since many situations ask the same."""

    def __init__(self, core: Core, rule: Rule) -> None:
        self._core = core
        self._rule = rule
        self.support = core.plant.support(rule.condition)
        events = core.plant.events
        self.waits_for_an_absence = any(
            sign < 1 and events[name].kind != "switch" for name, sign in self.support.items()
        )
        self.allows_takeover = functools.lru_cache(_ANSWERS_KEPT_PER_RULE)(self._allows_takeover)

    def _allows_takeover(self, changed: frozenset[str], of_the_events: _Behaviours) -> bool:
        """Whether a takeover is possible with these unusual switch positions, and events that behave so."""
        plant, behaviours = self._core.plant, dict(of_the_events)
        changing = [how for name, how in of_the_events if name in plant.events and how not in ("on", "off")]
        if len(changing) < 2 or "starts and ends" not in changing:
            return False
        assert plant.delays
        behaviours |= _with_no_known_past(plant.delays)
        all_rules = [*self._core.with_changed(changed).solver.rules, Rule(self._rule.condition, _CONDITION)]
        strata = stratify(all_rules, [_CONDITION])
        rules = [rule for stratum in strata for rule in stratum.rules]
        return _is_found_at_random(Program(strata), rules, behaviours) or _is_possible(self._core, rules, behaviours)


class _DelayedConditions:
    """The `_DelayedCondition` of each rule of a plant, made when it is first asked for."""

    def __init__(self, core: Core) -> None:
        self.of = functools.cache(functools.partial(_DelayedCondition, core))


def _with_no_known_past(delays: Delays) -> dict[str, _Behaviour]:
    """The helpers of timers and of absences, set so that only the ages of the outages decide."""
    behaviours: dict[str, _Behaviour] = {helper: "off" for name in delays.up for helper in delays.ended(name)}
    for timer in delays.timers:
        behaviours[timer.has_run_out] = "off"
        behaviours[timer.may_have_run_out] = "on"
    return behaviours


def _is_found_at_random(program: Program, rules: Sequence[Rule], behaviours: Mapping[str, _Behaviour]) -> bool:
    """Looks for a takeover among random cases. Most conditions show one at once, and then need no diagram.

    Each case is a bit. The three moments lie side by side in one integer, so the rules are fired only once.
    """
    draw = random.Random(0).getrandbits
    variables = {name for rule in rules for name in names_in(rule.condition)} - {rule.conclusion for rule in rules}
    states = {}
    for name in sorted(variables):
        behaviour = behaviours.get(name)
        if behaviour in ("on", "off"):
            earlier = later = _EVERY_CASE if behaviour == "on" else 0
        else:
            earlier = later = _random_cases(draw)
        if behaviour == "starts":
            later |= _random_cases(draw)
        elif behaviour == "starts and ends":
            later = _random_cases(draw)
        states[name] = earlier | (later << _CASES) | ((earlier & later) << (2 * _CASES))
    holds = Deduction(program, MANY_STATES).derive(states)[_CONDITION]
    holds_earlier, holds_later, holds_throughout = (holds >> (moment * _CASES) for moment in range(3))
    return bool(holds_earlier & holds_later & ~holds_throughout & _EVERY_CASE)


def _random_cases(draw: Callable[[int], int]) -> int:
    """Random bits in blocks. In the first, three in four are set; then a half, a quarter, and so on."""
    bits = draw(_CASES_PER_DENSITY) | draw(_CASES_PER_DENSITY)
    block = -1
    for _ in range(_DENSITIES - 1):
        block &= draw(_CASES_PER_DENSITY)
        bits = (bits << _CASES_PER_DENSITY) | block
    return bits


def _is_possible(core: Core, rules: Sequence[Rule], behaviours: Mapping[str, _Behaviour]) -> bool:
    """Decides it on a diagram with a copy of the rules for each moment. If that does not fit, the answer is yes."""
    conclusions = {rule.conclusion for rule in rules}

    def at(moment: int, name: str) -> Formula:
        if name in conclusions:
            return f"`{name}` at {moment}"
        behaviour, second_draw = behaviours.get(name), f"`{name}` later"
        if behaviour in ("on", "off"):
            return behaviour == "on"
        if behaviour == "starts and ends" and moment != _EARLIER:
            return second_draw if moment == _LATER else all_of([name, second_draw])
        if behaviour == "starts" and moment == _LATER:
            return any_of([name, second_draw])
        return name

    copies = [
        Rule(substitute(rule.condition, functools.partial(at, moment)), f"`{rule.conclusion}` at {moment}")
        for moment in (_EARLIER, _LATER, _THROUGHOUT)
        for rule in rules
    ]
    takeover = all_of([at(_EARLIER, _CONDITION), at(_LATER, _CONDITION), negation(at(_THROUGHOUT, _CONDITION))])
    try:
        diagram = Solver(copies, core.budget).diagram([takeover], effort=Effort(_SECONDS_FOR_A_PROOF))
    except LimitError:
        return True
    return Witnesses(diagram).can_hold(0)
