"""The handlers of the commands. `contingencies.py` is a short example.

A handler takes the parsed flags, calls the public function and prints its result. It returns the exit status, or None
for 0. Only the module of the command that runs is imported. Start-up is most of a small run, so what only some flags
need is imported where it is used.
"""
