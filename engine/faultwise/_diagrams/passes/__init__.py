"""What is read off a finished diagram, in passes over its levels. Start with `evaluation.py`."""

# MOVED faultwise._diagrams.passes.evaluation
from faultwise._diagrams.passes.evaluation import root_values as root_values  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._diagrams.passes.evaluation import Evaluation as Evaluation  # noqa: E402, E501, F401, I001, RUF100  FORWARD
