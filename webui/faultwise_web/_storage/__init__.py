"""The data folder: the database, files that appear whole, and backups. Start with `database.py`."""
