"""Planned work, against enumeration of the states and of the hours."""

import itertools
import math
import random
import xml.etree.ElementTree as ET
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from pytest import approx

import faultwise
from faultwise import InputError, ModelError, Work, charts
from oracle import seeds
from village import VILLAGE

TRIPLE = """
events: {a: &r {failure_rate: 1e-4, mttr: 10}, b: *r, c: {label: Cable <C>, failure_rate: 1e-4, mttr: 10}}
rules: [{if: a and b and c, then: dark}]
goals: {dark: {limit: 1e-4, downtime_budget: 1e-5}}
"""
MONDAY = datetime(2027, 3, 1)


def at(hours):
    return MONDAY + timedelta(hours=hours)


@pytest.mark.parametrize("seed", seeds(range(30), quick=8))
def test_against_enumeration(load, seed):
    draw, names = random.Random(seed), "abcdef"
    chances = {name: draw.choice([0.01, 0.02, 0.05]) for name in names}
    cuts = [draw.sample(names, draw.randint(2, 4)) for _ in range(3)]
    model = load(
        f"events: {{{', '.join(f'{name}: {{probability: {q}}}' for name, q in chances.items())}}}\n"
        f"rules: [{{if: {' or '.join(' and '.join(cut) for cut in cuts)}, then: dark}}]\n"
        f"goals: {{dark: {{limit: 0.03}}}}"
    )
    works = [Work(name, start := draw.randrange(12), start + draw.randint(2, 8)) for name in draw.sample(names, 5)]
    risks = {}

    def risk(indices):
        if (out := frozenset(works[index].equipment[0] for index in indices)) not in risks:
            states = (dict(zip(names, case, strict=True)) for case in itertools.product([True, False], repeat=6))
            risks[out] = sum(
                math.prod(chances[name] if state[name] else 1 - chances[name] for name in names)
                for state in states
                if any(all(state[name] or name in out for name in cut) for cut in cuts)
            )
        return risks[out]

    def is_bad(indices):
        return risk(indices) > 0.03 * (1 + 1e-9)

    subsets = [subset for size in range(2, 6) for subset in itertools.combinations(range(5), size)]
    smallest = [
        subset
        for subset in subsets
        if is_bad(subset) and not any(map(is_bad, itertools.combinations(subset, len(subset) - 1)))
    ]

    def meet(indices, moved=None, hours=0):
        shifts = [(works[index], hours if index == moved else 0) for index in indices]
        return max(work.start + shift for work, shift in shifts) < min(work.end + shift for work, shift in shifts)

    plan = faultwise.schedule(model, works)
    hours = range(min(work.start for work in works), max(work.end for work in works))
    hourly = [risk([index for index, work in enumerate(works) if work.start <= hour < work.end]) for hour in hours]
    assert [period.goals["dark"] for period in plan.periods for _ in range(int(period.hours))] == approx(hourly)
    assert plan.goals["dark"].hours_over_limit == sum(chance > 0.03 * (1 + 1e-9) for chance in hourly)
    assert plan.goals["dark"].extra_downtime_hours == approx(sum(hourly) - len(hourly) * risk([]), abs=1e-12)
    conflicts = set(filter(meet, smallest))
    assert {conflict.works for conflict in plan.conflicts} == conflicts
    for conflict in plan.conflicts:
        shunned = [[other] for other in range(5) if is_bad([other])]
        clearing = {
            (index, shift)
            for index in conflict.works
            for shift in range(-30, 30)
            if {subset for subset in smallest if meet(subset, index, shift)} <= conflicts - {conflict.works}
            and all(meet([index, *other]) or not meet([index, *other], index, shift) for other in shunned)
        }
        assert (conflict.move.work, conflict.move.hours) in clearing
        assert abs(conflict.move.hours) == min(abs(shift) for _, shift in clearing)


def test_no_move_goes_into_the_past(load):
    model, works = load(TRIPLE), [Work("a", at(0), at(30)), Work("b", at(2), at(4))]
    assert faultwise.schedule(model, works).conflicts[0].move.start == "2027-03-01T04:00:00"
    assert faultwise.schedule(model, works, not_before=at(1)).conflicts[0].move.start == "2027-03-02T06:00:00"
    assert faultwise.schedule(model, works, not_before=at(3)).conflicts[0].move is None


def test_hours_count_as_they_pass_when_the_clocks_change(load):
    start, end = (datetime(2027, 3, 28, hour, tzinfo=ZoneInfo("Europe/Kyiv")) for hour in (1, 6))
    (period,) = faultwise.schedule(load(TRIPLE), [Work("a", start, end)]).periods
    assert (period.hours, period.end) == (4, "2027-03-28T06:00:00+03:00")


