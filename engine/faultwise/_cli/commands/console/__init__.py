"""The commands that belong to the web console: serving it, its accounts, and its signals."""
