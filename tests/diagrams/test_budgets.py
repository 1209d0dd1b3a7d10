"""Bounds, the cache on disk, and stopping."""

import itertools
import os
import random
import select
import signal
import subprocess
import sys
import tracemalloc
from types import SimpleNamespace

import pytest

import faultwise
from faultwise import Situation
from faultwise._diagrams import budget, cache
from faultwise._diagrams.bounding import bounds, narrowing
from faultwise._diagrams.building import construction
from faultwise._diagrams.minimal_sets import families
from oracle import RandomPlant, approx


def tangle(events, pairs):
    """Random pairs in series: no variable order keeps the diagram small."""
    draw = random.Random(1)
    terms = " or ".join("(e{} and e{})".format(*draw.sample(range(events), 2)) for _ in range(pairs))
    return (
        "events:\n"
        + "".join(f"  e{i}: {{probability: 0.01}}\n" for i in range(events))
        + f"rules: [{{if: {terms}, then: x}}]"
    )


def refuse(*_):
    raise faultwise.LimitError("refused")


@pytest.mark.parametrize("seed", range(60))
def test_bounds_enclose_the_exact_value(seed, load, monkeypatch):
    monkeypatch.setattr(construction, "build", refuse)
    monkeypatch.setattr(bounds, "_NODES_KEPT", (4 + seed % 7,))
    monkeypatch.setattr(bounds, "narrowed", lambda *_: (0.0, 1.0))
    plant = RandomPlant(seed, events=9)
    observed = [name for name in plant.conclusions[: seed % 2] if plant.probability(name)]
    for name, goal in faultwise.analyze(load(plant.text()), Situation(observed=observed)).goals.items():
        assert goal.bounds.lower - 1e-15 <= plant.probability(name, observed=observed) <= goal.bounds.upper + 1e-15


@pytest.mark.parametrize("seed", range(40))
def test_bounds_from_simpler_circuits_enclose_the_exact_value(seed, load, monkeypatch):
    monkeypatch.setattr(construction, "build", refuse)
    monkeypatch.setattr(bounds, "_NODES_KEPT", ())
    monkeypatch.setattr(narrowing, "_MOST_STEPS", 1 + seed % 3)
    monkeypatch.setattr(narrowing, "_SLACK_STEP", 1.5)
    plant = RandomPlant(seed, events=9, negation=seed % 2)
    found = faultwise.analyze(load(plant.text(goals=[plant.goal]))).goals[plant.goal].bounds
    assert found.lower - 1e-15 <= plant.probability(plant.goal) <= found.upper + 1e-15


def test_a_hard_branch_behind_rare_events_is_bounded_closely(write):
    path = write(
        tangle(60, 150).replace("events:\n", "events:\n  a: {probability: 1e-3}\n  b: {probability: 1e-3}\n")[:-1]
        + ", {if: (x and a and e0) or b, then: y}]"
    )
    found = faultwise.analyze(faultwise.load(path, budget=faultwise.Budget(memory_mb=0.1))).goals["y"].bounds
    assert 1e-3 * (1 - 1e-9) < found.lower <= found.upper < 1.01e-3


def test_a_hard_goal_leaves_the_others_exact(write):
    path = write(tangle(50, 110)[:-1] + ", {if: e1 and e2, then: y}, {if: e1 or e3, then: z}]")
    model = faultwise.load(path, budget=faultwise.Budget(memory_mb=0.1))
    hard, both, either = faultwise.analyze(model, importance=True, cut_sets=5).goals.values()
    assert (hard.probability, hard.cut_sets, hard.bounds.lower > 0) == (None, None, True)
    assert [both.probability, either.probability] == approx([1e-4, 0.0199])
    assert (both.exact, both.importance["e1"].birnbaum, either.cut_sets.count) == (True, approx(0.01), 2)


