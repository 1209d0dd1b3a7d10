"""The Open-PSA Model Exchange Format: fault trees and event trees as XML.

Start with `reader.py`, which first gathers the names (`outline.py`) and then reads each definition, or with
`writer.py`, which first turns the plant's rules into a strict fault tree (`flattening.py`).
"""
