"""Every local minimum of the distance in a long encounter, and the time that belongs to each.

The distance is sampled at multiples of a step from the window's start, and each minimum's span
runs from the maximum before it to the one after it, within the threshold or beyond. So neither a
minimum nor its span depends on the threshold, and a wider one only adds minima.
"""

import math
from typing import NamedTuple

import numpy as np

from orbsieve.kernels.jit import compiled, kernel, routine, signed, with_room
from orbsieve.kernels.vectors import norm, subtract
from orbsieve.screening.job import Job, chained
from orbsieve.screening.search import TOLERANCE_KM
from orbsieve.support.arrays import Floats, Records
from orbsieve.support.tasks import map_on_threads
from orbsieve.trajectory.motion import Motion, position_km, state
from orbsieve.trajectory.tables.transition import perigee_rate_rad_s

MINIMUM = np.dtype(
    [
        ("encounter", np.int64),
        ("time_s", np.float64),
        ("from_s", np.float64),  # its span, relative to its time
        ("to_s", np.float64),
        ("is_closest", np.bool_),  # it is the encounter's own closest approach
        ("is_edge", np.bool_),  # the distance is still falling where the window or the data end
    ]
)

STEP_RAD = 0.2  # at most: eight samples to the fastest swing, which J2 makes four times an orbit
SPAN_STEPS = 400  # each way: some ten orbits, over which two-body relative motion still serves
TIME_TOLERANCE_S = 1e-5
_ENCOUNTERS_PER_TASK = 64
_SETTLED = 0.1  # of its half-length: how far the last parabola may move a smooth minimum
_ROUNDING_KM = 1e-8
_GOLDEN = (3 - math.sqrt(5)) / 2


class Pair(NamedTuple):
    first: int
    second: int
    step_s: float
    from_s: float  # the stretch in which there are distances
    to_s: float


def local_minima(job: Job, encounters: Records, threads: int | None = 1) -> Records:
    """In order of encounter and time. With a volume, all those in the sphere around it count."""
    motion, window_s = job.trajectories.motion, float(job.trajectories.window.duration_s)

    def find(first: int) -> Records:
        some = encounters[first : first + _ENCOUNTERS_PER_TASK]
        spheres_km = job.thresholds_km(some) if job.region else np.full(len(some), -1.0)
        minima, count = with_room(
            4 * len(some) + int((some["exit_s"] - some["entry_s"]).sum() / 1000),
            lambda room: np.empty(room, MINIMUM),
            lambda out: _find(motion, some, spheres_km, window_s, out),
        )
        minima["encounter"][:count] += first
        return minima[:count]

    firsts = range(0, len(encounters), _ENCOUNTERS_PER_TASK)
    return chained(map_on_threads(find, firsts, threads), MINIMUM)


@routine
def distance_km(motion: Motion, pair: Pair, time_s: float) -> float:
    """Infinite where there is none, so that the end of the data can be a minimum."""
    if not pair.from_s <= time_s <= pair.to_s:
        return math.inf
    one, two = position_km(motion, pair.first, time_s), position_km(motion, pair.second, time_s)
    apart_km = norm(subtract(two, one))
    return math.inf if math.isnan(apart_km) else apart_km


@routine
def crest_s(motion: Motion, pair: Pair, sample: int, way: int) -> float:
    """The next maximum, one way from a sample; NaN if the distance falls before it has risen."""
    crest = sample
    least_km = most_km = distance_km(motion, pair, sample * pair.step_s)
    for other in range(sample + way, sample + way * SPAN_STEPS, way):
        apart_km = distance_km(motion, pair, other * pair.step_s)
        has_risen = most_km > least_km + TOLERANCE_KM
        if apart_km == math.inf:
            return min(max(other * pair.step_s, pair.from_s), pair.to_s)
        if apart_km < least_km and not has_risen:
            return math.nan
        if apart_km < most_km - TOLERANCE_KM:
            break
        if apart_km >= most_km:
            crest, most_km = other, apart_km
    return crest * pair.step_s


@routine
def is_ripple(motion: Motion, pair: Pair, sample: int) -> bool:
    """Whether `crest_s` would be NaN either way, without the walk to the crests."""
    least_km = distance_km(motion, pair, sample * pair.step_s)
    for way in (-1, 1):
        for other in range(sample + way, sample + way * SPAN_STEPS, way):
            apart_km = distance_km(motion, pair, other * pair.step_s)
            if apart_km < least_km:
                return True
            if apart_km > least_km + TOLERANCE_KM:
                break
    return False


