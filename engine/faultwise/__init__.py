"""Exact risk and advice for power supplies. What this package exports is public; all else is private."""

__version__ = "0.2.0"


def _attach() -> None:
    """Each name is imported on first use, so that a command pays only for what it needs. So is the list of names."""
    import lazy_loader

    hooks = lazy_loader.attach_stub(__name__, __file__)
    globals().update(zip(("__getattr__", "__dir__", "__all__"), hooks, strict=True))


def __getattr__(name: str) -> object:
    if name.startswith("_") and name != "__all__":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    _attach()
    return globals()[name] if name in globals() else __getattr__(name)


def __dir__() -> list[str]:
    _attach()
    return __dir__()
