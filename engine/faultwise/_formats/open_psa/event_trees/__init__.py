"""The event-tree layer: its structure is checked, then every path is walked and becomes a rule."""
