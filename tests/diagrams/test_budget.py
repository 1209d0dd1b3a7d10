"""The limits on time and memory hold, and long work can be stopped."""

import itertools
import os
import select
import signal
import subprocess
import sys
import tracemalloc
from types import SimpleNamespace

import pytest

import faultwise
from faultwise._diagrams import budget
from oracle import tangle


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


def test_the_memory_limit_holds_while_sets_are_listed(write):
    model = faultwise.load(write(two_of_each(30)), budget=faultwise.Budget(memory_mb=4))
    assert faultwise.analyze(model, cut_sets=10).goals["x"].cut_sets.count == 2**30
    tracemalloc.start()
    with pytest.raises(faultwise.LimitError, match="minimal sets outgrew the memory limit of 4 MB"):
        faultwise.analyze(model, cut_sets=100_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 << 20


def test_a_diagram_over_its_memory_budget_is_a_clear_error(write):
    events = "".join(f"  e{i}: {{probability: 0.1}}\n" for i in range(200))
    path = write(
        f"events:\n{events}rules:\n  - if: atleast(100, {', '.join(f'e{i}' for i in range(200))})\n    then: x"
    )
    with pytest.raises(faultwise.LimitError, match="memory limit"):
        faultwise.plan(faultwise.load(path, budget=faultwise.Budget(memory_mb=0.1)), limit=0.1)


def test_a_simulation_at_the_limit_says_why_an_analysis_may_still_fit(cli, write):
    path = write(tangle(50, 140).replace("probability: 0.01", "mtbf: 100, mttr: 1"))
    run = cli("simulate", path, "--memory-limit", "0.1")
    assert (run.status, "raise --memory-limit" in run.err, "every event as a variable" in run.err) == (2, True, True)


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
