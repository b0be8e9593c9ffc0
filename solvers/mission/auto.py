"""`auto`: the MILP, by whichever method suits what is asked of it."""

from dataclasses import replace

from ...core.errors import NotLinearError
from ...models.mission.instance import Mission
from ..base import Options, Outcome
from ..choosing import nonlinear_solver, solve_by
from ..clock import Clock
from ..declarations import delegates

SMALL = 30
"""The actions up to which HiGHS lists the whole front, one point at a time, in a second or two."""
SMALL_BY_TIMETABLE = 60
"""Where whole jobs overrun the break, only HiGHS can prove the front."""
LISTABLE = 1_000
"""The actions up to which `dp` lists the whole front in seconds, with one scarce trade. More trades lower it."""
SAMPLE = 50


@delegates
def solve(instance: Mission, options: Options) -> Outcome:
    actions = int(instance.system.allowed[:, 1:].sum())
    if options.customise:
        try:
            return solve_by("highs", "it sees the added constraints", instance, options)
        except NotLinearError:
            return solve_by(nonlinear_solver(), "an added constraint is not linear", instance, options)
    if options.is_query or options.points or options.method == "weighted" or options.solver_options:
        return solve_by("highs", "it proves each point on the exact MILP", instance, options)
    if actions <= (SMALL_BY_TIMETABLE if instance.system.by_timetable else SMALL):
        return solve_by("highs", "the exact MILP is small", instance, options)
    clock = Clock(options.time_limit)
    if actions * max(len(instance.system.scarce_trades), 1) ** 2 <= LISTABLE:
        whole = solve_by("dp", "it lists the exact MILP's whole front at once", instance, options)
        if whole.status != "heuristic" or whole.warnings or clock.passed:
            return whole
    sample = options.model_copy(update={"points": SAMPLE, "time_limit": options.time_limit and clock.remaining})
    found = solve_by("highs", "the whole front is too large to list", instance, sample)
    if found.complete:
        return found
    return replace(
        found,
        warnings=(*found.warnings, f"This is a sample of the front; for more than {SAMPLE} points, give `points`."),
    )
