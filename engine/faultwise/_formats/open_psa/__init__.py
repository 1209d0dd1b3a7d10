"""The Open-PSA Model Exchange Format: fault trees as XML."""
