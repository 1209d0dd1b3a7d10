"""`next_faults`: one more fault on each section."""

import pytest

import faultwise
from faultwise import NextFault, Situation


def test_each_fault_is_planned_for_and_the_worst_comes_first(feeder):
    """Either fault trips CB. Opening D and closing one switch brings the sound half back."""
    assert faultwise.next_faults(feeder) == (
        NextFault("N2", 21, 300, unserved_customers=20, unserved_kw=200, operations=2, optimal=True),
        NextFault("N1", 21, 300, unserved_customers=1, unserved_kw=100, operations=2, optimal=True),
    )


def test_a_fault_that_is_known_or_sought_is_no_further_one(feeder):
    assert [fault.section for fault in faultwise.next_faults(feeder, Situation(failed=["N1"]))] == ["N2"]
    assert faultwise.next_faults(feeder, Situation(observed=["tripped(CB)"])) == ()


def test_it_needs_a_grid():
    with pytest.raises(faultwise.InputError, match="grid"):
        faultwise.next_faults(faultwise.load("busbar"))


def test_a_further_fault_comes_after_what_was_observed(fused_line):
    """A fault on L1 takes the supply from the blown fuse. T stays open, for it would feed the fault that is sought."""
    faults = {
        fault.section: fault for fault in faultwise.next_faults(fused_line(), Situation(observed=["tripped(F2)"]))
    }
    assert (faults["L1"].unserved_kw, faults["L1"].operations) == (300, 0)
    assert "L2" not in faults


def test_a_further_fault_may_end_what_was_seen_to_work(fused_line):
    model = fused_line("rules: [{if: not supplied(b), then: dark}]")
    assert faultwise.next_faults(model, Situation(observed=["not dark"])) == faultwise.next_faults(model)


def test_the_faults_of_a_scenario_are_known_too(fused_line):
    model = fused_line("scenarios: {dug_up: {failed: [L2]}}")
    assert {fault.section for fault in faultwise.next_faults(model, Situation(scenarios=["dug_up"]))} == {"L1", "L3"}
