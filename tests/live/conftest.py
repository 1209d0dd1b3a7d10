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


@pytest.fixture
def fused_line(load):
    """north ─CB─ L1 ─ a ─F2─ L2 ─ b ─F3─ L3 ─ c ─T (open)─ south, with some more sections of a rule base."""
    return lambda more="", tie_at="c", third="fuse": load(
        f"""
        grid:
          sources: [north, south]
          kinds: {{cable: {{failure_rate: 0.1 /year, mttr: 4 h}}}}
          sections:
            L1: {{from: north, to: a, kind: cable}}
            L2: {{from: a, to: b, kind: cable}}
            L3: {{from: b, to: c, kind: cable}}
          switches:
            CB: {{kind: breaker, section: L1, at: north}}
            F2: {{kind: fuse, section: L2, at: a}}
            F3: {{kind: {third}, section: L3, at: b}}
            T: {{kind: breaker, between: [{tie_at}, south], open: true}}
          loads: {{b: {{at: b, power: 100 kW}}, c: {{at: c, power: 200 kW}}}}
        {more}
        """
    )
