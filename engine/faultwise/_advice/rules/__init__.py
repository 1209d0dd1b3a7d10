"""Advice rules: the facts that they test, their firing, and the messages that come of it.

The rules themselves are data, in `kb/advice` and in the user's rule base. Start at `../facts.py`, which says what a
fact is and how to add one. The `*_facts.py` modules work out the facts, `firing.py` fires the rules on them, and
`recommendations.py` turns the firings into messages, with the help of `quoting.py`.
"""
