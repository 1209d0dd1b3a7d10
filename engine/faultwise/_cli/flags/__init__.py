"""The declarations of the commands: their names, summaries and flags. Start at `command.py`.

They are apart from the handlers in `commands/` so that parsing and `--help` need not import the engine.
"""
