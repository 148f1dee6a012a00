"""The numerical propagator's cost and error beside heyoka's own model and Taylor integrator.

python benchmarks/numerical.py
"""

import time
from datetime import UTC, datetime

import heyoka as hy
import numpy as np

from orbsieve.catalog.synthetic import DEFAULT_EPOCH, synthetic_catalog
from orbsieve.earth.frames import from_teme
from orbsieve.support.times import Window
from orbsieve.trajectory.numerical.forces import DEGREE, compile_forces
from orbsieve.trajectory.numerical.integrator import integrate
from orbsieve.trajectory.numerical.propagate import BATCH_OBJECTS, start_states

WINDOW = Window(DEFAULT_EPOCH, 5.0)
COMPARED = 16
TT_MINUS_UTC_S = 69.184


def taylor_ends(starts: np.ndarray, tolerance: float, series: float) -> tuple[np.ndarray, float]:
    """The last positions, and the CPU seconds for each object-day without compilation."""
    dynamics = hy.model.eo_dynamics(
        max_geo_degree=DEGREE, max_geo_order=DEGREE, elp2000_thresh=series, vsop2013_thresh=series
    )
    lanes = hy.recommended_simd_size()
    taylor = hy.taylor_adaptive_batch(
        dynamics, np.zeros((6, lanes)), tol=tolerance, compact_mode=True
    )
    start_s = (WINDOW.start - datetime(2000, 1, 1, 12, tzinfo=UTC)).total_seconds() + TT_MINUS_UTC_S
    ends, began_s = [], time.process_time()
    for batch in starts.reshape(-1, lanes, 6):
        taylor.state[:] = batch.T
        taylor.set_time(start_s)
        taylor.propagate_for(WINDOW.duration_s)
        ends.append(taylor.state[:3].T.copy())
    return np.concatenate(ends), (time.process_time() - began_s) / len(starts) / WINDOW.days


def main() -> None:
    catalog = synthetic_catalog(BATCH_OBJECTS)
    starts = from_teme("GCRF", [WINDOW.start_us], start_states(catalog, WINDOW))
    compile_forces(False)
    began_s = time.process_time()
    paths = integrate(starts, np.zeros(len(starts)), WINDOW)
    ours = paths[:COMPARED, -1, :3], (time.process_time() - began_s) / len(starts) / WINDOW.days

    exact, _ = taylor_ends(starts[:COMPARED], 1e-14, 1e-6)
    peer = taylor_ends(starts[:COMPARED], 1e-11, 1e-4)
    for name, (ends, cost_s) in {"orbsieve": ours, "heyoka, tolerance 1e-11": peer}.items():
        errors_m = 1000 * np.linalg.norm(ends - exact, axis=1)
        print(
            f"{name}: {1000 * cost_s:.1f} ms an object-day; "
            f"error {np.median(errors_m):.2f} m (median), {errors_m.max():.2f} m (worst)"
        )


if __name__ == "__main__":
    main()
