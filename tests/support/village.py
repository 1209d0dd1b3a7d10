"""A grid that can be worked by hand. Its indices are worked out in docs/grids.md."""

VILLAGE = """
grid:
  switching_time: 1 h
  sources: [north, south]
  sections:
    N1: {from: north, to: a, failure_rate: 0.2 /year, mttr: 4 h}
    N2: {from: a, to: b, failure_rate: 0.1 /year, mttr: 4 h}
    spur: {from: b, to: farm, failure_rate: 0.4 /year, mttr: 2 h}
    S1: {from: south, to: c, failure_rate: 0.2 /year, mttr: 4 h}
  switches:
    CBN: {kind: breaker, section: N1, at: north}
    D2: {kind: disconnector, section: N2, at: a}
    F: {kind: fuse, section: spur, at: b}
    CBS: {kind: breaker, section: S1, at: south}
    T: {kind: disconnector, between: [b, c], open: true}
  loads:
    mill: {at: a, power: 400 kW, customers: 10}
    clinic: {at: b, power: 200 kW, customers: 30}
    dairy: {at: farm, power: 100 kW, customers: 10}
    houses: {at: c, power: 900 kW, customers: 50}
rules:
  - {if: not supplied(clinic), then: clinic_off}
"""
# Interruptions and hours a year.
LOADS = {"mill": (0.3, 0.9), "clinic": (0.3, 0.6), "dairy": (0.7, 1.4), "houses": (0.2, 0.8)}


def village(*changes):
    """With each text replaced by the one after it."""
    text = VILLAGE
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text


def out(per_year, hours):
    """The long-run chance that a section is out, from its faults a year and its repair time."""
    return per_year * hours / (8760 + per_year * hours)


CLINIC_OFF = 1 - (1 - out(0.2, 4)) * (1 - out(0.1, 4))
