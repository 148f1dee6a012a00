"""Whether the states of a table are an orbit, and whether each follows from the one before."""

import numpy as np

from orbsieve.earth.gravity import MAX_TURN_RAD, MU_KM3_S2, coast, state_at
from orbsieve.kernels.jit import compiled
from orbsieve.kernels.vectors import cross, norm
from orbsieve.support.arrays import Bools, Floats, Ints
from orbsieve.support.errors import InputError

RADIUS_KM = (6300.0, 2e6)  # from under the poles to past the Earth's sphere of influence
MAX_SPEED_KM_S = 20.0  # escape takes 11.2
MIN_MOMENTUM_KM2_S = 100.0  # a low orbit has 52,000; without any there is no orbital plane
MAX_BURN_KM_S = 3.0  # a state that needs more to follow from the one before is a mistake
NOTABLE_MISS_KM = 0.2  # rounding to 0.1 km, as in the standard's examples, stays below this
GAP_RAD = 2 * np.pi  # a step of more than a revolution is a hole in the table
MAX_AIM_RAD = 1.0  # the longest step across which two positions give a velocity
MAX_OFFSET_KM_S = 0.01  # on their third day, Starlink's velocities are off by half of this

_SMOOTH_STEPS = 9  # with fewer, positions cannot overrule velocities
_AIMS = 16  # each leaves at most a third of the miss, and at steps of a minute a thousandth
_AIMED_KM = 1e-7


def check_positions(times_us: Ints, positions_km: Floats, lines: Ints, source: str) -> None:
    radius_km = _lengths(positions_km)
    for wrong, cause in (
        (radius_km < RADIUS_KM[0], "the position, {:.6g} km from the centre, is underground"),
        (radius_km > RADIUS_KM[1], "the position is {:.6g} km away; it must be given in km"),
        (np.diff(times_us, prepend=times_us[0]) < 0, "the time is earlier than the one before"),
    ):
        _refuse_first(wrong, cause, radius_km, lines, source)


def check_velocities(states: Floats, lines: Ints, source: str) -> None:
    speed_km_s, momentum_km2_s = np.empty((2, len(states)))
    _measure_motion(states, speed_km_s, momentum_km2_s)
    for wrong, cause in (
        (~(speed_km_s <= MAX_SPEED_KM_S), "the speed is {:.6g} km/s; it must be given in km/s"),
        (
            momentum_km2_s < MIN_MOMENTUM_KM2_S,
            "the state has no orbital motion; is it Earth-fixed?",
        ),
    ):
        _refuse_first(wrong, cause, speed_km_s, lines, source)


def derive_velocities(times_us: Ints, positions_km: Floats, lines: Ints, source: str) -> Floats:
    """The velocities with which an object coasts from each position to its neighbours.

    A force that `coast` lacks bends the answers from the two sides in opposite ways, in proportion
    to their steps, and so drops out of their weighted mean.
    """
    steps_s, radius_km = np.diff(times_us) / 1e6, _lengths(positions_km)
    turns = steps_s * np.sqrt(MU_KM3_S2 / np.minimum(radius_km[:-1], radius_km[1:]) ** 3)
    steps = np.flatnonzero((turns > 0) & (turns <= MAX_AIM_RAD))
    weights = np.zeros(len(times_us))
    for side in (steps, steps + 1):
        weights[side] += 1 / steps_s[steps]
    cause = "this position has no other near enough in time to give it a velocity"
    _refuse_first(weights == 0, cause, weights, lines, source)

    leaving = np.hstack([positions_km[steps], np.zeros((len(steps), 3))])
    miss_km = positions_km[steps + 1] - positions_km[steps]
    for _ in range(_AIMS):
        leaving[:, 3:] += miss_km / steps_s[steps, None]
        arriving = coast(leaving, steps_s[steps], turns[steps].max())
        miss_km = positions_km[steps + 1] - arriving[:, :3]
        if not abs(miss_km).max() > _AIMED_KM:
            break
    sums = np.zeros_like(positions_km)
    for side, states in ((steps, leaving), (steps + 1, arriving)):
        sums[side] += states[:, 3:] / steps_s[steps, None]
    return sums / weights[:, None]


