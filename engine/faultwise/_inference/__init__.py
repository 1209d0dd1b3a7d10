"""experta fires the rules, on truth values or on Boolean functions."""
