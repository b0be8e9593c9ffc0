"""Two jobs against one, on a batch of equal runs. Run: python benchmarks/jobs.py"""

from functools import partial

from timing import print_table, timed

import overhaul

RUNS = 8

if __name__ == "__main__":
    batch = partial(
        overhaul.compare, ["suite-replacement-hard-30x8"], ["nsga2"], RUNS, solver_options={"generations": 400}
    )
    seconds = {jobs: timed(partial(batch, jobs=jobs), repeats=2)[1] for jobs in (1, 2)}
    rows = [[jobs, taken, seconds[1] / taken] for jobs, taken in seconds.items()]
    print_table(f"{RUNS} runs of nsga2, 400 generations each", ["jobs", "seconds", "speed-up"], rows)
