"""Imports experta on a current Python, and leaves the host program as it was found."""

import collections
import collections.abc
import logging

# experta pins frozendict 1.2, which reads `collections.Mapping`; Python 3.10 removed that name.
_lent_mapping = not hasattr(collections, "Mapping")
if _lent_mapping:
    vars(collections)["Mapping"] = collections.abc.Mapping
# experta calls `logging.basicConfig()`, which does nothing while the root logger has a handler.
_placeholder = logging.NullHandler()
logging.root.addHandler(_placeholder)
try:
    from experta import MATCH, TEST, Fact, InitialFact, KnowledgeEngine, Rule
    from experta.abstract import Matcher, Strategy
    from experta.activation import Activation
    from experta.agenda import Agenda
    from experta.matchers import ReteMatcher
finally:
    logging.root.removeHandler(_placeholder)
    if _lent_mapping:
        del vars(collections)["Mapping"]

# A host that logs at INFO would otherwise get a line for every fact and firing.
if logging.getLogger("experta").level == logging.NOTSET:
    logging.getLogger("experta").setLevel(logging.WARNING)

__all__ = [
    "MATCH",
    "TEST",
    "Activation",
    "Agenda",
    "Fact",
    "InitialFact",
    "KnowledgeEngine",
    "Matcher",
    "ReteMatcher",
    "Rule",
    "Strategy",
]
