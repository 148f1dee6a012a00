"""The CPU time of the paper's path filter for one pair, as a ratio to one SGP4 propagation.

    python benchmarks/path_filter.py [CATALOG]

Without a file it takes a synthetic population. The filter runs on one thread over every pair that
the occupancy filter leaves (5 days, published buffers), and the peer is `SatrecArray` of the `sgp4`
package on the same objects. The kernel is compiled afresh, so that its assembly can be read.
"""

import os
import re
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from sgp4.api import Satrec, SatrecArray

from orbsieve.support.times import DAY_S, UNIX_EPOCH_JD, Window

ROUNDS = 5
DAYS = 5
PEER_TIMES = 100

LOOP = re.compile(r"^(\.?LBB\w+):\n((?:\t.*\n)*?)\t(?:j\w+|b\.\w+)\t\1$", re.MULTILINE)
PACKED = re.compile(r"^\tv?\w+ps\t|\.4s\b", re.MULTILINE)  # x86 and ARM


def cpu_s(work: Callable[[], object]) -> float:
    before_s = time.process_time()
    work()
    return time.process_time() - before_s


def measure(folder: Path) -> None:
    from orbsieve.catalog.elements.write import write_catalog
    from orbsieve.catalog.read import read_catalog
    from orbsieve.catalog.synthetic import synthetic_catalog
    from orbsieve.filters.occupancy import count_pairs
    from orbsieve.filters.orbit_path.pairs import zonal_filter
    from orbsieve.paths.zonal.buffers import load_buffers
    from orbsieve.paths.zonal.theory import ZonalOrbits
    from orbsieve.trajectory.numerical.propagate import start_states

    catalog = read_catalog(sys.argv[1]) if len(sys.argv) > 1 else synthetic_catalog()
    window = Window(catalog.default_start(), DAYS)
    states = start_states(catalog, window)

    def prepare():
        orbits = ZonalOrbits.from_states(states)
        return zonal_filter(orbits, window.duration_s, 0.0, load_buffers("published"))

    test = prepare()
    write_catalog(catalog.take(test.order), folder / "objects.3le")
    lines = (folder / "objects.3le").read_text().splitlines()
    peer = SatrecArray(list(map(Satrec.twoline2rv, lines[1::3], lines[2::3])))
    start_jd = np.full(PEER_TIMES, UNIX_EPOCH_JD + window.start_us / 1e6 / DAY_S)

    with ThreadPoolExecutor(1) as pool:
        jobs = (
            lambda: peer.sgp4(start_jd, np.linspace(0, DAYS, PEER_TIMES)),
            lambda: test.count(pool),
            prepare,
        )
        peer_s, pairs_s, objects_s = np.min([list(map(cpu_s, jobs)) for _ in range(ROUNDS)], axis=0)

    pairs, peer_ns = count_pairs(test.rows), peer_s / (len(test.order) * PEER_TIMES) * 1e9
    print(f"{len(test.order):,} objects, {pairs:,} pairs, the best of {ROUNDS} rounds")
    print(f"{'one SatrecArray propagation':38} {peer_ns:6.1f} ns")
    for name, spent_s in [("", pairs_s), (", with the theory's set-up", pairs_s + objects_s)]:
        pair_ns = spent_s / pairs * 1e9
        print(f"{'one pair' + name:38} {pair_ns:6.1f} ns   1/{peer_ns / pair_ns:.1f} of that")


def show_loops() -> None:
    from orbsieve.filters.orbit_path.ranges import judge_rows

    (assembly,) = judge_rows.inspect_asm().values()
    loops = [(len(PACKED.findall(body)), body.count("\n")) for _, body in LOOP.findall(assembly)]
    largest = sorted(loops, reverse=True)[:6]
    print("vector instructions in the main loops:", ", ".join(f"{n} of {m}" for n, m in largest))


def main() -> None:
    with TemporaryDirectory() as folder:
        os.environ["ORBSIEVE_CACHE"] = folder
        measure(Path(folder))
        show_loops()


if __name__ == "__main__":
    main()
