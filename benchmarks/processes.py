"""What a whole process costs, and how jobs are run in turn so that their ratios mean something."""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path
from typing import NamedTuple

ORBSIEVE = sys.executable, "-m", "orbsieve"


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float
    events: int = 0


class Job(NamedTuple):
    """`screen`, by some installation's command, with its events written to a file."""

    label: str
    arguments: tuple[str, ...]
    command: tuple[str, ...] = ORBSIEVE
    output: str = "events.csv"

    def plus(self, label: str, *arguments: str) -> "Job":
        return self._replace(label=label, arguments=(*self.arguments, *arguments))

    def run(self, **environment: str) -> Cost:
        line = *self.command, "screen", *self.arguments, "-o", self.output
        cost = run(*line, "--summary", "summary.json", **environment)
        Path(self.output).unlink()
        return cost._replace(events=json.loads(Path("summary.json").read_text())["events"])


def run(*command: str, **environment: str) -> Cost:
    with tempfile.TemporaryFile("w+") as log:
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=log, stderr=log, env=os.environ | environment)
        _, status, usage = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - began
        if status:
            log.seek(0)
            sys.exit(f"{' '.join(command)} failed:\n{log.read()}")
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return Cost(wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * bytes_per_unit / 1e6)


def in_turn(jobs: list[Job], repeats: int) -> list[Cost]:
    """Each job's median, with a warm cache. A slow minute of the machine slows them alike."""
    for job in jobs:
        warm(job)
    rounds = [[job.run() for job in jobs] for _ in range(repeats)]
    return [
        show(job.label, sorted(costs)[repeats // 2])
        for job, costs in zip(jobs, zip(*rounds, strict=True), strict=True)
    ]


@cache
def warm(job: Job) -> None:
    job.plus("", "--days=0.02").run()


def show(label: str, cost: Cost) -> Cost:
    figures = f"{cost.wall_s:7.2f} s {cost.cpu_s:7.2f} CPU s {cost.peak_mb:6.0f} MB"
    print(f"{figures}  {label}" + (f": {cost.events:,} events" if cost.events else ""), flush=True)
    return cost
