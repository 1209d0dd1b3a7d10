"""Exact risk and advice for power supplies. What this package exports is public; all else is private."""

import importlib
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from faultwise._advice.consultation import Recommendation
    from faultwise._advice.advise import Advice, advise
    from faultwise._advice.permits import GoalPermit, Permit, permit
    from faultwise._advice.priorities import Cause, GoalAdvice, Protection, Restoration
    from faultwise._analyses.analysis import Analysis, GoalAnalysis, analyze
    from faultwise._analyses.bounding import Bounds
    from faultwise._analyses.checking import Check, Expected, check
    from faultwise._analyses.contingencies import Contingencies, GoalContingencies, Outage, contingencies
    from faultwise._analyses.efficiency import Efficiency
    from faultwise._analyses.formulas import Formulas
    from faultwise._analyses.importance import Importance
    from faultwise._analyses.minimal_sets import MinimalSet, MinimalSets
    from faultwise._analyses.multiplicity import Multiplicity, multiplicity
    from faultwise._analyses.state import RuleText, Step, why
    from faultwise._analyses.trace import TraceEntry
    from faultwise._analyses.uncertainty import Uncertainty
    from faultwise._analyses.voting import Majority, majority
    from faultwise._authoring.conversion import Conversion, convert
    from faultwise._diagrams.budget import Budget
    from faultwise._errors import FaultwiseError, InputError, LimitError, ModelError, Problem
    from faultwise._formats.quantities import parse_hours, parse_number, parse_probability
    from faultwise._authoring.pandapower_import import Import, import_pandapower
    from faultwise._loading import EventInfo, Model, ScenarioInfo, examples, load, read_text
    from faultwise._model.situation import Situation
    from faultwise._planning.building import planned_rule_base
    from faultwise._planning.comparisons import Alternative, Duplication
    from faultwise._planning.plan import plan
    from faultwise._planning.results import Change, Obstacle, Plan
    from faultwise._progress import watch_progress
    from faultwise._reporting.report import render_report, report
    from faultwise._simulation.adequacy import Adequacy, Finding, adequacy
    from faultwise._simulation.programmes import Comparison, Programme
    from faultwise._simulation.simulation import GoalSimulation, Simulation, simulate
    from faultwise._simulation.tally import Bar, Interval
    from faultwise._authoring.starter import init
    from faultwise._wording import duration, figure

# Each name is imported on first use, so that a command pays only for what it needs.
_EXPORTS = {
    "_advice.consultation": "Recommendation",
    "_advice.advise": "Advice advise",
    "_advice.permits": "GoalPermit Permit permit",
    "_advice.priorities": "Cause GoalAdvice Protection Restoration",
    "_analyses.analysis": "Analysis GoalAnalysis analyze",
    "_analyses.bounding": "Bounds",
    "_analyses.checking": "Check check Expected",
    "_analyses.contingencies": "Contingencies GoalContingencies Outage contingencies",
    "_analyses.efficiency": "Efficiency",
    "_analyses.formulas": "Formulas",
    "_analyses.importance": "Importance",
    "_analyses.minimal_sets": "MinimalSet MinimalSets",
    "_analyses.multiplicity": "Multiplicity multiplicity",
    "_analyses.state": "RuleText Step why",
    "_analyses.trace": "TraceEntry",
    "_analyses.uncertainty": "Uncertainty",
    "_analyses.voting": "Majority majority",
    "_authoring.conversion": "Conversion convert",
    "_diagrams.budget": "Budget",
    "_errors": "FaultwiseError InputError LimitError ModelError Problem",
    "_formats.quantities": "parse_hours parse_number parse_probability",
    "_authoring.pandapower_import": "Import import_pandapower",
    "_loading": "EventInfo Model ScenarioInfo examples load read_text",
    "_model.situation": "Situation",
    "_planning.building": "planned_rule_base",
    "_planning.comparisons": "Alternative Duplication",
    "_planning.plan": "plan",
    "_planning.results": "Change Obstacle Plan",
    "_progress": "watch_progress",
    "_reporting.report": "render_report report",
    "_simulation.adequacy": "Adequacy Finding adequacy",
    "_simulation.programmes": "Comparison Programme",
    "_simulation.simulation": "GoalSimulation Simulation simulate",
    "_simulation.tally": "Bar Interval",
    "_authoring.starter": "init",
    "_wording": "duration figure",
}

__all__ = [
    "Adequacy",
    "Advice",
    "Alternative",
    "Analysis",
    "Bar",
    "Bounds",
    "Budget",
    "Cause",
    "Change",
    "Check",
    "Comparison",
    "Contingencies",
    "Conversion",
    "Duplication",
    "Efficiency",
    "EventInfo",
    "Expected",
    "FaultwiseError",
    "Finding",
    "Formulas",
    "GoalAdvice",
    "GoalAnalysis",
    "GoalContingencies",
    "GoalPermit",
    "GoalSimulation",
    "Import",
    "Importance",
    "InputError",
    "Interval",
    "LimitError",
    "Majority",
    "MinimalSet",
    "MinimalSets",
    "Model",
    "ModelError",
    "Multiplicity",
    "Obstacle",
    "Outage",
    "Permit",
    "Plan",
    "Problem",
    "Programme",
    "Protection",
    "Recommendation",
    "Restoration",
    "RuleText",
    "ScenarioInfo",
    "Simulation",
    "Situation",
    "Step",
    "TraceEntry",
    "Uncertainty",
    "adequacy",
    "advise",
    "analyze",
    "check",
    "contingencies",
    "convert",
    "duration",
    "examples",
    "figure",
    "import_pandapower",
    "init",
    "load",
    "majority",
    "multiplicity",
    "parse_hours",
    "parse_number",
    "parse_probability",
    "permit",
    "plan",
    "planned_rule_base",
    "read_text",
    "render_report",
    "report",
    "simulate",
    "watch_progress",
    "why",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _EXPORTS.items():
            if name in names.split():
                globals()[name] = getattr(importlib.import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
