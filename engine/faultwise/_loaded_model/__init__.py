"""A model once it is loaded. Start at `model.py`, which has `load` and the public handle; `core.py` is its inside."""
