"""The commands held against each other, on random plants that cross every kind of event, delay and statement."""

import random
from dataclasses import replace

import pytest
from pytest import approx

import faultwise
from faultwise import Situation
from oracle import seeds

EVENTS = list("abcde")
CONCLUSIONS = ["w", "x", "y", "z", "dark"]
# Every delay and age is a whole number of hours, so nothing changes between these moments.
MOMENTS = [hour + 0.5 for hour in range(13)]
LAWS = [
    "failure_rate: {rate}, mttr: {mttr}",
    "failure_rate: {rate}, mttr: {mttr}",
    "failure_rate: {rate}, mttr: {mttr}, repair_law: fixed",
    "failure_rate: {rate}, mttr: {mttr}, units: 2",
    "failure_rate: {rate}, mttr: {mttr}, units: 3, need: 2, beta: 0.1",
    "failure_rate: {rate}, mttr: {mttr}, units: 2, standby: cold",
    "failure_rate: {rate}, test_interval: {interval}",
    "failure_rate: {rate}, test_interval: {interval}, first_test: {first}",
    "probability: {chance}",
    "probability: {chance}, on_demand: a",
]
USUAL = {"rate": 2e-3, "mttr": 6, "interval": 20, "first": 7, "chance": 0.02}
# Nothing fails and nothing is repaired within a history, so that only the clock moves.
STILL = {"rate": 1e-18, "mttr": 1e9, "interval": 1e9, "first": 1e9, "chance": 1e-9}


class RandomTimedPlant:
    """Five events with random laws, under a chain of rules with random delays that ends in the goal `dark`."""

    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        self.laws = dict(zip(EVENTS, [LAWS[0], LAWS[0], *draw.choices(LAWS, k=3)], strict=True))
        self.has_common_cause = draw.random() < 0.25
        self.crews = draw.choice([0, 0, 1, 2])
        self.rules = []
        names = list(EVENTS)
        for name in CONCLUSIONS:
            terms = [names[-1], *draw.sample(names[:-1], draw.choice([1, 1, 2]))]
            terms = [terms[0], *(f"not {term}" if draw.random() < 0.25 else term for term in terms[1:])]
            condition = terms[0] + "".join(f" {draw.choice(['and', 'or'])} {term}" for term in terms[1:])
            self.rules.append((condition, draw.choice([0, 0, 1, 2]), name))
            names.append(name)
        if draw.random() < 0.4:  # A gap: it lasts only until something else takes over.
            event = draw.choice(EVENTS)
            self.rules += [
                (event, 2, "taken_over"),
                (f"{event} and {draw.choice(names[:-1])} and not taken_over", 0, "dark"),
            ]

    def text(self, figures=USUAL, limit=0.3):
        lines = [f"crews: {self.crews}"] if self.crews else []
        lines += ["events:", *(f"  {name}: {{{law.format(**figures)}}}" for name, law in self.laws.items())]
        if self.has_common_cause:
            lines.append("common_causes: {both: {members: [a, b], beta: 0.1}}")
        lines.append("rules:")
        lines += [f"  - {{if: {condition}, after: {after}, then: {name}}}" for condition, after, name in self.rules]
        lines += [f"  - {{if: {name}, then: {name}_seen}}" for name in EVENTS]
        return "\n".join([*lines, f"goals: {{dark: {{limit: {limit}}}}}"])

    def item(self, event):
        """The event, or one of its units."""
        return (
            f"{event}.unit{self.draw.choice([1, 2])}"
            if "units" in self.laws[event] and self.draw.random() < 0.6
            else event
        )

    def situation(self, model, spare=(), may_observe=True):
        """One that is possible, and says nothing of the `spare` events."""
        draw, free = self.draw, [name for name in EVENTS if name not in spare]
        for _ in range(20):
            chosen = draw.sample(free, draw.randrange(3))
            failed = [self.item(name) for name in chosen]
            observed = []
            if may_observe and draw.random() < 0.5:
                observed = [draw.choice(["", "", "not "]) + draw.choice(CONCLUSIONS[:-1])]
            since = {name: draw.choice([0, 1, 3]) for name in failed if draw.random() < 0.7}
            since |= {name: draw.choice([0, 1]) for name in observed if not name.startswith("not ")}
            situation = Situation(failed=failed, observed=observed, since=since)
            try:
                faultwise.analyze(model, situation)
                faultwise.simulate(model, situation, hours=1, runs=1)
            except faultwise.InputError:
                continue
            return situation
        return Situation()

    @property
    def starts(self):
        return {name for name in EVENTS if "on_demand" in self.laws[name]}

    def rests_on(self, name, demands=True):
        """The events under a name. With `demands`, also those that a demand or a common cause ties to them."""
        words = {word for condition, _, then in self.rules if then == name for word in condition.split()}
        below = (self.rests_on(word, demands) for word in words - {"and", "or", "not"})
        events = {name} if name in EVENTS else set().union(*below)
        if demands and events & self.starts:
            events.add("a")
        if demands and self.has_common_cause and events & {"a", "b"}:
            events |= {"a", "b"}
        return events