def test_advice_under_a_tiny_budget_encloses_the_exact_figures(write, monkeypatch):
    monkeypatch.setattr(bounds, "_NODES_KEPT", (16,))  # With more, the bounds meet.
    path, situation = write(tangle(50, 110)[:-1] + ", {if: e1 and e2, then: y}]"), Situation(failed=["e1"])
    tight = faultwise.load(path, budget=faultwise.Budget(memory_mb=0.1, cache=False))
    found, exact = (faultwise.advise(model, situation).goals for model in (tight, faultwise.load(path)))
    assert (found["y"].probability, found["y"].baseline, found["x"].baseline) == (approx(0.01), approx(1e-4), None)
    assert found["x"].bounds.lower <= exact["x"].probability <= found["x"].bounds.upper
    assert found["x"].band in (None, exact["x"].band)
    assert {item.event for item in found["x"].protect} == {
        item.event for item in exact["x"].protect if item.probability_if_lost == approx(1)
    }


def test_bounds_are_useful_and_marked_as_bounds(cli, write):
    path = write(tangle(50, 110))
    exact = cli("analyze", path, "--json", "--no-cache").json["goals"]["x"]["probability"]
    goal = cli("analyze", path, "--json", "--memory-limit", "0.1").json["goals"]["x"]
    assert (goal["probability"], goal["exact"]) == (None, False)
    assert 0.99 * exact < goal["bounds"]["lower"] <= exact <= goal["bounds"]["upper"] < 1.05 * exact
    assert "Upper bound" in cli("analyze", path, "--memory-limit", "0.1").out


def test_advice_falls_back_on_bounds_at_the_time_limit(cli, write):
    goal = cli("advise", write(tangle(300, 900)), "--time-limit", "0.3", "--json").json["goals"]["x"]
    assert (goal["probability"], "raise --time-limit" in goal["notes"][0]) == (None, True)


def two_of_each(count):
    """2 ** count cut sets, on a tiny diagram."""
    events = "".join(f"  a{i}: {{probability: 0.1}}\n  b{i}: {{probability: 0.2}}\n" for i in range(count))
    return f"events:\n{events}rules: [{{if: {' and '.join(f'(a{i} or b{i})' for i in range(count))}, then: x}}]"


@pytest.fixture
def racing_clock(monkeypatch):
    """For sets and formulas, each look at the clock takes a second."""
    monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=itertools.count().__next__))


def test_the_time_limit_holds_while_sets_are_listed(cli, write, racing_clock):
    path = write(two_of_each(10))
    assert cli("analyze", path, "--cut-sets", 1, "--time-limit", 500).status == 0
    run = cli("analyze", path, "--cut-sets", 1000, "--time-limit", 500)
    assert (run.status, "time limit of 500 s" in run.err) == (2, True)


def test_the_goals_share_one_time_limit_for_their_sets(cli, write, racing_clock):
    path = write(two_of_each(10).replace("then: x}", "then: x}, {if: x, then: y}") + "\ngoals: [x, y]")
    options = ("--cut-sets", 100, "--time-limit", 500)
    assert [cli("analyze", path, *options, *goal).status for goal in (("--goal", "x"), ())] == [0, 2]


def test_the_time_limit_holds_for_formulas(cli, racing_clock):
    goal = cli("analyze", "ups", "--formula", "--time-limit", 3, "--json").json["goals"]["blackout"]
    assert (goal["formula"]["logic"], "too large to write out" in goal["notes"][-1]) == (None, True)


@pytest.mark.parametrize("flag", ["--cut-sets", "--path-sets"])
def test_the_search_for_sets_can_pause_at_every_step(cli, write, monkeypatch, flag):
    path = write(tangle(14, 25))
    whole = cli("analyze", path, flag, 99, "--json").json
    monkeypatch.setattr(families, "_STEPS_ON_LISTS", 1)
    assert cli("analyze", path, flag, 99, "--json").json == whole


