"""Forwards to the new place of these names."""

# MOVED faultwise._formats.open_psa.xml_tree
from faultwise._formats.open_psa.xml_tree import editable_text as editable_text  # noqa: E402, E501, F401, I001, RUF100  FORWARD
