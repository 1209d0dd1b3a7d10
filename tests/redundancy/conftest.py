"""The plant that the tests of plans share."""

import pytest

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


@pytest.fixture
def series():
    """Two units and a hazard in series, in a rule base with comments."""
    return SERIES