def judge_steps(
    times_us: Ints, states: Floats, turns: Floats, lines: Ints, source: str
) -> list[InputError]:
    """Coast from each state to the next: a wide miss is an error, a lesser one a warning."""
    steps_s = np.diff(times_us) / 1e6
    holes, coarse = turns > GAP_RAD, (turns > MAX_TURN_RAD) & (turns <= GAP_RAD)
    misses = np.zeros((len(turns), 6))
    for kind in filter(np.any, (coarse, (turns > 0) & ~coarse & ~holes)):
        steps = slice(None) if kind.all() else kind
        reached = coast(states[:-1][steps], steps_s[steps], turns[steps].max())
        misses[steps] = reached - states[1:][steps]
    miss_km = _lengths(misses[:, :3])

    def at(step: np.intp, cause: str) -> InputError:
        text = cause.format(minutes=f"{steps_s[step] / 60:.4g} min", miss=f"{miss_km[step]:.3g} km")
        return InputError(text, source, int(lines[step + 1]))

    off_course = "this state is {miss} from where the one {minutes} before it leads"
    allowed_km = NOTABLE_MISS_KM + MAX_BURN_KM_S * steps_s * MAX_TURN_RAD / turns.clip(MAX_TURN_RAD)
    for step in np.flatnonzero(~(miss_km <= allowed_km))[:1]:
        raise at(step, f"{off_course}; a number, the frame or the centre is wrong")
    faults = []
    if holes.any():
        cause = "a step of {minutes} is too long to interpolate; such steps are left uncovered"
        faults.append(at(holes.argmax(), cause))
    if coarse.any():
        advice = "steps this long are filled by coasting, and can be off by as much"
        faults.append(at((miss_km * coarse).argmax(), f"{off_course}; {advice}"))
    notable = (miss_km > NOTABLE_MISS_KM) & ~coarse
    if notable.any() and (notable := notable & ~_is_velocity_offset(misses, steps_s)).any():
        advice = "unless a burn falls between them, a number or the frame is wrong"
        faults.append(at((miss_km * notable).argmax(), f"{off_course}; {advice}"))
    return faults


def _is_velocity_offset(misses: Floats, steps_s: Floats) -> Bools:
    """Whether a step's miss comes of velocities that are a little off their positions' derivative.

    That does no harm where there are enough positions to interpolate alone. It leaves the same
    miss in the neighbouring steps, unlike a wrong number, and none in the velocity, unlike a force.
    """
    miss_km = _lengths(misses[:, :3])
    changes_km = np.pad(_lengths(np.diff(misses[:, :3], axis=0)), 1)
    steady = np.maximum(changes_km[:-1], changes_km[1:]) < miss_km / 4
    unforced = _lengths(misses[:, 3:]) * steps_s < miss_km / 4
    return (
        steady & unforced & (miss_km < MAX_OFFSET_KM_S * steps_s) & (len(misses) >= _SMOOTH_STEPS)
    )


@compiled
def _measure_motion(states: Floats, speeds_km_s: Floats, momenta_km2_s: Floats) -> None:
    for row in range(len(states)):
        position, velocity = state_at(states, row)
        speeds_km_s[row], momenta_km2_s[row] = norm(velocity), norm(cross(position, velocity))


def _lengths(vectors: Floats) -> Floats:
    x, y, z = vectors.T
    return np.asarray(np.sqrt(x * x + y * y + z * z))


def _refuse_first(wrong: Bools, cause: str, figures: Floats, lines: Ints, source: str) -> None:
    for row in np.flatnonzero(wrong)[:1]:
        raise InputError(cause.format(figures[row]), source, int(lines[row]))
