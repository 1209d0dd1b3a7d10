"""Pictures of results. Each function returns an SVG document that can be saved, or placed in a page."""

from faultwise._drawing.redundancy import trade_off, voting

__all__ = ["trade_off", "voting"]
