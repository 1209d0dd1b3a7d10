"""The simulator's inner loops, which numba compiles. Start at `plain.py`; `timed.py` adds the clock to it."""
