"""The chances of the helpers that delayed rules are fired on: by each event's law, or by what is known of its past.

An event has a ladder of helpers, one for each window that the rules ask about. Each helper's chance is that of
outlasting its window, given that the shorter ones were outlasted.
"""

import itertools
import math
from collections.abc import Collection, Mapping, Sequence

from faultwise._model.ages import down_for
from faultwise._model.chance import Chance, Clock
from faultwise._model.delays import INSTANT, Delays
from faultwise._model.formula import all_of
from faultwise._model.laws import COMMON_CAUSE, Constant, Group, Law, Switch
from faultwise._model.plant import Plant
from faultwise._situation.resolved import ResolvedSituation, Suspect

_YES, _NO = Chance(1.0, 0.0), Chance(0.0, 1.0)


def usual_helpers(plant: Plant, delays: Delays, clock: Clock) -> list[Chance]:
    """In the order of `delays.helpers`."""
    found: dict[object, list[Chance]] = {}
    chances = []
    for name in delays.events:
        law = plant.events[name].law
        if (key := (law, tuple(delays.down.get(name, ())), tuple(delays.up.get(name, ())))) not in found:
            found[key] = helper_chances(delays, name, law, clock)
        chances += found[key]
    return chances + [_NO, _YES] * len(delays.timers)


def helper_chances(
    delays: Delays, event: str, law: Law, clock: Clock, since: Mapping[str, float] | None = None
) -> list[Chance]:
    """In the order of `delays.helpers_of`. A flow is what the helper's Birnbaum measure counts for in a frequency."""
    now = law.chance(clock)
    ladder = [now, *(down_for(law, clock, hours, since) for hours in delays.down.get(event, ()))]
    chances = []
    for shorter, longer in itertools.pairwise(ladder):
        if not shorter.probability:  # Were it down all the same, nothing says that it would end.
            chances.append(_YES if not now.probability else _NO)
            continue
        share = min(1.0, longer.probability / shorter.probability)
        flow = (longer.failures_per_hour - share * shorter.failures_per_hour) / shorter.probability
        chances.append(Chance(share, 1 - share, flow, exact=longer.exact))
    rate = now.repairs_per_hour / now.complement if now.complement > 0 and now.repairs_per_hour > 0 else 0.0
    for shorter_hours, hours in itertools.pairwise([0.0, *delays.up.get(event, ())]):
        spared = math.exp(-rate * (hours - shorter_hours))
        chances.append(Chance(-math.expm1(-rate * (hours - shorter_hours)), spared))
    return chances


def part_ages(situation: ResolvedSituation, name: str) -> dict[str, float]:
    """By key, the hours that a group's failed parts have been down. A cause that they may share is as old."""
    plant, group = situation.plant, situation.degraded.get(name)
    ages = {plant.parts[part].key: situation.age(part) for part in situation.failed_parts_of(name)}
    if isinstance(group, Group) and isinstance(dict(group.stated).get(COMMON_CAUSE), Constant):
        seen = (part for part in situation.failed_parts_of(name) if (part, True) in situation.observed)
        ages[COMMON_CAUSE] = max(map(situation.age, seen), default=0.0)
    return ages


def helpers_in(situation: ResolvedSituation, delays: Delays) -> dict[str, Chance]:
    """The helpers whose chances the situation has a say in."""
    known = {
        *situation.known_events,
        *situation.supposed_laws,
        *situation.ages,
        *situation.suspects,
        *situation.outlasted,
    }
    found: dict[str, Chance] = {}
    for event in delays.events:
        if event in known or situation.handover_chance:
            found.update(zip(delays.helpers_of(event), _ladders(situation, delays, event), strict=True))
    return found | _timers(situation, delays)


