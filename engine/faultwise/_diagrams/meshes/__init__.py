"""Loops among the rules, as in a ring or a meshed grid, where each bus can feed its neighbours.

Firing such rules until nothing changes would build every partial path. Instead the conclusions of a loop, its
members, are eliminated one at a time, which leaves gates without a loop. Start with `loops.py`.
"""
