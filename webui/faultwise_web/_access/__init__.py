"""Who may use the console, and from where. Start with `accounts.py`. `_requests/guards.py` enforces it."""
