"""The one reading of a situation: what is stated, what that implies, and how old each thing is."""
