"""The kinds of `faultwise redundancy`: `plan`, `grid` (in `offers.py`), `multiplicity` and `majority`."""
