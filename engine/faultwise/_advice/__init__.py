"""What to do about a situation."""
