"""Forwards to the new place of these names."""

# MOVED faultwise._analyses.analyze.sequences
from faultwise._analyses.analyze.sequences import SequenceAnalysis as SequenceAnalysis  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._analyses.analyze.results import AnalysisOptions as Extras  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._analyses.analyze.sequences import analyze_sequences as analyze_sequences  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._analyses.analyze.sequences import SolvedCases as SolvedCases  # noqa: E402, E501, F401, I001, RUF100  FORWARD
