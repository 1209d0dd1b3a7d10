"""What every route builds on: the checks that a request passes, its inputs, and its writes. Start with `context.py`."""
