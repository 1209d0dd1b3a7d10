"""What the observations imply about the conditions that delays wait for.

A supply that is seen on battery has lost its mains, even if nobody knows which of several events is the cause. The
battery's timer must run all the same, so the condition itself is settled.
"""

from collections.abc import Mapping, Sequence

from faultwise._model.delays import Delays
from faultwise._model.elements import Rule
from faultwise._model.formula import Formula, all_of, names_in, negation
from faultwise._situation.conditions import Conditions
from faultwise._situation.evidence import Observation, evaluate_briefly, is_possible
from faultwise._situation.resolved import ResolvedSituation
from faultwise._situation.timers import Proposition, Timers, formula_of


def implied_conditions(
    prior: Conditions, delays: Delays, observations: Sequence[Observation]
) -> tuple[list[tuple[Proposition, bool, float]], set[str]]:
    """The conclusions and conditions that are sure, each with its truth and age; and the `not_yet` of `Timers`.

    Going back in time, each stays sure for as long as the observations and statements that settle it are old.
    `prior` is the conditions by the statements alone.
    """
    situation, timers = prior.situation, prior.situation.timers
    assert timers
    propositions = _propositions_near_the_evidence(prior, delays)
    certain = _certain_states(prior, propositions, prior.evidence)
    not_yet = {rule.conclusion for rule in delays.rules if certain.get(rule.conclusion) is False}
    states = {
        proposition: state
        for proposition, state in certain.items()
        if _must_be_told(timers, delays, proposition, state)
    }

    ages = dict.fromkeys(states, 0.0)
    for age in _ages_to_look_back_to(situation, observations):
        so_old = [observation for observation in observations if observation.age >= age]
        evidence = [observation.formula for observation in so_old]
        certain_then = _certain_states(_forgetting_what_is_younger(prior, delays, age), propositions, evidence)
        for proposition, state in states.items():
            if certain_then.get(proposition) != state:
                continue
            lead_hours = 0.0
            if state and not timers.holds(proposition):  # Else the statements say how old it is.
                lead_hours = max(_hours_older(proposition, seen.lead_hours, situation, age) for seen in so_old)
            ages[proposition] = max(ages[proposition], age + lead_hours)
    return [(proposition, state, ages[proposition]) for proposition, state in states.items()], not_yet


def _must_be_told(timers: Timers, delays: Delays, proposition: Proposition, state: bool) -> bool:
    """Whether the replay of the past needs to be told of a state that is sure.

    Where it agrees, it need not be told what does not hold, and it knows better since when a delay has run out.
    """
    if not state:
        return not isinstance(proposition, Rule) and timers.holds(proposition)
    names_under = delays.signs_under(formula_of(proposition))
    rests_on_a_delay = any(rule.conclusion in names_under for rule in delays.rules)
    return not (rests_on_a_delay and timers.holds(proposition))


def _ages_to_look_back_to(situation: ResolvedSituation, observations: Sequence[Observation]) -> list[float]:
    """The ages of all that is observed or stated, up to that of the oldest observation."""
    ages = {observation.age for observation in observations}
    oldest = max(ages)
    ages.update(map(situation.age, situation.known_events))
    return sorted(age for age in ages if age <= oldest)


def _hours_older(
    proposition: Proposition, lead_hours: Mapping[str, float], situation: ResolvedSituation, age: float
) -> float:
    """By how much a proposition is older than an observation of this age: no more than any of its premises is."""
    hours = []
    for name in names_in(formula_of(proposition)):
        if situation.pinned.get(name):
            hours.append(max(0.0, situation.age(name) - age))
        elif name in lead_hours or name in situation.plant.rules_for:
            hours.append(lead_hours.get(name, 0.0))
    return min(hours, default=0.0)


def _certain_states(
    prior: Conditions, propositions: Sequence[Proposition], evidence: Sequence[Formula]
) -> dict[Proposition, bool]:
    """Those of the propositions that must hold or cannot, given the evidence, each with its truth."""
    if not propositions:
        return {}
    roots = [
        all_of([side, *evidence]) for formula in map(formula_of, propositions) for side in (formula, negation(formula))
    ]
    evaluation = evaluate_briefly(prior, roots)
    states = {}
    for number, proposition in enumerate(propositions):
        can_hold, can_fail = is_possible(evaluation, 2 * number), is_possible(evaluation, 2 * number + 1)
        if can_hold != can_fail:
            states[proposition] = can_hold
    return states


def _forgetting_what_is_younger(prior: Conditions, delays: Delays, hours: float) -> Conditions:
    """The conditions so many hours ago. What has been known for less time may have been either way then."""
    situation, rows = prior.situation, prior.rows.copy()
    for event in situation.known_events:
        known = [event] if event in situation.pinned else situation.failed_parts_of(event)
        if any(situation.age(name) < hours for name in known):
            rows[[prior.table.index[name] for name in (event, *delays.helpers_of(event))], :2] = 0.5
    return prior.with_rows(rows)


def _propositions_near_the_evidence(prior: Conditions, delays: Delays) -> list[Proposition]:
    """The delayed rules and demands that share an event with the evidence, and the conclusions in and under them.

    What rests on a delay that the evidence does not rest on is left to the replay.
    """
    plant = prior.core.plant
    under_evidence = delays.signs_under(all_of(prior.evidence)).keys()
    events_seen = under_evidence & plant.events.keys()
    rules = [rule for rule in delays.watched if not events_seen.isdisjoint(delays.signs_under(rule.condition))]
    propositions: list[Proposition] = [*_written_conclusions_under(prior, delays, rules), *rules]
    unobserved = {rule.conclusion for rule in delays.rules} - under_evidence
    return [
        proposition
        for proposition in propositions
        if unobserved.isdisjoint(delays.signs_under(formula_of(proposition)))
    ]


def _written_conclusions_under(prior: Conditions, delays: Delays, rules: Sequence[Rule]) -> list[str]:
    """The conclusions of these rules, and those under them, that the user's own rules name."""
    plant = prior.core.plant
    under = {name for rule in rules for name in (rule.conclusion, *delays.signs_under(rule.condition))}
    premises = names_in(all_of([rule.condition for rule in (*plant.written_rules, *rules)]))
    written = dict.fromkeys([*(rule.conclusion for rule in plant.written_rules), *premises])
    return [name for name in written if name in under and name in plant.rules_for]
