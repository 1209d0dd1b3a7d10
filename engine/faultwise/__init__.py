"""Exact risk and advice for power supplies. What this package exports is public; all else is private."""

import importlib
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from faultwise._advice.adviser import Recommendation
    from faultwise._advice.advising import Advice, advise
    from faultwise._advice.priorities import Cause, GoalAdvice, Protection, Restoration
    from faultwise._analyses.analysis import Analysis, GoalAnalysis, analyze
    from faultwise._analyses.bounding import Bounds
    from faultwise._analyses.checking import Check, check
    from faultwise._analyses.contingencies import Contingencies, GoalContingencies, Outage, contingencies
    from faultwise._analyses.efficiency import Efficiency
    from faultwise._analyses.formulas import Formulas
    from faultwise._analyses.importance import Importance
    from faultwise._analyses.minimal_sets import MinimalSet, MinimalSets
    from faultwise._analyses.multiplicity import Multiplicity, multiplicity
    from faultwise._analyses.state import RuleText, Step, why
    from faultwise._analyses.trace import TraceEntry
    from faultwise._analyses.voting import Majority, majority
    from faultwise._converting import Conversion, convert
    from faultwise._diagrams.budget import Budget
    from faultwise._errors import FaultwiseError, InputError, LimitError, ModelError, Problem
    from faultwise._loading import EventInfo, Model, ScenarioInfo, examples, load
    from faultwise._model.situation import Situation
    from faultwise._planning.building import planned_rule_base
    from faultwise._planning.comparisons import Alternative, Duplication
    from faultwise._planning.planning import Change, Obstacle, Plan, plan
    from faultwise._progress import watch_progress
    from faultwise._wording import duration, figure

# Each name is imported on first use, so that a command pays only for what it needs.
_EXPORTS = {
    "_advice.adviser": "Recommendation",
    "_advice.advising": "Advice advise",
    "_advice.priorities": "Cause GoalAdvice Protection Restoration",
    "_analyses.analysis": "Analysis GoalAnalysis analyze",
    "_analyses.bounding": "Bounds",
    "_analyses.checking": "Check check",
    "_analyses.contingencies": "Contingencies GoalContingencies Outage contingencies",
    "_analyses.efficiency": "Efficiency",
    "_analyses.formulas": "Formulas",
    "_analyses.importance": "Importance",
    "_analyses.minimal_sets": "MinimalSet MinimalSets",
    "_analyses.multiplicity": "Multiplicity multiplicity",
    "_analyses.state": "RuleText Step why",
    "_analyses.trace": "TraceEntry",
    "_analyses.voting": "Majority majority",
    "_converting": "Conversion convert",
    "_diagrams.budget": "Budget",
    "_errors": "FaultwiseError InputError LimitError ModelError Problem",
    "_loading": "EventInfo Model ScenarioInfo examples load",
    "_model.situation": "Situation",
    "_planning.building": "planned_rule_base",
    "_planning.comparisons": "Alternative Duplication",
    "_planning.planning": "Change Obstacle Plan plan",
    "_progress": "watch_progress",
    "_wording": "duration figure",
}

__all__ = [
    "Advice",
    "Alternative",
    "Analysis",
    "Bounds",
    "Budget",
    "Cause",
    "Change",
    "Check",
    "Contingencies",
    "Conversion",
    "Duplication",
    "Efficiency",
    "EventInfo",
    "FaultwiseError",
    "Formulas",
    "GoalAdvice",
    "GoalAnalysis",
    "GoalContingencies",
    "Importance",
    "InputError",
    "LimitError",
    "Majority",
    "MinimalSet",
    "MinimalSets",
    "Model",
    "ModelError",
    "Multiplicity",
    "Obstacle",
    "Outage",
    "Plan",
    "Problem",
    "Protection",
    "Recommendation",
    "Restoration",
    "RuleText",
    "ScenarioInfo",
    "Situation",
    "Step",
    "TraceEntry",
    "advise",
    "analyze",
    "check",
    "contingencies",
    "convert",
    "duration",
    "examples",
    "figure",
    "load",
    "majority",
    "multiplicity",
    "plan",
    "planned_rule_base",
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
