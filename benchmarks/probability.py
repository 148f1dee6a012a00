"""What each method of probability costs, as a ratio to the 2-D one, and how far two of them differ.

    python benchmarks/probability.py

The encounters are those of a synthetic population, with in-track sigmas from 0.3 to 300 km.
"""

import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

import orbsieve
from orbsieve.risk.pc2d.probability import probability_2d
from orbsieve.risk.pc3d.probability import probability_3d
from orbsieve.risk.riskiest import event_states

OBJECTS, THRESHOLD_KM, MOST_EVENTS, MOST_INTEGRATED = 5000, 20, 20_000, 1000
MATTERS = 1e-15

Found = TypeVar("Found")


def timed(method: Callable[..., Found], *arrays: np.ndarray) -> tuple[Found, float]:
    """The result, and the CPU microseconds for each event."""
    method(*(array[:1] for array in arrays))
    start = time.thread_time()
    found = method(*arrays)
    return found, (time.thread_time() - start) / len(arrays[0]) * 1e6


def main() -> None:
    warnings.simplefilter("ignore", orbsieve.OrbsieveWarning)
    catalog = orbsieve.synthetic_catalog(OBJECTS)
    result = orbsieve.screen(catalog, days=1, threshold_km=THRESHOLD_KM)
    events = result.events.filter(result.events["miss_km"] > 0).head(MOST_EVENTS)
    states, radii_km = (
        event_states(events, catalog, result._trajectories),
        np.full(len(events), 0.01),
    )
    for in_track_km in (0.3, 10, 100, 300):
        covariance = np.diag([0.3, in_track_km, 0.3]) ** 2
        given = states, np.tile(covariance, (len(states), 2, 1, 1)), radii_km
        flat, flat_us = timed(probability_2d, *given)
        curved, curved_us = timed(probability_3d, *given)
        rows = np.flatnonzero(~(curved.pc < MATTERS))[:MOST_INTEGRATED]
        whole, whole_us = timed(partial(probability_3d, shortcut=False), *(a[rows] for a in given))
        print(
            f"in-track sigma {in_track_km:g} km, {len(states):,} events, "
            f"{flat.invalid.mean():.1%} doubtful, {np.isnan(curved.pc).sum()} without pc_3d: "
            f"2-D {flat_us:.1f} µs, 3-D {curved_us:.1f} µs ({curved_us / flat_us:.0f} times), "
            f"integrated over time {whole_us:.0f} µs; of {len(rows):,}, the two differ by at most "
            f"{np.nanmax(np.abs(curved.pc[rows] / whole.pc - 1)):.1%}"
        )


if __name__ == "__main__":
    main()
