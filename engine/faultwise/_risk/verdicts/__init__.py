"""Whether a limit may be called met, given what the exact method takes for granted.

Start with `assumptions.py`, which lists what is assumed about a goal. `worst_case.py` finds the risk again with each
assumption at its worst. The other modules each deal with one assumption. docs/situations.md has the reasoning.
"""
