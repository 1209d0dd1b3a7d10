"""All that `advise` can work out before the crisis. It is done once for a model."""

from faultwise._advice.priorities.exact_goals import ExactGoals
from faultwise._advice.rules.design_facts import DESIGN_KINDS, design_subjects
from faultwise._advice.rules.firing import Adviser
from faultwise._advice.rules.recommendations import recommendations
from faultwise._formats.loader import built_in_advice
from faultwise._loaded_model.core import Core
from faultwise._model.advice_rules import AdviceRule, Probability, plant_names, quantities
from faultwise._model.plant import Plant


class Preparation:
    """The rules in force, the goals' diagram, and the advice on the design.

    Attributes:
        goals: The goals to advise on. A grid need have none.
        named_in_rules: The events and conclusions that advice rules test or quote.
        asked_probabilities: Those of them that stand in a `probability(name)`.
        names: The goals, and then the other names whose probabilities are asked for.
        exact: Those of the `names` that share a diagram.
        design_advice: The messages that are the same in every situation.
        adviser: The rules that are left to fire on each situation.
        design_subjects: The subjects about the design that those rules are `for`.
    """

    def __init__(self, core: Core) -> None:
        plant = core.plant
        all_rules = Adviser(_rules_in_force(plant))
        self.goals = tuple(plant.goals) if plant.wiring else plant.select_goals()
        self.named_in_rules = {name for rule in all_rules.rules for name in plant_names(rule)}
        self.asked_probabilities = _asked_probabilities(all_rules.rules)
        self.names = list(dict.fromkeys([*self.goals, *self.asked_probabilities]))
        self.exact = ExactGoals.that_fit(core, self.names, self.goals)

        design = design_subjects(self.exact.usual, self.exact.goals, all_rules.kinds)
        design_adviser = Adviser(rule for rule in all_rules.rules if _is_only_about_the_design(rule))
        self.design_advice = recommendations(plant, design_adviser.fire(design))
        self.adviser = Adviser(rule for rule in all_rules.rules if not _is_only_about_the_design(rule))
        self.design_subjects = [subject for subject in design if subject.kind in self.adviser.kinds]


def _rules_in_force(plant: Plant) -> list[AdviceRule]:
    """The user's rules, and then the built-in ones that the user has neither replaced nor switched off."""
    built_in = [rule for name, rule in built_in_advice().items() if name not in plant.advice]
    return [rule for rule in (*plant.advice.values(), *built_in) if rule is not None]


def _asked_probabilities(rules: list[AdviceRule]) -> list[str]:
    used = (quantity for rule in rules for quantity in quantities(rule))
    return list(dict.fromkeys(quantity.name for quantity in used if isinstance(quantity, Probability)))


def _is_only_about_the_design(rule: AdviceRule) -> bool:
    """Such a rule names no event or conclusion, and so gives the same advice in every situation."""
    return rule.subject in DESIGN_KINDS and not plant_names(rule)
