"""What a plant is: events, rules and goals. Knows nothing of files or diagrams."""
