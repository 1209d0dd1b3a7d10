"""What is read off a finished diagram, in passes over its levels. Start with `evaluation.py`."""
