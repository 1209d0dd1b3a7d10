"""Which of the switches on offer to buy."""
