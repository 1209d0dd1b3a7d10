"""The signals file: which devices to read, and what their points mean."""
