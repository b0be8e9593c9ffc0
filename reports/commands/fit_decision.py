"""What a fit's page opens with: the model to use, the life that it gives, and how sure that is."""

import math
from collections.abc import Sequence

from ...core.rounding import rounded
from ...core.wording import counted, listed
from ...estimation.fitting.candidate import ABOUT_AS_GOOD, SIGNIFICANT
from ...estimation.fitting.results import ComponentFit
from ..report import Decision, Figure


def close_rivals(component: ComponentFit) -> list[str]:
    """The other models within 2 of the selected one's AIC."""
    best = component.candidate()
    rivals = [each for each in component.candidates[1:] if each.converged]
    return [each.model for each in rivals if abs((each.aic or 0) - (best.aic or 0)) < ABOUT_AS_GOOD]


def _evidence(components: Sequence[ComponentFit]) -> Figure:
    failures = sum(each.failures or 0 for each in components)
    units = sum(each.units or 0 for each in components)
    if len(components) == 1:
        return Figure("Evidence", counted(failures, "failure"), f"On {counted(units, 'unit')}.")
    fewest = min(components, key=lambda each: each.failures or 0)
    return Figure(
        "Evidence", counted(failures, "failure"), f"The fewest, {fewest.failures or 0:,}, are of {fewest.name}."
    )


def _of_one(component: ComponentFit) -> Decision:
    best = component.candidate()
    close = close_rivals(component)
    if best.lower_bound:
        return Decision(
            f"{component.name} has no failures, so its life has only a lower bound.", [_evidence([component])]
        )
    hazard = best.at(component.given).hazard if best.covariates else best.hazard
    note = "For a new part without PM" + (", at the covariates of the findings below" if best.covariates else "")
    lives = [
        Figure(label, rounded(age, -1), f"{note}: the age by which {share:.0%} have failed.")
        for label, share in (("B10 life", 0.1), ("Median life", 0.5))
        if math.isfinite(age := float(hazard.age_at(-math.log1p(-share))))
    ]
    if best.ks and best.ks.p_value is not None and best.ks.p_value < SIGNIFICANT:
        sure = Figure("How sure", "A poor fit", "The Kolmogorov-Smirnov test rejects it at 5%.", "doubtful")
    elif close:
        sure = Figure("How sure", "A close choice", f"About as good by AIC: {listed(close, 3)}.", "doubtful")
    elif any(each.converged for each in component.candidates[1:]):
        sure = Figure("How sure", "A clear choice", "No other model tried is within 2 of its AIC.")
    else:
        sure = Figure("How sure", "Not compared", "No other model was fitted.")
    return Decision(f"Use the model {best.model} for {component.name}.", [*lives, _evidence([component]), sure])


def fit_decision(fitted: Sequence[ComponentFit]) -> Decision:
    if len(fitted) < 2:
        return _of_one(fitted[0]) if fitted else Decision("No component could be fitted.")
    close = sum(bool(close_rivals(each)) for each in fitted)
    note = "For these, another model tried is within 2 of the selected one's AIC."
    sure = Figure("How sure", counted(close, "close choice"), note, "doubtful" if close else "plain")
    return Decision(f"Use these models for the {len(fitted):,} components.", [_evidence(fitted), sure])
