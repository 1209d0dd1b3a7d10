"""Pictures of results. Each function returns an SVG document that can be saved, or placed in a page."""

from faultwise._drawing.redundancy import trade_off, voting
from faultwise._drawing.simulation import histogram, programmes

__all__ = ["histogram", "programmes", "trade_off", "voting"]
