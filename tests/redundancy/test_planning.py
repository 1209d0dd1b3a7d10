import itertools
import math
import random

import pytest

import faultwise
from faultwise._redundancy import reduction
from oracle import RandomPlant, approx


def random_places(plant):
    """The text of a redundancy section, and each place's options as (probability, cost, weight)."""
    draw, lines, options = plant.random, ["redundancy:"], {}
    for event in draw.sample(list(plant.events), min(4, len(plant.events))):
        q, most, keep = plant.events[event], draw.randint(2, 3), draw.random() < 0.7
        beta, switch = draw.choice([0, 0, 0.1]), draw.choice([0, 0, 0.05])
        kinds = [
            (round(draw.uniform(0.01, 0.5), 2), draw.randint(1, 9) / 2, draw.randint(0, 4))
            for _ in range(draw.randint(1, 2))
        ]
        spelt = ", ".join(
            f"k{i}: {{probability: {p}, uses: {{cost: {c}, weight: {w}}}}}" for i, (p, c, w) in enumerate(kinds)
        )
        lines.append(
            f"  {event}: {{keep: {keep}, max_units: {most}, beta: {beta}, switch: {switch}, kinds: {{{spelt}}}}}"
        )
        options[event] = []
        for count in range(not keep, most + 1 - keep):
            for added in itertools.combinations_with_replacement(kinds, count):
                first, *rest = [q] * keep + [kind[0] for kind in added]
                own = (1 - beta) * first * (switch + (1 - switch) * math.prod((1 - beta) * p for p in rest))
                risk = 1 - (1 - beta * first) * (1 - own) if rest else first
                options[event].append((risk, sum(kind[1] for kind in added), sum(kind[2] for kind in added)))
    return "\n".join(lines), options


def every_plan(plant, options):
    corners = {
        bits: plant.probability(plant.goal, dict(zip(options, bits, strict=True)))
        for bits in itertools.product((0, 1), repeat=len(options))
    }
    for chosen in itertools.product(*options.values()):
        weights = (
            (math.prod(o[0] if bit else 1 - o[0] for o, bit in zip(chosen, bits, strict=True)), risk)
            for bits, risk in corners.items()
        )
        yield sum(w * risk for w, risk in weights), sum(o[1] for o in chosen), sum(o[2] for o in chosen)


@pytest.mark.parametrize("seed", range(150))
def test_plans_match_enumeration(seed, load, monkeypatch):
    if seed % 3 == 0:
        monkeypatch.setattr(reduction, "_LARGEST_FRONT", 0)
    plant = RandomPlant(seed, negation=seed % 2 == 0)
    section, options = random_places(plant)
    model, plans = load(plant.text(goals=[plant.goal]) + section), list(every_plan(plant, options))
    cost, weight = plant.random.uniform(2, 16), plant.random.randint(2, 12)
    for budgets in ({"cost": cost}, {"cost": cost, "weight": weight}):
        risks = [plan[0] for plan in plans if plan[1] <= cost and plan[2] <= budgets.get("weight", math.inf)]
        found = faultwise.plan(model, budgets=budgets)
        assert (found.feasible, found.optimal) == (bool(risks), bool(risks))
        assert found.after == (approx(min(risks), abs=1e-15) if risks else None)
    for limit in (min(1, plant.random.choice(plans)[0] * 1.0001 + 1e-9), min(plans)[0] * 0.99 or 1):
        meeting = [(plan[1], plan[0]) for plan in plans if plan[0] <= limit * (1 + 1e-12)]
        found = faultwise.plan(model, limit=limit)
        assert (found.feasible, found.optimal) == (bool(meeting), bool(meeting))
        assert found.after == approx(min(meeting)[1] if meeting else min(plans)[0], abs=1e-15)
        assert not meeting or found.uses["cost"] == min(meeting)[0]


