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
