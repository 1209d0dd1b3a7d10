"""The plants that are served: their files, their models and the answers kept for them. Start with `catalogue.py`."""
