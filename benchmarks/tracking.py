"""What tracking costs once a store holds a year of daily screenings of 200 satellites.

    python benchmarks/tracking.py [FOLDER]

One week of a synthetic fleet is screened, and repeats through the year with some noise. Filling
the store takes minutes; one that is already in FOLDER is used again.
"""

import shutil
import sys
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl
from processes import ORBSIEVE, run, show

import orbsieve
from orbsieve.catalog.elements.write import write_catalog
from orbsieve.operations.tracking.adding import add_screening
from orbsieve.operations.tracking.runs import screening_run
from orbsieve.screening.job import Job
from orbsieve.support.times import DAY_US

DAYS, FLEET, WEEK = 365, 200, 7
TODAY = datetime(2026, 1, 1, tzinfo=UTC)
FOUND_AGAIN = 0.7  # of the passes, on any one day


def fill(folder: Path) -> None:
    catalog = orbsieve.synthetic_catalog(epoch=TODAY)
    fleet = catalog.select("*POLAR*").ids[:FLEET]
    write_catalog(catalog, folder / "catalog.3le")
    (folder / "fleet.txt").write_text("\n".join(map(str, fleet)))
    result = orbsieve.screen(catalog, TODAY, WEEK, primaries=fleet.tolist())
    rows, rng = result._table.scan().collect(), np.random.default_rng(0)
    job = Job(result._trajectories, 5.0, primary=np.isin(catalog.ids, fleet))
    today = screening_run(catalog, job, list)
    for day in range(-DAYS, 0):
        weeks = (pl.col("tca") - TODAY - timedelta(days=day)).dt.total_microseconds() // (
            WEEK * DAY_US
        )
        events = rows.with_columns(
            pl.col("tca", "entry", "exit") - pl.duration(weeks=weeks),
            pl.col("pc_max") * rng.lognormal(0, 0.3, len(rows)),
        ).filter(rng.random(len(rows)) < FOUND_AGAIN)
        shift_us = day * DAY_US
        past = today._make([*(time_us + shift_us for time_us in today[:4]), *today[4:]])._replace(
            objects=today.objects.with_columns(pl.col("issued") + shift_us),
            spans=today.spans.with_columns(pl.col("start", "end") + shift_us),
            events=lambda events=events: [events],
        )
        add_screening(folder / "year.db", past)


def main(folder: Path) -> None:
    if not (folder / "year.db").exists():
        fill(folder)
    store = str(shutil.copy(folder / "year.db", folder / "events.db"))
    print(f"The store has {Path(store).stat().st_size / 1e6:.0f} MB.")
    screen = (*ORBSIEVE, "screen", str(folder / "catalog.3le"), "--start", f"{TODAY:%F}")
    screen += ("--primary", str(folder / "fleet.txt"))
    run(*screen)
    plain = show("screen", run(*screen))
    events = (*ORBSIEVE, "events", store)
    jobs = {
        "screen --track": (*screen, "--track", store),
        "events": events,
        "events --since --report": (*events, f"--since={TODAY:%F}", f"--report={folder}/e.html"),
        "events -o, the whole year": (*events, "-o", str(folder / "events.parquet")),
        "events --prune 90": (*events, "--prune", "90"),
    }
    for label, command in jobs.items():
        print(f"    {show(label, run(*command)).wall_s / plain.wall_s:.1f} times the screening")
    print(f"{len(pl.read_parquet(folder / 'events.parquet')):,} events")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
