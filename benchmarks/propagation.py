"""Our SGP4 against the `sgp4` package's `SatrecArray`: CPU time per state, and the greatest gap.

    python benchmarks/propagation.py [CATALOG.tle]

Every object is taken to the same 40 times of a week, in no order, as the fit samples it.
"""

import sys
import time
from pathlib import Path

import numpy as np
from catalogs import WHOLE
from sgp4.api import Satrec, SatrecArray

from orbsieve.catalog.read import read_catalog
from orbsieve.kernels.jit import compiled
from orbsieve.support.times import DAY_S, UNIX_EPOCH_JD, Window
from orbsieve.trajectory.motion import position_km, sample_positions, sample_scratch
from orbsieve.trajectory.trajectories import Trajectories

SAMPLES, REPEATS = 40, 5


@compiled
def in_batches(motion, times_s, out, scratch):
    for index in range(len(out)):
        sample_positions(motion, index, times_s, out[index], scratch)


@compiled
def one_by_one(motion, times_s, out):
    for index in range(len(out)):
        for k in range(len(times_s)):
            out[index, 0, k], out[index, 1, k], out[index, 2, k] = position_km(
                motion, index, times_s[k]
            )


def best_s(function, *arguments):
    """The least CPU time of several calls, which leaves out compilation."""
    costs_s = []
    for _ in range(REPEATS):
        began = time.process_time()
        function(*arguments)
        costs_s.append(time.process_time() - began)
    return min(costs_s)


def read_peer(path, ids):
    lines = [line for line in path.read_text().splitlines() if line[:2] in ("1 ", "2 ")]
    satellites = sorted(map(Satrec.twoline2rv, lines[::2], lines[1::2]), key=epoch_of)
    newest = {satellite.satnum: satellite for satellite in satellites}
    return SatrecArray([newest[id] for id in ids])


def epoch_of(satellite):
    return satellite.jdsatepoch + satellite.jdsatepochF


def main(path):
    catalog = read_catalog(path)
    window = Window(catalog.default_start().replace(hour=0, minute=0, second=0, microsecond=0), 7)
    print(f"set-up, with lifetimes: {1e3 * best_s(Trajectories.of, catalog, window):.0f} ms")
    trajectories, peer = Trajectories.of(catalog, window), read_peer(path, catalog.elements["id"])
    times_s = np.random.default_rng(0).uniform(0, window.duration_s, SAMPLES)
    dates = np.full(SAMPLES, window.start_us / 1e6 / DAY_S + UNIX_EPOCH_JD), times_s / DAY_S
    batched, single = np.zeros((2, len(catalog), 3, SAMPLES))

    costs_s = {
        "SatrecArray": best_s(peer.sgp4, *dates),
        "one by one": best_s(one_by_one, trajectories.motion, times_s, single),
        "in batches": best_s(in_batches, trajectories.motion, times_s, batched, sample_scratch()),
    }
    for name, cost_s in costs_s.items():
        each_ns = 1e9 * cost_s / len(catalog) / SAMPLES
        print(f"{name}: {each_ns:.0f} ns a state, {costs_s['SatrecArray'] / cost_s:.1f} times")

    exists = np.zeros((len(catalog), SAMPLES), bool)
    for index, start_s, end_s in trajectories.spans.tolist():
        exists[index] |= (start_s <= times_s) & (times_s <= end_s)
    gaps_km = np.array([single, batched]) - peer.sgp4(*dates)[1].transpose(0, 2, 1)
    print(f"greatest gap: {1e6 * np.linalg.norm(gaps_km, axis=2)[:, exists].max():.2f} mm")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else WHOLE.found()[0]))
