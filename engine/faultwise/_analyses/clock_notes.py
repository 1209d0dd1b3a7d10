"""What an exact analysis says of the keys about time: where it is approximate, and what it leaves out."""

from collections.abc import Iterable, Mapping

from faultwise._analyses.conditions import Conditions
from faultwise._core import Core
from faultwise._model.formula import Formula, all_of, names_in
from faultwise._model.laws import Group
from faultwise._wording import listing

LASTING = "Each outage here, and all that is marked as failed, is taken to outlast the delays."


def approximation(conditions: Conditions, formulas: Iterable[Formula]) -> str:
    formulas = list(formulas)
    return " ".join(filter(None, (_by_delays(conditions, formulas), _by_cold_spares(conditions, formulas))))


def cold_groups(core: Core) -> list[str]:
    return [name for name, event in core.plant.events.items() if isinstance(event.law, Group) and event.law.cold]


def _by_cold_spares(conditions: Conditions, formulas: Iterable[Formula]) -> str:
    table = conditions.table
    groups = [name for name in conditions.core.once(cold_groups) if not table.chances[table.index[name]].exact]
    support = conditions.core.plant.support(all_of([*formulas, *conditions.evidence])) if groups else {}
    if not (groups := [name for name in groups if name in support and name not in conditions.pinned]):
        return ""
    return f"Approximate: the cold spares of {listing(groups)} are solved as if repair times were exponential."


def _by_delays(conditions: Conditions, formulas: Iterable[Formula]) -> str:
    if not conditions.core.plant.delays:
        return ""
    from faultwise._analyses import handover

    return handover.approximation(conditions, formulas)


def rests_on_delay(conditions: Conditions, formulas: Iterable[Formula]) -> bool:
    delays = conditions.core.plant.delays
    return bool(delays and delays.under(names_in(all_of(formulas))))


def left_out(conditions: Conditions, *, is_counting_down: bool = False, from_observation: bool = False) -> list[str]:
    plant, situation, notes = conditions.core.plant, conditions.situation, []
    if plant.crews:
        notes.append("`crews` is left out: each repair is taken to start at once. `simulate` and `forecast` follow it.")
    if situation.back and not is_counting_down:
        notes.append(f"The time until {listing(list(situation.back))} is back is not used here; `forecast` uses it.")
    if plant.delays and (vague := [n for n in situation.since if n in plant.events and n not in conditions.pinned]):
        notes.append(f"The risks leave out since when {listing(vague)} is down, for its cause is not known.")
    if seen := _aged_observations(conditions):
        notes.append(f"How long {listing(seen)} has been observed counts in the risks only as whole delays run out.")
    if from_observation:
        notes.append(
            "A countdown starts when something was observed. The risks allow that it began earlier, so a delay may"
            " have run out already."
        )
    return notes


def _aged_observations(conditions: Conditions) -> list[str]:
    """Those whose causes may have less of a delay left than the risks allow."""
    plant, situation = conditions.core.plant, conditions.situation
    if not (delays := plant.delays):
        return []
    waited_for = delays.down.keys() - conditions.pinned.keys()
    return [
        text
        for text in situation.observed
        if 0 < situation.age(text) < delays.horizon
        and (name := plant.observation(text)[0]) in plant.rules_for
        and not waited_for.isdisjoint(plant.support(name))
    ]


def on_actions(conditions: Conditions, formulas: Iterable[Formula]) -> list[str]:
    """For the risks after equipment is lost, or taken out."""
    formulas = list(formulas)
    notes = [LASTING * rests_on_delay(conditions, formulas), approximation(conditions, formulas)]
    return [*filter(None, notes), *left_out(conditions)]


def no_frequency(conditions: Conditions, formula: Formula, support: Mapping[str, int]) -> str:
    """Why the onsets of a goal under a delay cannot be counted, if they cannot."""
    delays, table = conditions.core.plant.delays, conditions.table
    if not delays or not rests_on_delay(conditions, [formula]):
        return ""
    from faultwise._analyses.ageing import outlasting

    rated = [name for name in support if table.chances[table.index[name]].has_rate]
    if _by_delays(conditions, [formula]) or any(support[name] < 1 for name in rated):
        return "the method for delays cannot count this goal's outages; `simulate` does"
    own = [table.index[helper] for name in support for helper in delays.helpers_of(name)]
    own += [table.index[timer.may_have_run_out] for timer in delays.timers]
    if (outlasting(conditions, delays, conditions.rows)[own, :2] != conditions.rows[own, :2]).any():
        return "a delay has yet to run out, so the risk is changing"
    return ""
