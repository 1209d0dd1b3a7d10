"""Forwards to the new place of these names."""

# MOVED faultwise._model.advice_rules
from faultwise._model.advice_rules import SITE as SITE  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.advice_rules import FACTS_OF as FACTS_OF  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.advice_rules import POOLED as POOLED  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.advice_rules import CHANCES as CHANCES  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.advice_rules import TO_REPAIR as TO_REPAIR  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.advice_rules import SHARES as SHARES  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.advice_rules import quantities as quantities  # noqa: E402, E501, F401, I001, RUF100  FORWARD
from faultwise._model.advice_rules import plant_names as plant_names  # noqa: E402, E501, F401, I001, RUF100  FORWARD
