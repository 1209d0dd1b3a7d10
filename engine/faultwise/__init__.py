"""Exact risk and advice for power supplies. What this package exports is public; all else is private."""

import lazy_loader

__version__ = "0.1.0"

# Each name is imported on first use, so that a command pays only for what it needs.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
