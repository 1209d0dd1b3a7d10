"""The filters that the templates can use. Most go by the name of their function."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import faultwise
from faultwise_web._presentation import journal_words, risk_words, words
from faultwise_web._requests.situation_query import as_length, as_query
from faultwise_web._times import HOUR

_FUNCTIONS: tuple[Callable[..., Any], ...] = (
    as_length,
    as_query,
    faultwise.duration,
    faultwise.figure,
    faultwise.power,
    journal_words.entry_sentence,
    journal_words.risks_after,
    risk_words.band_name,
    risk_words.best_remedy,
    risk_words.forecast_chance,
    risk_words.goal_summary,
    risk_words.highest_first,
    risk_words.is_unchanged,
    risk_words.most_pressing,
    risk_words.odds,
    risk_words.odds_ahead,
    risk_words.percent,
    risk_words.remedy_words,
    risk_words.risk,
    risk_words.risk_ahead,
    risk_words.risk_once_restored,
    risk_words.tone,
    risk_words.usual_risk,
    words.allowed_time,
    words.clock_face,
    words.counted,
    words.customers_and_power,
    words.epoch_milliseconds,
    words.local_time,
    words.period,
    words.short_list,
    words.state_word,
    words.state_words,
    words.time_of_day,
    words.with_markup,
)
FILTERS: dict[str, Callable[..., Any]] = {
    **{function.__name__: function for function in _FUNCTIONS},
    "file_name": lambda path: Path(path).name,
    "label": lambda name, model: model.label(name),
    "load_label": lambda name, model: model.loads[name].label,
    "later_by": lambda time, hours: time + hours * HOUR,
    "for_a_field": lambda time: f"{time.astimezone():%Y-%m-%dT%H:%M}",
}