def during(situation, out, hours):
    """The situation so many hours into an outage that starts now."""
    since = {name: situation.age(name) + hours for name in (*situation.failed, *situation.since)}
    return replace(situation, failed=(*situation.failed, *out), since=since | dict.fromkeys(out, hours))


def with_every_time(situation):
    return replace(situation, since={**dict.fromkeys(situation.failed, 0), **situation.since})


@pytest.mark.parametrize("seed", seeds(range(120), quick=6))
def test_a_permit_has_the_risk_of_the_worst_moment(load, seed):
    plant = RandomTimedPlant(seed)
    model, event = load(plant.text()), plant.draw.choice(EVENTS)
    out, situation = [plant.item(event)], with_every_time(plant.situation(model, [event], may_observe=False))
    answer = faultwise.permit(model, out, situation).goals["dark"]
    risks = [faultwise.analyze(model, during(situation, out, hours)).goals["dark"].probability for hours in MOMENTS]
    if answer.allowed:
        assert max(risks) <= answer.limit
    if "first_test" not in plant.text():  # `analyze` takes those at one hour of their cycle.
        assert answer.probability_if_out == approx(max(risks), rel=1e-9)


@pytest.mark.parametrize("seed", seeds(range(200, 280), quick=4))
def test_histories_never_contradict_a_yes(load, seed):
    plant = RandomTimedPlant(seed)
    model, event = load(plant.text(limit=0.1)), plant.draw.choice(sorted(plant.rests_on("dark", demands=False)))
    out, situation = plant.item(event), plant.situation(model, [event])
    # To state the outage would explain the observation away. And to a history, a failed start shows its demand.
    if any({event, *plant.starts} & plant.rests_on(text.split()[-1]) for text in situation.observed):
        situation = replace(situation, observed=(), since={n: situation.age(n) for n in situation.failed})
    if plant.draw.random() < 0.3 and not situation:
        situation = Situation(working=[plant.draw.choice([name for name in "cde" if name != event])])
    answer = faultwise.permit(model, out, situation, budget_hours=1e3)
    if not answer.allowed:
        return
    hours, failed = min(answer.hours or 30, 30), (*situation.failed, out)
    at_work = replace(situation, failed=failed, since={**situation.since, out: 0}, back=dict.fromkeys(failed, 99))
    simulated = faultwise.simulate(model, at_work, hours=hours, runs=2000).goals["dark"]
    assert 1 - simulated.mean_availability <= 0.1 + 4 * simulated.standard_error
    ahead = faultwise.forecast(model, at_work, hours=hours, precision=0.3, remedies=False, seconds=5).goals["dark"]
    assert all(point.interval.lower <= 0.1 for point in ahead.curve if point.hours == 0)
    assert ahead.interval.lower < 0.9


