"""The simulator's inner loops, which numba compiles. Start at `plain.py`; `timed.py` adds the clock to it.

Both use `draws.py` and `bookkeeping.py`. numba keeps a compiled kernel until the kernel's own file changes, so touch
`plain.py` and `timed.py` after a change to anything that they import.
"""
