"""Pictures of results. Each function returns an SVG document that can be saved, or placed in a page."""

from faultwise._drawing.event_tree import event_tree
from faultwise._drawing.fault_tree import fault_tree
from faultwise._drawing.one_line.drawing import one_line, supply_network
from faultwise._drawing.one_line.legend import one_line_legend
from faultwise._drawing.redundancy import trade_off, voting
from faultwise._drawing.result_plots import forecast, histogram, history, programmes
from faultwise._drawing.schedule import schedule

__all__ = [
    "event_tree",
    "fault_tree",
    "forecast",
    "histogram",
    "history",
    "one_line",
    "one_line_legend",
    "programmes",
    "schedule",
    "supply_network",
    "trade_off",
    "voting",
]
