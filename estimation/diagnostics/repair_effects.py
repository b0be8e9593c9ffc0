"""Does a log fit clearly better if a repair does something else to the age?"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...core.errors import InputError
from ...core.wording import counted
from ..data.histories import Histories
from ..data.records import EventLog
from ..fitting.candidate import ABOUT_AS_GOOD, Candidate
from ..fitting.catalogue import EXTENDED_GAMMA, MEAN_MEDIAN, REPAIR_MEANING, Repair, model_named
from ..fitting.estimating import Fitted, fit_model
from ..fitting.options import Effort

_CLEARLY_BETTER = 6.0
"""In AIC: the other effect is then 20 times as likely."""
_MOST_ROWS = 200_000


def better_repair_warnings(
    log: EventLog, fits: Sequence[Fitted], histories_under: Callable[[EventLog, Repair], Histories], effort: Effort
) -> list[str]:
    """`fits` are the models under the repair that was asked for, best first."""
    best = fits[0].candidate
    options = effort.options
    names = _worth_trying([each.candidate for each in fits])
    if best.aic is None or not names:
        return []
    failures = fits[0].likelihood.histories.failures
    sample = ""
    if (part := _some_units(log)) is not log:
        log = part
        sample = f" on {counted(len(np.unique(log.unit)), 'unit')}"
        try:
            histories = histories_under(log, options.repair)
            best = fit_model(log, histories, model_named(best.model, options.repair, options.shape), options).candidate
        except InputError:
            return []
        failures = histories.failures
    assert best.aic is not None
    rivals = []
    for repair in effort.other_repairs():
        with suppress(InputError):
            # Likelihoods compare only where they count the same failures.
            if (histories := histories_under(log, repair)).failures == failures:
                for name in names:
                    with suppress(InputError):
                        model = model_named(name, repair, options.shape)
                        rivals.append(fit_model(log, histories, model, options).candidate)
    scores = [(each.aic, each) for each in rivals if each.converged and each.aic is not None]
    least = min((aic for aic, _ in scores), default=math.inf)
    if best.aic - least < _CLEARLY_BETTER:
        return []
    close = [(aic, each) for aic, each in scores if aic < least + ABOUT_AS_GOOD]
    aic, rival = min(close, key=lambda score: (len(score[1].parameters), score[0]))
    return [
        f'the log fits clearly better if {REPAIR_MEANING[rival.repair]}: with `repair="{rival.repair}"`, '
        f"{rival.model} ({rival.describe()}) is {best.aic - aic:.0f} better in AIC{sample}"
    ]


def _some_units(log: EventLog) -> EventLog:
    """Evenly spaced ones of a long log. A difference that matters shows clearly in so many rows."""
    every = math.ceil(len(log.time) / _MOST_ROWS)
    if every == 1 or len(log.unit_names) < 10 * every:
        return log
    rows = log.unit % every == 0
    return replace(log, unit=log.unit[rows], time=log.time[rows], event=log.event[rows], mode=None)


def _worth_trying(fitted: Sequence[Candidate]) -> list[str]:
    """The best model that ages, and its like with PMs that renew. A linear hazard is too stiff to try."""
    ageing = [
        each
        for each in fitted
        if each.form.hazard_type.fixed_power != 1 and each.form.family != EXTENDED_GAMMA and each.model != MEAN_MEDIAN
    ]
    ageing = [each for each in ageing if each.form.family != "linear"] or ageing
    alike = [each.model for each in ageing[1:] if each.model == f"{ageing[0].form.family}-new"]
    return [each.model for each in ageing[:1]] + alike
