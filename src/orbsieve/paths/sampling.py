"""When to sample a trajectory, so that a fit's largest residual shows in the samples.

Under SGP4 a residual is a sum of low harmonics of the orbit whose amplitudes change slowly. So a
few whole revolutions, among them the first and the last, show it as well as all of them would. A
table of states can hold a manoeuvre anywhere, and is sampled throughout.
"""

import math

from orbsieve.kernels.jit import kernel, routine
from orbsieve.kernels.trig import sincos
from orbsieve.kernels.vectors import norm
from orbsieve.paths.conic import Conic
from orbsieve.support.arrays import Floats

MAX_SAMPLES = 1496  # a day of a table; not a power of two, whose rows would collide in the cache
TABLE_STEP_S = 60.0

# Where the sampled revolutions lie in the arc: near the extremes of the polynomials of degree 2, 3
# and 4, which are what a fit of lower degree leaves.
_REVOLUTIONS = (0.0, 0.21, 0.5, 0.79, 1.0)
# Both ends and seven equal steps. Seven is prime, so every harmonic below it is seen at 7 phases.
_PER_REVOLUTION = 8
_LEAST_SAMPLES = len(_REVOLUTIONS) * _PER_REVOLUTION
_ECCENTRIC = 0.1  # from here on the higher harmonics matter, and the samples are doubled


@routine
def choose_times(conic: Conic, start_s: float, end_s: float, tabulated: bool, out: Floats) -> int:
    """Fill `out` with ascending times from `start_s` to `end_s`, and return how many."""
    e = norm(conic.eccentricity)
    period_s = math.tau / conic.mean_motion
    density = 1 if e < _ECCENTRIC else 2
    if tabulated:
        count = min(max(int((end_s - start_s) / TABLE_STEP_S) + 2, _LEAST_SAMPLES), MAX_SAMPLES)
        _evenly(start_s, end_s, out, 0, count)
        return count

    middle_s = 0.5 * (start_s + end_s)
    if not end_s - start_s > len(_REVOLUTIONS) * period_s:
        _by_anomaly(conic, middle_s, start_s, end_s, out, 0, density * _LEAST_SAMPLES)
        return density * _LEAST_SAMPLES

    count = density * _PER_REVOLUTION
    for k in range(len(_REVOLUTIONS)):
        first_s = start_s + _REVOLUTIONS[k] * (end_s - start_s - period_s)
        _by_anomaly(conic, middle_s, first_s, min(first_s + period_s, end_s), out, k * count, count)
    return len(_REVOLUTIONS) * count


@kernel
def _evenly(first: float, last: float, out: Floats, offset: int, count: int) -> None:
    step = (last - first) / (count - 1)
    for k in range(count):
        out[offset + k] = first + k * step
    out[offset + count - 1] = last


@routine
def _by_anomaly(
    conic: Conic,
    epoch_s: float,
    first_s: float,
    last_s: float,
    out: Floats,
    offset: int,
    count: int,
) -> None:
    """Equal steps of eccentric anomaly, which crowd at the perigee as the perturbations do."""
    e = norm(conic.eccentricity)
    if e < _ECCENTRIC:
        _evenly(first_s, last_s, out, offset, count)
        return
    perigee_s = epoch_s - conic.mean_anomaly / conic.mean_motion
    first = _eccentric_anomaly(conic.mean_motion * (first_s - perigee_s), e)
    last = _eccentric_anomaly(conic.mean_motion * (last_s - perigee_s), e)
    _evenly(first, last, out, offset, count)
    for k in range(offset, offset + count):
        time_s = perigee_s + (out[k] - e * sincos(out[k])[0]) / conic.mean_motion
        out[k] = min(max(time_s, first_s), last_s)
    out[offset], out[offset + count - 1] = first_s, last_s


@routine
def _eccentric_anomaly(mean_anomaly: float, e: float) -> float:
    """Newton's method from Danby's starting point."""
    anomaly = mean_anomaly + math.copysign(0.85 * e, sincos(mean_anomaly)[0])
    for _ in range(12):
        sin, cos = sincos(anomaly)
        step = (anomaly - e * sin - mean_anomaly) / (1 - e * cos)
        anomaly -= step
        if abs(step) < 1e-4:
            break
    return anomaly
