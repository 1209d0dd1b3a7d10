"""The JSON API under /api/v1, which `static/openapi.json` describes. Start with `live.py`."""