@pytest.mark.parametrize("seed", range(8))
def test_a_bridge_with_every_element_open(seed, load):
    draw = random.Random(seed)
    q, price = [draw.uniform(0.01, 0.3) for _ in range(5)], [draw.randint(1, 6) for _ in range(5)]

    def risk(units):
        a, b, c, d, e = (p**n for p, n in zip(q, units, strict=True))
        return (1 - e) * (1 - (1 - a * b) * (1 - c * d)) + e * (1 - (1 - a) * (1 - c)) * (1 - (1 - b) * (1 - d))

    places = [f"{n}: {{uses: {{cost: {c}}}, max_units: 6}}" for n, c in zip("abcde", price, strict=True)]
    model = load(
        f"events: {{{', '.join(f'{n}: {{probability: {p}}}' for n, p in zip('abcde', q, strict=True))}}}\n"
        "rules: [{if: a and b or c and d or a and e and d or b and e and c, then: x}]\n"
        f"redundancy: {{{', '.join(places)}}}"
    )
    plans = [
        (sum(c * (n - 1) for c, n in zip(price, u, strict=True)), risk(u))
        for u in itertools.product(range(1, 7), repeat=5)
    ]
    assert faultwise.plan(model, budgets={"cost": 25}).after == approx(min(r for c, r in plans if c <= 25), rel=1e-6)
    assert faultwise.plan(model, limit=1e-4).uses["cost"] == min(c for c, r in plans if r <= 1e-4)


SERIES = """
# The plant's own remark.
events:
  a: {label: Pump, probability: 0.1}   # from the data sheet
  b:
    # measured in 2024
    probability: 0.2  # a guess
  # about the storm
  storm: {probability: 0.001, hazard: true}
rules: [{if: a or b or storm, then: x}]
"""


def test_with_no_section_each_unit_costs_one_and_hazards_get_none(load):
    found = faultwise.plan(load(SERIES), limit=0.02, compare=True)
    assert (found.plan, found.uses) == ({"a": {"installed": 2}, "b": {"installed": 3}}, {"cost": 3})
    assert found.equal_share.probability == approx(1 - 0.99 * 0.992 * 0.999)
    assert found.duplication.channel_level == approx(1 - 0.999 * (1 - 0.28**2))
    assert found.duplication.subsystem_level == approx(1 - 0.999 * 0.99 * 0.96)
    assert [point.probability for point in found.trade_off[:2]] == approx(
        [1 - 0.9 * 0.8 * 0.999, 1 - 0.9 * 0.96 * 0.999]
    )


def test_a_limit_that_is_met_exactly_needs_no_further_unit(load):
    assert faultwise.plan(load("events: {a: {probability: 0.1}}\ngoals: {a: {limit: 0.001}}")).plan == {
        "a": {"installed": 3}
    }


def test_an_unreachable_limit_names_what_is_in_the_way(cli, write):
    run = cli("redundancy", "plan", write(SERIES), "--limit", "1e-4")
    assert run.status == 1
    assert "is a hazard" in run.out
    assert "0.001003, held there by storm" in " ".join(run.out.split())


def test_a_voted_group_is_chosen_where_it_is_best(load):
    section = "redundancy: {a: {uses: {cost: 1}, switch: 0.5, votes: [{units: 3, voter: 0.001, uses: {cost: 2}}]}}"
    found = faultwise.plan(load(f"events: {{a: {{probability: 0.1}}}}\ngoals: [a]\n{section}"), limit=0.03)
    assert (found.after, found.uses, found.changes[0].text[-13:]) == (
        approx(1 - 0.972 * 0.999),
        {"cost": 4},
        "voting 2 of 3",
    )


