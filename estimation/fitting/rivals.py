"""A model whose parameters the records do not bound, and that only just beats one whose parameters they do."""

from collections.abc import Iterator, Sequence

from ...core.wording import listed
from .candidate import Candidate
from .estimating import Fitted, with_confidence

NARROW = 4.0
"""In AIC. The rival is then at least an eighth as likely."""


def _close_rival(candidates: Sequence[Candidate], used: Candidate) -> Candidate | None:
    """`candidates` are ranked, and the used one must be the best to have won."""
    rivals = [each for each in candidates[1:] if each.converged and each.aic is not None and not each.open_parameters]
    rival = min(rivals, key=lambda each: each.aic or 0, default=None)
    is_close = rival and used.model == candidates[0].model and (rival.aic or 0) - (used.aic or 0) < NARROW
    return rival if is_close else None


def with_open_parameters(fits: Sequence[Fitted]) -> Fitted:
    """The best fit, profiled if that may matter. Only the profile shows an end to be open, and a power law has none."""
    best = fits[0]
    is_power_law = best.likelihood.profiled and len(best.likelihood.model.hazard_parameters) < 3
    if is_power_law or best.candidate.confidence_method == "profile":
        return best
    if not _close_rival([each.candidate for each in fits], best.candidate):
        return best
    return best.updated(unbounded=with_confidence(best, "profile").candidate.open_parameters)


def narrow_wins(candidates: Sequence[Candidate], used: Candidate) -> Iterator[str]:
    if used.open_parameters and (rival := _close_rival(candidates, used)):
        yield (
            f"the records do not bound the {listed(used.open_parameters)} of {used.model}, which beats "
            f"{rival.model} by "
            f"only {(rival.aic or 0) - (used.aic or 0):.1f} in AIC; see whether the plan holds under {rival.model} too"
        )
