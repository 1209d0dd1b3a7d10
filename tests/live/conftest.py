"""A feeder that can be worked by hand."""

import pytest


@pytest.fixture
def feeder(load):
    """north ─CB─ N1 ─ a ─D─ N2 ─ b ─T (open)─ south. The battery at b lasts for 30 minutes."""
    return load(
        """
        grid:
          switching_time: 1 h
          sources: [north, south]
          sections:
            N1: {from: north, to: a, failure_rate: 0.1 /year, mttr: 4 h}
            N2: {from: a, to: b, failure_rate: 0.3 /year, mttr: 4 h}
          switches:
            CB: {kind: breaker, section: N1, at: north}
            D: {kind: disconnector, section: N2, at: a}
            T: {kind: breaker, between: [b, south], open: true}
          loads:
            a: {at: a, power: 100 kW, customers: 1}
            b: {at: b, power: 200 kW, customers: 20}
        rules: [{if: not supplied(b), after: 30 min, then: flat}]
        """
    )