def _ladders(situation: ResolvedSituation, delays: Delays, event: str) -> list[Chance]:
    """The helpers that say how long the event has been down, then those that say how lately it was."""
    down, up, law = delays.down.get(event, []), delays.up.get(event, []), situation.law(event)
    state = situation.pinned.get(event)
    if state is None and event in situation.ages and (isinstance(law, Switch) or situation.is_down(event)):
        state = situation.is_down(event)
    age = situation.age(event) + INSTANT
    if state is None:
        usual = helper_chances(delays, event, law, situation.clock, part_ages(situation, event))
        outlasts, ended = usual[: len(down)], usual[len(down) :]
        if event in situation.ages:  # It has come back lately.
            ended = [_YES if hours > age else chance for hours, chance in zip(up, ended, strict=True)]
        at_least = situation.outlasted.get(event, 0.0) + INSTANT
        outlasts = [_YES if hours <= at_least else chance for hours, chance in zip(down, outlasts, strict=True)]
        if suspect := situation.suspects.get(event):
            # The evidence is weighed against the usual chances of the windows that it speaks of. That is only for now.
            against = delays.windows_against(all_of(situation.evidence)).get(event, ())
            weighed = [hours for hours in down if hours <= suspect.lead_hours + INSTANT or hours in against]
            outlasts = _as_suspect(outlasts, down, suspect, () if situation.hours_later else weighed)
        elif situation.handover_chance:
            outlasts = _with_handover(outlasts, situation.handover_chance)
    else:
        outlasts = [_YES if not state or hours <= age else _NO for hours in down]
        ended = [_NO if state or hours <= age else _YES for hours in up]
    return [*outlasts, *ended]


def _as_suspect(
    usual: Sequence[Chance], windows: Sequence[float], suspect: Suspect, weighed: Collection[float]
) -> list[Chance]:
    """As old as the observation. It is older only by coincidence, as it might have been with nothing observed."""
    chances = []
    coincidence = suspect.incidental  # the chance that is still to be applied, at the first window that is too long
    for chance, hours in zip(usual, windows, strict=True):
        if hours <= suspect.hours + INSTANT:
            chances.append(chance if hours in weighed else _YES)
            coincidence *= chance.probability
        else:
            chances.append(_with_probability(coincidence * chance.probability))
            coincidence = 1.0
    return chances


def _with_handover(ladder: Sequence[Chance], handover_chance: float) -> list[Chance]:
    """An outage that took over from another counts as having outlasted every window."""
    reached = itertools.accumulate((chance.probability for chance in ladder), lambda a, b: a * b, initial=1.0)
    raised = [share + (1 - share) * handover_chance for share in reached]
    return [_with_probability(longer / shorter) for shorter, longer in itertools.pairwise(raised)]


def _with_probability(probability: float) -> Chance:
    return Chance(probability, max(0.0, 1 - probability))


def _timers(situation: ResolvedSituation, delays: Delays) -> dict[str, Chance]:
    """Ages cannot show a cause that has ended or is unknown, and positions have none. The replay overrules them."""
    if not (timers := situation.timers):
        return {}
    moves = [age for name, age in situation.ages.items() if name in situation.plant.settings]
    found, held, under_evidence = {}, timers.held, delays.signs_under(all_of(situation.evidence))
    for timer in (timer for timer in delays.timers if timer.rule in held):
        signs, hours = delays.signs_under(timer.rule.condition), held[timer.rule] + INSTANT
        if timer.rule not in timers.known and any(signs.get(name, 1) < 1 for name in situation.suspects):
            continue  # The replay takes the suspects to work, so this condition may not have held at all.
        if hours >= timer.hours:
            # A delay that the evidence rests on is left to show how old its causes are.
            was_seen = timer.rule in situation.implied and timer.rule.conclusion not in under_evidence
            if was_seen or timers.steady_for(timer.rule) + INSTANT < timer.hours:
                found[timer.has_run_out] = _YES
        elif any(age <= hours for age in moves) or delays.negates_a_delay(timer.rule):
            found[timer.may_have_run_out] = _NO
    return found


by_law = helper_chances  # noqa: E402, E501, F401, I001, RUF100  FORWARD
