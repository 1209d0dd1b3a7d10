"""Advice on a grid: the facts that advice rules see, and the isolation that a permit needs. Start with `outlook`."""
