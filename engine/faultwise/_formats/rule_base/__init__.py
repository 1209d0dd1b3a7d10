"""The rule base: a plant as YAML.

Start at `reader.py`, which follows the includes and hands each section to a function in one of the `*_section` files.
`event_keys.py` both reads and writes the keys of an event. `writer.py` writes a whole plant, and `amending.py` changes
a file in place.
"""