def test_an_uploaded_table(load):
    model = load(TRIPLE)
    content = "Обладнання;Дата;Початок;Кінець;Робота\na, b;25.03.2027;08:00;10:30;Ревізія\n"
    content += "Cable <C>;26.03.2027;22:00;02:00;\n"
    first, second = faultwise.read_works(model, "plan.csv", content=content.encode("cp1251")).works
    assert first == Work(["a", "b"], datetime(2027, 3, 25, 8), datetime(2027, 3, 25, 10, 30), "Ревізія")
    assert second == Work("c", datetime(2027, 3, 26, 22), datetime(2027, 3, 27, 2))
    planned = b"Asset,Planned start,Planned duration (h)\na,2027-03-01 08:00,3\n"
    assert faultwise.read_works(model, "plan.csv", content=planned).works == (Work("a", at(8), at(11)),)
    assert "Cable <C>" in "".join(ET.fromstring(charts.schedule(faultwise.schedule(model, [first, second]))).itertext())


def test_a_zone_in_the_titles_holds_for_the_works(load):
    table = b"equipment,start (UTC+2),end (UTC+2)\na,2027-03-01 08:00,2027-03-01 11:00\n"
    (work,) = faultwise.read_works(load(TRIPLE), "plan.csv", content=table).works
    assert (work.start, work.end) == (at(6).replace(tzinfo=UTC), at(9).replace(tzinfo=UTC))


def test_bad_works_are_named(load):
    model = load(TRIPLE)
    table = b"equipment,start,end\na,2027-03-02 08:00,2027-03-01 08:00\nz,2027-03-01 08:00,2027-03-02 08:00\n"
    with pytest.raises(ModelError) as caught:
        faultwise.read_works(model, "plan.csv", content=table)
    first, second = caught.value.problems
    assert (first.line, second.line) == (2, 3)
    assert "before it starts" in first.message and "unknown event z" in second.message
    with pytest.raises(InputError, match=r"ends \(2027-03-01 01:00\) before it starts"):
        Work("a", at(2), at(1))
    with pytest.raises(InputError, match="give all alike"):
        faultwise.schedule(model, [Work("a", at(0), at(1)), Work("b", 0, 1)])
    assert faultwise.schedule(model, []).summary == "No work is planned."


def test_the_commands(cli, write, tmp_path):
    path = write(TRIPLE)
    table = write(
        "equipment,start,end\na,2027-03-01 08:00,2027-03-01 16:00\nb,2027-03-01 14:00,2027-03-02 02:00\n", "w.csv"
    )
    shown = cli("schedule", path, "--works", table, "--chart", tmp_path / "plan.svg")
    assert "Start “b” 2 hours later, at 2027-03-01 16:00." in shown.out
    assert "in conflict" in (tmp_path / "plan.svg").read_text()
    assert (
        cli("permit", path, "--out", "c", "--works", table, "--start", "2027-03-01 07:00", "--json").json["hours"] == 1
    )


def test_on_a_grid_a_section_is_isolated_and_its_load_moved(load):
    model = load(VILLAGE.replace("T: {kind", "DS: {kind: disconnector, section: S1, at: c}\n    T: {kind"))
    plan = faultwise.schedule(model, [Work("S1", 0, 4), Work("spur", 6, 8)])
    moved, idle, cut = plan.periods
    assert moved.acceptable and not moved.dropped.loads
    assert set(moved.without_reserve.loads) == {"mill", "clinic", "dairy", "houses"}
    assert moved.goals["clinic_off"] == faultwise.permit(model, "S1").goals["clinic_off"].probability_if_out < 1e-3
    assert not (idle.dropped.loads or idle.without_reserve.loads)
    assert (cut.acceptable, cut.dropped.loads, cut.dropped.power_kw) == (False, ("dairy",), 100)
    assert not cut.without_reserve.loads
    assert "Without reserve" in charts.schedule(plan)


def test_where_a_work_lowers_a_risk_its_end_is_told(load):
    text = "events: {a: {probability: %s}, b: {probability: 0.001}}\nrules: [{if: a and not b, then: dark}]\n"
    text += "goals: {dark: {limit: 0.05}}"
    works = [Work(("b",), 0, 5), Work(("b",), 8, 9)]
    summary = faultwise.permit(load(text % 0.001), "a", works=works).summary
    assert summary.endswith("back by hour 5, for it cannot go on once the planned work has ended.")
    plan = faultwise.schedule(load(text % 0.1), works)
    assert not plan.acceptable and "the time between them is not" in plan.summary
