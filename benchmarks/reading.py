"""Reading a log into validated histories, against pandas.read_csv alone on the same file."""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from timing import print_table, timed

from overhaul.instances.records.reader import RecordOptions, read_records

GROUPS = 10_000


def simulated_log(rows: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    unit = random.integers(5 * GROUPS, size=rows)
    time = random.uniform(1, 87_600, rows).round(3)
    event = random.choice(["failure", "pm", "replacement"], rows, p=[0.5, 0.4, 0.1])
    return pd.DataFrame({"site": unit % GROUPS, "unit": unit, "time": time, "event": event})


def dated(log: pd.DataFrame) -> pd.DataFrame:
    return log.assign(time=pd.Timestamp("2010-01-01") + pd.to_timedelta((log["time"] * 3600).round(), unit="s"))


def main(rows: int) -> None:
    log = simulated_log(rows)
    european = {"sep": ";", "decimal": ","}
    cases = [
        ("numbers", log, {}, None, RecordOptions()),
        ("decimal commas", log, european, None, RecordOptions()),
        ("ISO dates", dated(log), {}, "%Y-%m-%d %H:%M:%S", RecordOptions()),
        ("day-first dates", dated(log), {}, "%d/%m/%Y %H:%M", RecordOptions()),
        (f"numbers, {GROUPS:,} groups", log, {}, None, RecordOptions(group_by=("site",))),
    ]
    table = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        for name, frame, dialect, date_format, options in cases:
            frame.to_csv(path, index=False, date_format=date_format, **dialect)
            dates = {"parse_dates": ["time"], "date_format": date_format} if date_format else {}
            _, bare = timed(partial(pd.read_csv, path, **dialect, **dates))
            _, seconds = timed(partial(read_records, path, options))
            table.append((name, seconds, bare, seconds / bare))
    print_table(f"A simulated log of {rows:,} rows", ["times", "read_records (s)", "read_csv (s)", "ratio"], table)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    main(parser.parse_args().rows)
