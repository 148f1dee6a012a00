"""How much of the fitted error bounds dense sampling finds in use: bounds.py [CATALOG...]

A share of 1 or more is a bound that does not hold. Each catalogue is tried on its first day and on
its seventh, at 1,001 instants in every arc.
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from catalogs import WHOLE

from orbsieve import read_catalog
from orbsieve.paths.fit import fit_arcs
from orbsieve.support.times import DAY_S, Slice, Window
from orbsieve.trajectory.trajectories import Trajectories

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from orbits import share_of_bounds

if __name__ == "__main__":
    for path in sys.argv[1:] or WHOLE.found()[:1]:
        catalog = read_catalog(path)
        trajectories = Trajectories.of(catalog, Window(catalog.default_start(), 7))
        for day in (0, 6):
            with ThreadPoolExecutor() as pool:
                arcs = fit_arcs(trajectories, [Slice(day * DAY_S, (day + 1) * DAY_S)], pool)
            shares = [
                share_of_bounds(trajectories, arcs.take(some), np.linspace(0, 1, 1001)).max(axis=0)
                for some in np.array_split(np.arange(len(arcs)), len(arcs) // 100 + 1)
            ]
            tilt, inverse_p, phase = np.max(shares, axis=0)
            print(
                f"{Path(path).name}, day {day + 1}, {len(arcs):,} arcs: "
                f"plane {tilt:.2f}, radius {inverse_p:.2f}, phase {phase:.2f}"
            )
