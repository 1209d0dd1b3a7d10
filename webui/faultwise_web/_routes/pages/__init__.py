"""The pages, which are rendered on the server. Each module is one blueprint. Start with `board.py`."""
