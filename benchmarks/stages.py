"""CPU time by stage, on one thread: stages.py [CATALOG START] [--days N] [--volume V]."""

import argparse
import time
from collections import Counter
from collections.abc import Callable
from typing import Any

from catalogs import WHOLE

import orbsieve
from orbsieve.api.screening import run
from orbsieve.filters.chain import passages
from orbsieve.paths import fit
from orbsieve.screening import chain, execution, pipeline

STAGES = [
    ("lifetimes", run.Trajectories, "of"),
    ("estimate", run, "foresee"),
    ("fit", fit, "fit_spans"),
    ("occupancy", chain, "_occupancy"),
    ("occupancy", chain.Tables, "of"),
    ("sieve", passages, "sieve"),
    ("narrowing", passages, "narrow"),
    ("search", chain, "search_each"),
    ("joining", chain, "merge"),
    ("joining", execution, "settle"),
    ("joining", pipeline, "settle"),
    ("volume", pipeline, "in_region"),
    ("rows", run.Assessor, "events"),
    ("sorting", run.EventTable, "close"),
]
spent: Counter[str] = Counter()


def time_calls(stage: str, owner: object, name: str) -> None:
    """By the calling thread's clock, so that stages which overlap are told apart."""
    function: Callable[..., Any] = getattr(owner, name)

    def timed(*arguments: Any, **named: Any) -> Any:
        began = time.thread_time_ns()
        result = function(*arguments, **named)
        spent[stage] += time.thread_time_ns() - began
        return result

    setattr(owner, name, timed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("catalog", nargs="?")
    parser.add_argument("start", nargs="?")
    parser.add_argument("--days", type=float, default=7)
    parser.add_argument("--volume")
    given = parser.parse_args()
    path, start = (given.catalog, given.start) if given.catalog else WHOLE.found()
    catalog = orbsieve.read_catalog(path)
    orbsieve.screen(catalog, start, 0.01, volume=given.volume)  # loads the kernels
    for stage in STAGES:
        time_calls(*stage)
    began = time.process_time_ns()
    result = orbsieve.screen(catalog, start, given.days, volume=given.volume, threads=1)
    total = time.process_time_ns() - began
    for stage, nanoseconds in [*spent.items(), ("other", total - spent.total()), ("all", total)]:
        print(f"{stage:<12}{nanoseconds / 1e9:6.2f} s {nanoseconds / total:5.0%}")
    print(result.summary["funnel"], f"{result.summary['events']:,} events")
