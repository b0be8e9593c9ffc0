"""The bundled valve log. The plant's own is unpublished, so this one is simulated from the published parameters."""

import numpy as np
import pandas as pd

from ..hazards import Linear, Weibull
from ..maintenance import Maintenance
from .records import Event
from .resampling import pm_schedule, simulate_log

PARTS = {
    "actuator": (Weibull(scale=15397, shape=7.4708), Maintenance(effect="pas", effectiveness=0.8482)),
    "valve": (Linear(rate=1.73e-9), Maintenance(effect="par", effectiveness=0.7584)),
}


def valve_log_text(seed: int = 0) -> str:
    """The text of valve-log.csv. Sixty valves over twenty years, in whole hours.

    The PM gaps vary widely, which is what tells PAS from PAR.
    """
    rng = np.random.default_rng(seed)
    frames = []
    for name, (hazard, maintenance) in PARTS.items():
        log = simulate_log(pm_schedule(60, 175_200, (4000, 15_000), rng), hazard, maintenance, rng)
        events = [Event(event).name.lower() for event in log.event]
        time = np.ceil(log.time).astype(int)
        frames.append(pd.DataFrame({"component": name, "unit": log.unit + 1, "hours": time, "event": events}))
    title = "# Simulated: twenty years of sixty safety valves with the published models of the instance valve\n"
    return title + pd.concat(frames).to_csv(index=False, lineterminator="\n")
