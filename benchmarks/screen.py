"""Whole-process screening against its targets, each a ratio within this run.

    python benchmarks/screen.py [ROW ...] [--release COMMAND] [--repeats N]

With no row it gives the table of docs/performance.md, in about twenty minutes on two cores.
`astroz` needs `pip install astroz`. Nothing else should be running.
"""

import argparse
import os
import shlex
import statistics
import sys
import tempfile
import timeit
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from multiprocessing import get_context
from pathlib import Path

from catalogs import FOLDER, SHELLS, SYNTHETIC_START, WHOLE, Benchmark, synthetic
from processes import ORBSIEVE, Job, in_turn, run, show, warm

HERE = Path(__file__).resolve().parent
BESIDE_THE_WEEK = {  # the options, and the most that they may take, in weeks at 5 km
    "thin": (["--volume=0.4,25,25"], 1.5),
    "space-force": (["--volume=space-force"], 3),
    "wide": (["--volume=2,44,51"], 5),
    "report": (["--uncertainty=socrates", "--report=report.html"], 1.25),
    "primary": (["--primary=25544"], 0.5),
    "one-thread": (["--threads=1"], None),
    "month": (["--days=30"], 30 / 7),
}
TABLE = (
    "astroz",
    "thin",
    "space-force",
    "wide",
    "report",
    "learning",
    "screen-pc",
    "screener",
    "first-run",
    "275k",
    "1m",
)
FURTHER = "primary", "one-thread", "month", "astroz-day", "astroz-2026"

Line = tuple[str, str, str]  # what was measured, the figure, and its target


def window(catalog: Benchmark, days: float) -> Job:
    path, start = catalog.found()
    return Job(f"{Path(path).name}, {days:g} d", (path, f"--start={start}", f"--days={days}"))


def measure(rows: list[str], release: tuple[str, ...] | None, repeats: int) -> Iterator[Line]:
    week = window(WHOLE, 7)
    variants = {row: BESIDE_THE_WEEK[row] for row in rows if row in BESIDE_THE_WEEK}
    if variants or {"week", "astroz"} & set(rows):
        jobs = [week.plus(" ".join(options), *options) for options, _ in variants.values()]
        peers = [week._replace(label="the release's week", command=release)] if release else []
        plain, *costs = in_turn([week, *jobs, *peers], repeats)
        for job, cost, (_, most) in zip(jobs, costs, variants.values(), strict=False):
            target = f"at most {most:.3g}" if most else ""
            yield f"{job.label} / the week", f"{cost.wall_s / plain.wall_s:.2f}", target
        if peers:
            yield "the week / the release's", f"{plain.wall_s / costs[-1].wall_s:.2f}", ""
    if "screener" in rows:  # apart, or Linux would count its memory into the later jobs' peaks
        with ProcessPoolExecutor(1, get_context("spawn")) as apart:
            weeks = apart.submit(screener_weeks, week, repeats).result()
        yield "a Screener's call / the week", f"{weeks:.4f}", "at most 0.01"
    if "astroz" in rows:
        yield against_astroz(WHOLE, 7, plain.wall_s, "at least 45")
    for row, catalog, days in [("astroz-day", WHOLE, 1), ("astroz-2026", SHELLS, 7)]:
        if row in rows:
            (own,) = in_turn([window(catalog, days)], repeats)
            yield against_astroz(catalog, days, own.wall_s, "")
    if {"learning", "screen-pc"} & set(rows):
        yield from by_probability(rows, repeats)
    if "first-run" in rows:
        yield first_run(release, repeats)
    if "275k" in rows:
        yield from large(275_000, 1, "under 1", release)
    if "1m" in rows:
        yield from large(1_000_000, 0.25, "under 3", None)


def against_astroz(catalog: Benchmark, days: int, own_s: float, target: str) -> Line:
    label = f"times faster than astroz, {window(catalog, days).label}"
    if not find_spec("astroz"):
        return label, "not installed", target
    cost = show("astroz", run(sys.executable, str(HERE / "peer.py"), *catalog.found(), str(days)))
    return label, f"{cost.wall_s / own_s:.1f}", target


