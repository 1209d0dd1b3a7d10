"""Tables as people keep them: equipment lists and outage logs."""
