"""The inference engine: experta fires the rules, on truth values or on Boolean functions. Start with `deduction.py`.

`revision` refires only what a change reaches. `experta_api` and `matcher` adapt experta itself.
"""
