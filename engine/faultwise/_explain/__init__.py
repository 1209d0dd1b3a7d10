"""Explanations: what has followed in a situation, and why. They are made from experta's record of its firings.

Start with `why.py`. `trace.py` lists every rule that fired, with its probability.
"""
