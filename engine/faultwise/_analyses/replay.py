"""Ages cannot show a cause that has ended, and switch positions have none. The replayed past knows both."""

import copy
from dataclasses import replace

from faultwise._analyses.conditions import ABSENT, OCCURRED, Conditions
from faultwise._analyses.hardness import solve_what_fits
from faultwise._analyses.state import State
from faultwise._analyses.timers import Timers
from faultwise._model.delays import INSTANT, Delays, Timer
from faultwise._model.formula import names_in
from faultwise._model.grid.equipment import is_open


def write_replayed_past(conditions: Conditions, delays: Delays) -> None:
    index, plant, situation = conditions.table.index, conditions.core.plant, conditions.situation
    # What is stated may explain an observation, so its past is replayed before any cause is inferred.
    as_stated = _run_out(delays, State(_unobserved(conditions)).timers) if conditions.evidence else []
    before = conditions.with_rows(conditions.rows.copy())
    before.rows[[index[timer.has_run_out] for timer in as_stated]] = OCCURRED
    state, rows = State(before), conditions.rows.copy()
    run_out, held = _run_out(delays, state.timers), state.timers.held
    implied = _implied(before, delays, [timer for timer in run_out if timer not in as_stated])
    rows[[index[timer.has_run_out] for timer in run_out if timer not in implied]] = OCCURRED
    moved = [
        situation.age(switch)
        for switch in (plant.wiring.switches if plant.wiring else ())
        if is_open(switch) in conditions.core.changed or switch in situation.history or situation.age(switch)
    ]
    for timer in set(delays.timers).difference(run_out):
        if timer.rule in held and any(age <= held[timer.rule] + INSTANT for age in moved):
            rows[index[timer.may_have_run_out]] = ABSENT
    for name, age in state.inferred_ages.items():
        if state.truth[name]:
            windows = zip(delays.down.get(name, ()), delays.outlasts(name), strict=True)
            rows[[index[helper] for hours, helper in windows if hours <= age + INSTANT]] = OCCURRED
    conditions.rows, conditions.timers, conditions.inferred_ages = rows, state.timers, state.inferred_ages


def _run_out(delays: Delays, timers: Timers) -> list[Timer]:
    held = timers.held
    return [timer for timer in delays.timers if timer.rule in held and held[timer.rule] >= timer.hours - INSTANT]


def _unobserved(conditions: Conditions) -> Conditions:
    plant, other = conditions.core.plant, copy.copy(conditions)
    history = {n: ages for n, ages in other.situation.history.items() if plant.observation(n)[0] not in plant.rules_for}
    other.evidence, other.observed, other.situation = [], set(), replace(other.situation, observed=(), history=history)
    return other


def _implied(conditions: Conditions, delays: Delays, timers: list[Timer]) -> list[Timer]:
    """Those that the evidence shows to have run out. Were they set, it would no longer show how old the causes are."""
    under = conditions.core.solver.names_under(conditions.evidence) if conditions.evidence else ()
    if not (own := [timer for timer in timers if timer.has_run_out in under]):
        return []
    timed = {name: rule.condition for rule in delays.logic for name in names_in(rule.condition)}
    assessment, shared, _ = solve_what_fits(conditions, [timed[timer.has_run_out] for timer in own])
    return [own[index] for position, index in enumerate(shared) if not assessment.pair(position)[1]]
