"""Finding the best redundancy, with proof."""
