"""The rules as a Boolean circuit, which is simplified and cut into modules before any diagram is built.

Start with `circuit.py`.
"""