def test_the_output_keeps_comments_and_gives_exactly_the_result(cli, write, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    output = tmp_path / "elsewhere" / "planned.yaml"
    tree = write(
        '<opsa-mef><define-gate name="x"><event name="a"/></define-gate>'
        '<define-basic-event name="a"><float value="0.1"/></define-basic-event></opsa-mef>',
        "t.xml",
    )
    shared = write(
        "events: {a: &same {probability: 0.1}, b: *same, c: *same}\nrules: [{if: a or b or c, then: x}]", "s.yaml"
    )
    cases = [
        ("hospital", "cost=90"),
        ("access-control", "cost=5"),
        ("controller", "cost=3"),
        (tree, "cost=1"),
        (shared, "cost=2"),
    ]
    for model, budget in [*cases, (write("include: s.yaml", "i.yaml"), "cost=2"), (write(SERIES), "cost=2")]:
        for _ in range(2):  # A planned plant can be planned again.
            found = cli("redundancy", "plan", model, "--budget", budget, "--output", output, "--json").json
            assert (
                cli("analyze", output, "--json").json["goals"][found["goal"]]["probability"]
                == found["after"]
                < found["before"]
            )
            model = output
    for comment in ("own remark", "data sheet", "measured in 2024", "a guess", "about the storm", "Pump"):
        assert comment in output.read_text()


def test_at_the_time_limit_the_plan_comes_with_a_bound():
    found = faultwise.plan(faultwise.load("hospital"), budgets={"cost": 150}, seconds=1e-9)
    best = faultwise.plan(faultwise.load("hospital"), budgets={"cost": 150})
    assert (found.optimal, best.optimal) == (False, True)
    assert found.bound <= best.after <= found.after


def test_advice_states_the_solved_plan(load):
    advice = {item.rule: item.text for item in faultwise.advise(load(SERIES + "goals: {x: {limit: 0.02}}")).advice}
    assert "It costs 3, and takes the risk from 0.2807 to 0.0189" in advice["redundancy-plan"]


@pytest.mark.parametrize(
    ("section", "arguments", "cause"),
    [
        ("{a: {uses: {cost: -1}}}", "--limit 0.1", "cost: -1 is negative"),
        ("{a: {uses: {cost: 1e-10}}}", "--limit 0.1", "choose another unit"),
        ("{c: {}}", "--limit 0.1", "c is not an event"),
        ("{storm: {}}", "--limit 0.1", "storm is a hazard"),
        ("{}", "--budget mass=3", "unknown resource mass"),
        ("{}", "--budget cost=-3", "budget for cost"),
        ("{}", "--limit 0", "above 0"),
        ("{}", "", "no limit of its own"),
    ],
)
def test_bad_input_names_its_cause(cli, write, section, arguments, cause):
    run = cli("redundancy", "plan", write(f"{SERIES}redundancy: {section}"), *arguments.split())
    assert run.status == 2
    assert cause in run.err


def test_a_place_that_the_logic_absorbs_still_counts_against_the_budget(load):
    model = load("""
        events: {b: {probability: 0.1}, c: {probability: 0.2}, x: {probability: 0.3}, y: {probability: 0.1}}
        rules: [{if: "(atleast(2, b, x, y) or b or y) and c", then: top}]
        redundancy:
          x:
            keep: false
            kinds: {free: {probability: 0.3, uses: {cost: 0}}, dear: {probability: 0.1, uses: {cost: 9}}}
          c: {max_units: 2}
    """)
    for found in (faultwise.plan(model, budgets={"cost": 1}), faultwise.plan(model, limit=0.01)):
        assert (found.uses, found.after) == ({"cost": 1}, approx(0.19 * 0.04))


LAYOUTS = {
    "an override with an ampersand": "events: {a: {probability: 0.1}}\noverrides:\n  a: {label: R&D, probability: 0.2}",
    "an aliased override": "events: {a: {probability: 0.1}, b: &b {probability: 0.2}}\noverrides: {a: *b}",
    "an anchored override": "events: {a: {probability: 0.1}}\noverrides: {a: &b {probability: 0.2}}",
    "tabs": "events:\n  a:\t{probability: 0.2}\t# remark",
    "an alias in a block": "events:\n  b: {probability: &p 0.2}\n  a:\n    label: A\n    probability: *p",
    "an anchor in a block": "events:\n  a:\n    probability: &p 0.2\n  b: {probability: *p}",
    "an empty section": "overrides:\nevents: {a: &a {probability: 0.2}}",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_output_holds_the_plan_in_any_layout(load, layout):
    model = load(f"# remark\n{LAYOUTS[layout]}\nrules: [{{if: a, then: top}}]")
    text = faultwise.planned_rule_base(model, faultwise.plan(model, budgets={"cost": 1}))
    assert faultwise.analyze(load(text, "planned.yaml")).goals["top"].probability == approx(0.04)
    assert ("without its comments" if layout == "an anchored override" else "# remark") in text


def test_new_figures_leave_a_hazard_a_hazard(write, load):
    write(SERIES, "series.yaml")
    for text in (
        "include: series.yaml\noverrides: {storm: {probability: 0.5}}",
        "include: {file: series.yaml, as: s, events: {storm: {probability: 0.5}}}",
    ):
        assert [name[-1] for name in faultwise.plan(load(text), budgets={"cost": 1}).plan] == ["a", "b"]
