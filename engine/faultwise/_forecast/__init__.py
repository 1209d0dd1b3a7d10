"""The chance of each goal within the next hours."""