@pytest.mark.parametrize("seed", seeds(range(300, 380), quick=3))
def test_protect_contingencies_and_schedule_give_the_risk_of_a_permit(load, seed):
    plant = RandomTimedPlant(seed)
    model = load(plant.text())
    situation = plant.situation(model)

    def if_out(*events):
        return faultwise.permit(model, events, situation).goals["dark"].probability_if_out

    outages = faultwise.contingencies(model, situation).goals["dark"]
    singles = [outage for outage in outages.outages if len(outage.events) == 1]
    for outage in [*singles, *plant.draw.sample(outages.outages, min(3, len(outages.outages)))]:
        assert outage.probability == approx(if_out(*outage.events), rel=1e-9), outage.events
    if outages.probability < 0.4:  # Otherwise `protect` is about the time until then.
        protect = {
            item.event: item.probability_if_lost for item in faultwise.advise(model, situation).goals["dark"].protect
        }
        harmful = {o.events[0]: o.probability for o in singles if o.probability > outages.probability * (1 + 1e-6)}
        harmful = {name: risk for name, risk in harmful.items() if name in EVENTS}
        assert {name: protect.get(name) for name in harmful} == approx(harmful, rel=1e-9)
    for outage in singles[:1]:
        planned = faultwise.schedule(model, [faultwise.Work(outage.events, 0, 8)], situation)
        assert planned.periods[0].goals["dark"] == approx(outage.probability, rel=1e-9)


@pytest.mark.parametrize("seed", seeds(range(400, 520), quick=5))
def test_a_countdown_agrees_with_the_simulator(load, seed):
    plant = RandomTimedPlant(seed)
    model = load(plant.text(STILL))
    situation = plant.situation(model)
    starts = plant.starts
    if starts & {*situation.failed, *(e for text in situation.observed for e in plant.rests_on(text.split()[-1]))}:
        # With no demand, a failed start shows in the advice at once, and in a history only with the next demand.
        situation = Situation(
            failed={"a", *situation.failed},
            since={"a": 3, **{n: situation.age(n) for n in situation.failed if n not in starts}},
        )
    answer = faultwise.advise(model, situation)
    goal, left = answer.goals["dark"], answer.countdowns.get("dark")

    def share_lost_within(hours):
        return faultwise.simulate(model, situation, hours=hours, runs=50).goals["dark"].histories_with_outage / 50

    if goal.band == "lost":
        assert share_lost_within(0.01) == 1
    elif left is not None and (goal.probability_if_lasting or 0) > 1 - 1e-6 and goal.probability_meanwhile < 1e-6:
        assert (share_lost_within(left - 0.01), share_lost_within(left + 0.01)) == (0, 1)
    elif max(goal.probability, goal.probability_if_lasting or 0) < 1e-6:
        assert (left, share_lost_within(20)) == (None, 0)


@pytest.mark.parametrize("seed", seeds(range(600, 680), quick=4))
def test_an_observation_that_implies_a_failure_gives_what_stating_it_gives(load, seed):
    plant = RandomTimedPlant(seed)
    event, out = plant.draw.sample("cde" if plant.has_common_cause else EVENTS, 2)
    model, age = load(plant.text()), plant.draw.choice([0, 1, 3])
    rest = plant.situation(model, [event, out], may_observe=False)
    has_time = "on_demand" not in plant.laws[event]  # A start is as old as its demand, whenever it was seen.
    stated = replace(rest, failed=(*rest.failed, event), since={**rest.since, event: age} if has_time else rest.since)
    seen = replace(rest, observed=[f"{event}_seen"], since={**rest.since, f"{event}_seen": age})

    def figures(situation):
        advice, permit = faultwise.advise(model, situation), faultwise.permit(model, out, situation)
        goal, analysis = advice.goals["dark"], faultwise.analyze(model, situation).goals["dark"]
        by_name = {
            "risk": analysis.probability,
            f"verdicts {analysis.within_limit} {permit.allowed} {goal.band}": 1,
            "lasting": goal.probability_if_lasting,
            "if out": permit.goals["dark"].probability_if_out,
            "hours": permit.hours,
            **advice.countdowns,
            **{f"restore {item.event}": item.probability_after for item in goal.restore_first},
            **{f"protect {item.event}": item.probability_if_lost for item in goal.protect},
            **{o.events: o.probability for o in faultwise.contingencies(model, situation).goals["dark"].outages},
        }
        if "need" not in plant.laws[event]:  # A voted group that is only seen to be down can be so in several ways.
            simulated = faultwise.simulate(model, situation, hours=8, runs=200).goals["dark"]
            by_name["simulated"] = simulated.mean_availability
        return {key: value for key, value in by_name.items() if value is not None}

    assert figures(seen) == approx(figures(stated), rel=1e-9)