@routine
def refined(motion: Motion, pair: Pair, sample_s: float) -> tuple[float, float]:
    """The time and the distance of the minimum within a step of a sample.

    Three ever shorter parabolas find it, unless it is at an edge or a kink, or too flat for them.
    """
    time_s, half_s = sample_s, pair.step_s
    here_km = least_km = distance_km(motion, pair, time_s)
    for _ in range(3):
        before_km = distance_km(motion, pair, time_s - half_s)
        after_km = distance_km(motion, pair, time_s + half_s)
        bend_km2 = before_km**2 - 2 * here_km**2 + after_km**2
        shift = (before_km**2 - after_km**2) / (2 * bend_km2)
        if not (0 < bend_km2 < math.inf and abs(shift) < 1):
            return _by_golden_sections(motion, pair, sample_s)
        least_km = min(least_km, here_km, before_km, after_km)
        time_s, half_s = time_s + shift * half_s, half_s / 8
        here_km = distance_km(motion, pair, time_s)
    if abs(shift) < _SETTLED and here_km < least_km + _ROUNDING_KM:
        return time_s, here_km
    return _by_golden_sections(motion, pair, sample_s)


@routine
def _by_golden_sections(motion: Motion, pair: Pair, best_s: float) -> tuple[float, float]:
    best_km = distance_km(motion, pair, best_s)
    low_s, high_s = best_s - pair.step_s, best_s + pair.step_s
    while high_s - low_s > TIME_TOLERANCE_S:
        is_later = high_s - best_s > best_s - low_s
        trial_s = best_s + _GOLDEN * ((high_s if is_later else low_s) - best_s)
        trial_km = distance_km(motion, pair, trial_s)
        is_better = trial_km < best_km
        if is_later == is_better:
            low_s = min(best_s, trial_s)
        else:
            high_s = max(best_s, trial_s)
        if is_better:
            best_s, best_km = trial_s, trial_km
    return best_s, best_km


@kernel
def _is_edge(motion: Motion, pair: Pair, time_s: float) -> bool:
    margin_s = 2 * TIME_TOLERANCE_S
    before_km = distance_km(motion, pair, time_s - margin_s)
    return before_km + distance_km(motion, pair, time_s + margin_s) == math.inf


@kernel
def sampling_step_s(motion: Motion, first: int, second: int, time_s: float) -> float:
    """A power of two, so that it hardly depends on the time at which the orbits are looked at."""
    rate = 0.0
    for index in (first, second):
        position, velocity = state(motion, index, time_s)
        rate = max(rate, perigee_rate_rad_s(position, velocity))
    return float(2.0 ** math.floor(math.log2(STEP_RAD / rate))) if rate > 0 else math.inf


@compiled
def _find(
    motion: Motion, encounters: Records, spheres_km: Floats, window_s: float, minima: Records
) -> int:
    """Fill `minima` as far as it reaches, and return the room that is needed."""
    count = 0
    for row in range(len(encounters)):
        encounter, sphere_km = encounters[row], spheres_km[row]
        entry_s, exit_s, tca_s = encounter["entry_s"], encounter["exit_s"], encounter["tca_s"]
        first, second = signed(encounter["first"]), signed(encounter["second"])
        step_s = min(sampling_step_s(motion, first, second, tca_s), window_s)
        pair = Pair(first, second, step_s, 0.0, window_s)
        start, end = math.floor(entry_s / step_s), math.ceil(exit_s / step_s)
        while distance_km(motion, pair, start * step_s) <= sphere_km:
            start -= 1
        while distance_km(motion, pair, end * step_s) <= sphere_km:
            end += 1

        here_km = distance_km(motion, pair, (start - 1) * step_s)
        after_km = distance_km(motion, pair, start * step_s)
        for sample in range(start, end + 1):
            before_km, here_km = here_km, after_km
            after_km = distance_km(motion, pair, (sample + 1) * step_s)
            if before_km <= here_km or after_km < here_km:
                continue
            from_s, to_s = crest_s(motion, pair, sample, -1), crest_s(motion, pair, sample, 1)
            if math.isnan(from_s + to_s):
                continue
            time_s, miss_km = tca_s, 0.0
            is_closest = abs(sample * step_s - tca_s) < step_s
            if not is_closest:
                time_s, miss_km = refined(motion, pair, sample * step_s)
            if is_closest or miss_km <= sphere_km or entry_s <= time_s <= exit_s:
                if count < len(minima):
                    minimum = minima[count]
                    minimum["encounter"], minimum["is_closest"] = row, is_closest
                    minimum["time_s"], minimum["is_edge"] = time_s, _is_edge(motion, pair, time_s)
                    minimum["from_s"], minimum["to_s"] = from_s - time_s, to_s - time_s
                count += 1
    return count