def test_the_memory_limit_holds_while_sets_are_listed(write):
    model = faultwise.load(write(two_of_each(30)), budget=faultwise.Budget(memory_mb=4))
    assert faultwise.analyze(model, cut_sets=10).goals["x"].cut_sets.count == 2**30
    tracemalloc.start()
    with pytest.raises(faultwise.LimitError, match="minimal sets outgrew the memory limit of 4 MB"):
        faultwise.analyze(model, cut_sets=100_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 << 20


PAIR = "events: {{a: {{probability: {}}}, b: {{probability: 0.5}}}}\nrules: [{{if: a {} b, then: x}}]"


def risk(path, **budget):
    return faultwise.analyze(faultwise.load(path, budget=faultwise.Budget(**budget))).goals["x"].probability


def test_the_cache_goes_by_structure_not_by_figures(write, monkeypatch):
    assert risk(write(PAIR.format(0.1, "and"))) == approx(0.05)
    assert risk(write(PAIR.format(0.1, "or"))) == approx(0.55)
    monkeypatch.setattr(construction, "build", lambda *_: pytest.fail("rebuilt"))
    assert risk(write(PAIR.format(0.4, "and"))) == approx(0.2)


def test_the_cache_is_read_without_ast_which_is_not_safe_among_threads(write, monkeypatch):
    path = write(PAIR.format(0.1, "and"))
    risk(path)
    with monkeypatch.context() as patch:
        patch.delattr("ast.parse")
        patch.setattr(construction, "build", lambda *_: pytest.fail("rebuilt"))
        assert risk(path) == approx(0.05)


def test_a_damaged_or_misplaced_entry_is_rebuilt(write, private_cache):
    risk(write(PAIR.format(0.1, "or")))
    (other,) = private_cache.iterdir()
    path = write(PAIR.format(0.1, "and"))
    risk(path)
    (entry,) = set(private_cache.iterdir()) - {other}
    good = entry.read_bytes()
    flipped = [good[:at] + bytes([good[at] ^ 1]) + good[at + 1 :] for at in range(0, len(good), 4)]
    for damaged in (b"", good[: len(good) // 2], other.read_bytes(), *flipped):
        entry.write_bytes(damaged)
        assert risk(path) == approx(0.05)
    entry.write_bytes(b"")
    risk(path)
    assert entry.read_bytes() == good


def test_the_cache_is_bounded_optional_and_never_in_the_way(write, private_cache, monkeypatch):
    risk(write(PAIR.format(0.1, "or")), cache=False)
    assert list(private_cache.iterdir()) == []
    monkeypatch.setattr(cache, "MOST_ENTRIES", 2)
    for operator in ("and", "or", "xor"):
        risk(write(PAIR.format(0.1, operator)))
    assert len(list(private_cache.iterdir())) == 2
    monkeypatch.setenv("FAULTWISE_CACHE", str(write("", "a-file") / "below"))
    assert risk(write(PAIR.format(0.1, "and"))) == approx(0.05)


def test_long_work_shows_progress_and_stops_on_ctrl_c(write):
    pty = pytest.importorskip("pty")
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "faultwise", "analyze", write(tangle(300, 900))]
    # A test run in the background ignores Ctrl-C, and the command would inherit that.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen(command, stderr=terminal, env=os.environ | {"TERM": "xterm"})
    signal.signal(signal.SIGINT, inherited)
    with process:

        def shown_until(text):
            shown = b""
            while text not in shown and select.select([screen], [], [], 60)[0]:
                shown += os.read(screen, 4096)
            return shown

        assert b"Firing the rules" in shown_until(b"Firing the rules")
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in shown_until(b"Stopped.")
    assert process.returncode == 130
    os.close(screen)
    os.close(terminal)


def test_a_simulation_at_the_limit_says_why_an_analysis_may_still_fit(cli, write):
    path = write(tangle(50, 140).replace("probability: 0.01", "mtbf: 100, mttr: 1"))
    run = cli("simulate", path, "--memory-limit", "0.1")
    assert (run.status, "raise --memory-limit" in run.err, "every event as a variable" in run.err) == (2, True, True)
