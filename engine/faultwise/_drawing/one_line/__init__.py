"""The one-line diagram: a sketch of the plant is laid out once, and painted for each situation."""
