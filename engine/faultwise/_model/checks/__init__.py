"""The checks of a whole plant, and of a situation against it.

`validation.py` finds errors, `likely_mistakes.py` warns of what is valid but doubtful, and `situation_names.py` checks
what a user states.
"""
