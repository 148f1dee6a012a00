"""Planning a burn, as ratios to the 5 km week of the 2026 catalogue in the same run.

    python benchmarks/avoidance.py [messages] [plans] [REPEATS]

Needs the real catalogues and CDMs (ORBSIEVE_TEST_DATA). Nothing else should be running.
The first plan may have to compile kernels, which the median of three runs hides.
"""

import os
import statistics
import sys
import tempfile
import time
import warnings

from catalogs import FOLDER, SHELLS
from processes import ORBSIEVE, Job, in_turn, run, show

import orbsieve

MESSAGES = sorted((FOLDER.parent / "pc").glob("*.cdm"))
WEEK = str(FOLDER / SHELLS.name), f"--start={SHELLS.start}", "--days=7"
PLANS = (
    (60549, "socrates", 1e-6),  # ICEYE-X40: one event, and the first burns that are tried are clear
    (33498, "socrates", 1e-6),  # STARS, among Starlinks: the cheapest burn leads into another
    (42758, "typical", 1e-5),  # HXMT, with errors of up to hundreds of kilometres around it
)


def ratio(label: str, value: float, target: str) -> None:
    print(f"{label}: {value:.2f} (target: {target})", flush=True)


def messages(week_s: float, repeats: int) -> None:
    """Real CDMs that get a burn, from file to table, with every time from the message's date on."""
    for options in ({}, {"direction": "free"}, {"direction": "free", "lead_orbits": 2.5}):
        times_s = []
        for path in MESSAGES:
            if orbsieve.avoid(path, **options).burns["status"].item() == "burn":
                times_s.append(statistics.median(_timed(path, options) for _ in range(repeats)))
        median_s, most_s = statistics.median(times_s), max(times_s)
        print(
            f"{len(times_s)} CDMs, {options}: {1000 * median_s:.1f} ms, at most {1000 * most_s:.1f}"
        )
        ratio("  the median, in hundredths of the week", 100 * median_s / week_s, "under 1")
        ratio("  the slowest", 100 * most_s / week_s, "under 1")


def _timed(path: os.PathLike[str], options: dict) -> float:
    began = time.perf_counter()
    orbsieve.avoid(path, **options)
    return time.perf_counter() - began


def plans(week_s: float, repeats: int) -> None:
    """The whole process, with the table, the ephemeris, and the report with its map."""
    for id, model, target_pc in PLANS:
        options = (
            f"--primary={id}",
            f"--uncertainty={model}",
            f"--target-pc={target_pc}",
            "--oem=burn.oem",
            "--report=plan.html",
        )
        command = (*ORBSIEVE, "avoid", *WEEK, *options, "-o", "burns.csv")
        costs = sorted(run(*command) for _ in range(repeats))
        cost = show(" ".join(options[:3]), costs[repeats // 2])
        ratio("  over the week", cost.wall_s / week_s, "at most 3")


if __name__ == "__main__":
    if not (MESSAGES and (FOLDER / SHELLS.name).exists()):
        sys.exit(f"the real catalogues and CDMs are not in {FOLDER.parent}")
    warnings.simplefilter("ignore", orbsieve.OrbsieveWarning)
    repeats = next((int(word) for word in sys.argv[1:] if word.isdecimal()), 3)
    sections = [section for section in (messages, plans) if section.__name__ in sys.argv[1:]]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        (week,) = in_turn([Job("the 5 km week", WEEK)], repeats)
        for section in sections or (messages, plans):
            section(week.wall_s, repeats)
