"""Does a log fit clearly better if a repair does something else to the age?"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

from ...core.errors import InputError
from ..data.histories import Histories
from ..data.records import EventLog
from ..fitting.candidate import Candidate
from ..fitting.catalogue import EXTENDED_GAMMA, MEAN_MEDIAN, REPAIR_MEANING, Repair, model_named
from ..fitting.estimating import Fitted, fit_model
from ..fitting.options import Effort

_CLEARLY_BETTER = 6.0
"""In AIC: the other effect is then 20 times as likely."""
_ABOUT_AS_GOOD = 2.0


def better_repair_warnings(
    log: EventLog, fits: Sequence[Fitted], histories_under: Callable[[Repair], Histories], effort: Effort
) -> list[str]:
    """`fits` are the models under the repair that was asked for, best first."""
    best, options = fits[0].candidate, effort.options
    names = _worth_trying([each.candidate for each in fits])
    if best.aic is None or not names:
        return []
    failures, rivals = fits[0].likelihood.histories.failures, []
    for repair in effort.other_repairs():
        with suppress(InputError):
            # Likelihoods compare only where they count the same failures.
            if (histories := histories_under(repair)).failures == failures:
                for name in names:
                    with suppress(InputError):
                        model = model_named(name, repair, options.shape)
                        rivals.append(fit_model(log, histories, model, options).candidate)
    scores = [(each.aic, each) for each in rivals if each.converged and each.aic is not None]
    least = min((aic for aic, _ in scores), default=math.inf)
    if best.aic - least < _CLEARLY_BETTER:
        return []
    close = [(aic, each) for aic, each in scores if aic < least + _ABOUT_AS_GOOD]
    aic, rival = min(close, key=lambda score: (len(score[1].parameters), score[0]))
    return [
        f'the log fits clearly better if {REPAIR_MEANING[rival.repair]}: with `repair="{rival.repair}"`, '
        f"{rival.model} ({rival.describe()}) is {best.aic - aic:.0f} better in AIC"
    ]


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
