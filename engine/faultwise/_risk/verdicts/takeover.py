"""Where the method for delays is approximate: it cannot see one cause hand a condition over to another."""

import functools
import random
from collections.abc import Callable, Iterable

from faultwise._core import Core
from faultwise._diagrams.budget import Effort
from faultwise._diagrams.solver import Solver
from faultwise._diagrams.witness import Witnesses
from faultwise._errors import LimitError
from faultwise._inference.deduction import Deduction, Program
from faultwise._model.ages import can_end
from faultwise._model.delays import INSTANT, Delays
from faultwise._model.elements import Rule
from faultwise._model.formula import MANY_STATES, Formula, all_of, any_of, names_in, negation, substitute
from faultwise._model.strata import stratify
from faultwise._situation.age_chances import helper_chances, part_ages
from faultwise._situation.conditions import Conditions
from faultwise._wording import Note, listing

# How a variable can differ between an earlier moment and a later. One that is not listed is drawn once.
_Moves = frozenset[tuple[str, str]]
_ON, _OFF, _STARTS, _BOTH = "on", "off", "starts", "starts and ends"
_WIDTH, _DENSITIES, _SECONDS = 256, 9, 2.0


def approximation(conditions: Conditions, formulas: Iterable[Formula]) -> str:
    """A remark, if the delays under these formulas or under the evidence are not solved exactly."""
    plant = conditions.core.plant
    if not (delays := plant.delays):
        return ""
    handed, negated, groups = (dict[str, None]() for _ in range(3))
    for rule in delays.under(names_in(all_of([*formulas, *conditions.evidence]))):
        support, can_hand_over = conditions.core.once(_Memory).of(rule)
        moves = frozenset(move for name in support for move in _moves(conditions, delays, name))
        if can_hand_over(conditions.core.changed, moves):
            handed[rule.conclusion] = None
        elif any(sign < 1 and plant.events[name].kind != "switch" for name, sign in support.items()):
            negated[rule.conclusion] = None
        groups |= {name: None for name in support if _is_inexact(conditions, delays, name)}

    def told(names: Iterable[str]) -> str:
        return listing([name if plant.label(name) == name else f"“{plant.label(name)}”" for name in names])

    reasons = [
        handed and f"one cause can hand the condition of {told(handed)} over to another",
        groups and f"how long {told(groups)} stays down is estimated",
        negated and f"the delay of {told(negated)} waits for an event to be absent",
    ]
    if not (found := [reason for reason in reasons if isinstance(reason, str)]):
        return ""
    return Note.approximation(
        f"{'; '.join(found)}. `simulate` and `forecast` follow delays in full.", points_to_forecast=True
    )


def _is_inexact(conditions: Conditions, delays: Delays, name: str) -> bool:
    table = conditions.table
    if name in conditions.situation.pinned or name not in delays.down:
        return False
    if name in conditions.situation.degraded:
        chances = helper_chances(
            delays, name, conditions.situation.law(name), table.clock, part_ages(conditions.situation, name)
        )
    else:
        chances = [table.chances[table.index[helper]] for helper in delays.outlasts(name)]
    return table.chances[table.index[name]].exact and not all(chance.exact for chance in chances)


def _moves(conditions: Conditions, delays: Delays, name: str) -> list[tuple[str, str]]:
    table, row = conditions.table, conditions.table.index[name]
    occurred, absent = conditions.rows[row, :2].tolist()
    is_young = conditions.situation.pinned.get(name) and conditions.situation.age(name) < delays.horizon - INSTANT
    if is_young or (occurred and absent and table.chances[row].has_rate):
        own = _BOTH if not is_young and can_end(conditions.situation.law(name)) else _STARTS
        return [(name, own), *((helper, _STARTS) for helper in delays.outlasts(name))]
    settled = [] if occurred and absent else [(name, _ON if occurred else _OFF)]
    return [*settled, *((helper, _ON) for helper in delays.outlasts(name))]


class _Memory:
    def __init__(self, core: Core) -> None:
        @functools.cache
        def of(rule: Rule) -> tuple[dict[str, int], Callable[[frozenset[str], _Moves], bool]]:
            return core.plant.support(rule.condition), functools.lru_cache(64)(functools.partial(_test, core, rule))

        self.of = of


def _test(core: Core, rule: Rule, changed: frozenset[str], listed: _Moves) -> bool:
    """Whether the condition can hold at two moments, but not by the events that are on at both."""
    moves, delays = dict(listed), core.plant.delays
    changing = [move for name, move in moves.items() if name in core.plant.events and move in (_STARTS, _BOTH)]
    if not delays or len(changing) < 2 or _BOTH not in changing:
        return False
    moves |= {timer.has_run_out: _OFF for timer in delays.timers} | {t.may_have_run_out: _ON for t in delays.timers}
    moves |= {helper: _OFF for name in delays.up for helper in delays.ended(name)}
    top = "`the condition`"
    strata = stratify([*core.with_changed(changed).solver.rules, Rule(rule.condition, top)], [top])
    rules = [own for stratum in strata for own in stratum.rules]
    concluded = {own.conclusion for own in rules}
    variables = sorted({name for own in rules for name in names_in(own.condition)} - concluded)
    return _is_found_at_random(Program(strata), top, variables, moves) or _is_possible(core, rules, top, moves)


def _is_found_at_random(program: Program, top: str, variables: list[str], moves: dict[str, str]) -> bool:
    """Most conditions show it at once, in states of some density, and need no diagram."""
    draw, size = random.Random(0).getrandbits, _WIDTH * _DENSITIES

    def states() -> int:
        sparse, bits = -1, draw(_WIDTH) | draw(_WIDTH)
        for _ in range(_DENSITIES - 1):
            sparse &= draw(_WIDTH)
            bits = bits << _WIDTH | sparse
        return bits

    given = {}
    for name in variables:
        move = moves.get(name)
        first = {_ON: (1 << size) - 1, _OFF: 0}[move] if move in (_ON, _OFF) else states()
        second = states() if move == _BOTH else first | states() if move == _STARTS else first
        given[name] = first | second << size | (first & second) << 2 * size
    holds = Deduction(program, MANY_STATES).derive(given)[top]
    return bool(holds & holds >> size & ~(holds >> 2 * size) & (1 << size) - 1)


def _is_possible(core: Core, rules: list[Rule], top: str, moves: dict[str, str]) -> bool:
    concluded = {rule.conclusion for rule in rules}

    def at(moment: int, name: str) -> Formula:
        move, other = moves.get(name), f"`{name}` later"
        if name in concluded:
            return f"`{name}` at {moment}"
        if move in (_ON, _OFF):
            return move == _ON
        if move == _BOTH:
            return (name, other, all_of([name, other]))[moment]
        return any_of([name, other]) if move == _STARTS and moment == 1 else name

    copies = [
        Rule(substitute(rule.condition, functools.partial(at, moment)), f"`{rule.conclusion}` at {moment}")
        for moment in range(3)
        for rule in rules
    ]
    question = all_of([at(0, top), at(1, top), negation(at(2, top))])
    try:
        return Witnesses(Solver(copies, core.budget).diagram([question], effort=Effort(_SECONDS))).can_hold(0)
    except LimitError:
        return True
