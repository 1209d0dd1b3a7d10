"""Use the methods of `Group`."""

from faultwise._model.laws.group import Group

as_stated = Group.with_parts_stated
with_parts_out = Group.with_parts_out
restored = Group.with_parts_restored

from faultwise._model.laws.group import GroupPart as GroupPart  # noqa: E402, E501, F401, I001, RUF100  FORWARD
