"""The search for a switching plan."""