def by_probability(rows: list[str], repeats: int) -> Iterator[Line]:
    """Against the 2026 week, with a model from the history that ends with that catalogue."""
    week, history = window(SHELLS, 7), FOLDER / "history-2026-07.3le.gz"
    options, learn = ["--uncertainty=typical", "--screen-pc=1e-6"], None
    if history.exists():
        learn = *ORBSIEVE, "uncertainty", str(history), "-o", "model.json"
        options[0] = "--uncertainty=model.json"
        run(*learn)
    jobs = [week.plus(" ".join(options), *options)] if "screen-pc" in rows else []
    plain, *costs = in_turn([week, *jobs], repeats)
    if "learning" in rows and learn:
        cost = show("learning", sorted(run(*learn) for _ in range(repeats))[repeats // 2])
        yield "learning / the 2026 week", f"{cost.wall_s / plain.wall_s:.2f}", "at most 2"
    for cost in costs:
        yield "--screen-pc=1e-6 / the 2026 week", f"{cost.wall_s / plain.wall_s:.2f}", "at most 5"


def screener_weeks(week: Job, repeats: int) -> float:
    """One ephemeris that has been read, of a week at 60 s in the crowded shell near 700 km.

    Runs of calls take turns with the week, so that both meet the machine in the same state.
    """
    import orbsieve

    warnings.simplefilter("ignore", orbsieve.OrbsieveWarning)
    path, start = WHOLE.found()
    catalog = orbsieve.read_catalog(path)
    round_ones = catalog.elements.filter(catalog.elements["eccentricity"] < 0.002)
    id = round_ones["id"][(round_ones["mean_motion_rev_day"] - 14.57).abs().arg_min()]
    plan = orbsieve.read_catalog(orbsieve.write_ephemeris(catalog, id, "plan.oem", start, 7))
    screener = orbsieve.Screener(catalog, start, 7)
    result, calls_s, weeks_s = screener.screen(plan), [], []
    warm(week)
    for _ in range(repeats):
        weeks_s.append(week.run().wall_s)
        calls_s += timeit.repeat(lambda: screener.screen(plan), "gc.enable()", number=1, repeat=50)
    call_s, week_s = statistics.median(calls_s), statistics.median(weeks_s)
    print(f"Screener: {1e3 * call_s:.1f} ms a call, beside a week of {week_s:.2f} s: {result}")
    return call_s / week_s


def first_run(release: tuple[str, ...] | None, repeats: int) -> Line:
    """One day with an empty cache, but with the bytecode that an installation has."""
    own = window(WHOLE, 1)._replace(label="first run")
    jobs = [own, *([own._replace(label="the release's", command=release)] if release else [])]

    def cold_s(job: Job) -> float:
        warm(job)
        with tempfile.TemporaryDirectory() as empty:
            return show(job.label, job.run(ORBSIEVE_CACHE=empty)).wall_s

    rounds = [list(map(cold_s, jobs)) for _ in range(repeats)]
    costs = list(map(statistics.median, zip(*rounds, strict=True)))
    show("--help", run(*ORBSIEVE, "--help"))
    figure = f"{costs[0] / costs[1]:.2f}" if release else "needs --release"
    return "first run / the release's", figure, "at most 0.5"


def large(count: int, days: float, target: str, release: tuple[str, ...] | None) -> Iterator[Line]:
    label = f"{count:,} objects, {days:g} d"
    arguments = synthetic(count), f"--start={SYNTHETIC_START}", f"--days={days}"
    job = Job(label, arguments, output="events.parquet")
    warm(window(WHOLE, 1))
    own = show(label, job.run())
    yield f"{label}: GB", f"{own.peak_mb / 1000:.2f}", target
    if release:
        warm(window(WHOLE, 1)._replace(command=release))
        old = show("the release's", job._replace(command=release).run())
        yield f"{label}: time / the release's", f"{own.wall_s / old.wall_s:.2f}", "at most 1"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    known = "week", *TABLE, *FURTHER
    parser.add_argument("rows", nargs="*", metavar="ROW", help=", ".join(known))
    parser.add_argument("--release", type=shlex.split, help="an earlier release's command, in full")
    parser.add_argument("--repeats", type=int, default=3, help="of all but the longest jobs")
    given = parser.parse_args()
    if unknown := set(given.rows) - set(known):
        parser.error(f"no such row: {', '.join(unknown)}")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        release = tuple(given.release) if given.release else None
        lines = list(measure(given.rows or list(TABLE), release, given.repeats))
    print("\n| job | measured | target |\n|---|--:|---|")
    print("\n".join(f"| {' | '.join(line)} |" for line in lines))
