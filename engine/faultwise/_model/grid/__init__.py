"""A grid: what is built, how it is wired, and the rules that say what a fault does to it."""
