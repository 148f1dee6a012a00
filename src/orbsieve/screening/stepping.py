"""Stepping through a stretch of time with parabolas whose error is bounded.

A piece that is clear of the threshold by more than that error is passed over, one whose error is
negligible is solved, and any other is halved. So a fast pass is refined in one step. A piece that
is as clearly inside only lengthens its encounter, so a slow pair takes long steps too. Where
an encounter's ends do not matter, a piece that is simple enough is solved with a larger error.

Only positions are used, because SGP4's velocity is not quite the derivative of its position.
"""

from typing import Any, NamedTuple

from orbsieve.kernels.jit import compiled, kernel, signed
from orbsieve.kernels.vectors import Vector, norm, state_vectors
from orbsieve.screening.parabola import (
    Parabola,
    closest_beside,
    distance_km,
    greatest_distance_above,
    is_surely_monotone,
    least_distance_below,
    through,
)
from orbsieve.screening.recording import Found, add_doubt, add_inside, add_solved, time_at_s
from orbsieve.screening.samples import (
    Sample,
    apart,
    cubic_km,
    parabola_error_km,
    radii_apart_km,
    sample,
)
from orbsieve.support.arrays import Floats, Records
from orbsieve.trajectory.motion import Motion

LONGEST_S = 640.0  # an eighth of the shortest orbit
_SHORTEST_S = 1e-3  # where the halving ends at a jump, of which SGP4 has a few
_ROUGHLY = 1e-3  # of the threshold: the error of a piece, if an encounter's ends do not matter
_ROUGHLY_S = 0.5  # the error of a brisk pass's closest approach
_SLIP = 12  # of that approach along the path, in errors: see `_is_brisk`


class _Rough(NamedTuple):
    parabola: Parabola
    cubic_km: Vector
    piece_s: tuple[float, float]
    error_km: float
    beside_km: float  # the error once the cubic term is added


@compiled
def step_through(
    motion: Motion,
    candidates: Records,
    limits_km: Floats,
    states: Floats,
    may_doubt: bool,
    roughly: bool,
    found: Found,
) -> int:
    """Fill `found` as far as it reaches, and return the room that is needed.

    Each candidate has a threshold, a radial limit and a tolerance, and the states at the start, the
    middle and the end of its first piece.
    """
    count = 0
    for source, candidate in enumerate(candidates):
        threshold_km, radial_km = limits_km[source, 0], limits_km[source, 1]
        tolerance_km = limits_km[source, 2]
        pair = signed(candidate["first"]), signed(candidate["second"])
        whose = min(pair[0], pair[1]), max(pair[0], pair[1]), source
        from_s, to_s = candidate["start_s"], candidate["end_s"]
        start = _given(states[source], 0, from_s)
        end = _given(states[source], 2, min(from_s + LONGEST_S, to_s))
        middle = _given(states[source], 1, from_s + 0.5 * (end.time_s - from_s))
        beyond = end  # the end of the last piece that was halved
        while start.time_s < to_s:
            piece_s, step_s = (start.time_s, end.time_s), end.time_s - start.time_s
            samples = start, middle, end
            parabola = through(apart(start), apart(middle), apart(end))
            error_km, beside_km = parabola_error_km(parabola, start, middle, end)
            least_km = least_distance_below(parabola)
            outside_km = least_km - threshold_km
            inside_km = threshold_km - greatest_distance_above(parabola) if may_doubt else 0.0
            is_whole = piece_s == (from_s, to_s)
            is_rough = roughly and error_km < _ROUGHLY * threshold_km
            widened_km = threshold_km + error_km
            is_thin = is_whole and radial_km < threshold_km
            if is_thin and radii_apart_km(parabola, samples, widened_km) > radial_km + error_km:
                break
            if step_s < _SHORTEST_S and error_km > tolerance_km:  # a jump is no motion
                parabola, error_km = through(apart(start), apart(start), apart(start)), 0.0
                outside_km = 0.0

            if outside_km > error_km:
                pass
            elif not error_km > tolerance_km:
                count = add_solved(parabola, threshold_km, whose, piece_s, found, count)
            elif is_rough and is_whole and _is_brisk(parabola, error_km, threshold_km, step_s):
                before = count
                count = add_solved(parabola, widened_km, whose, piece_s, found, count)
                if before < count <= len(found.encounters):
                    rough = _Rough(parabola, cubic_km(start, end), piece_s, error_km, beside_km)
                    _mend(found.encounters[before], found.doubts[before], rough, tolerance_km)
            elif inside_km > error_km:
                count = add_inside(found, count, whose, samples)
                add_doubt(found, count, piece_s, least_km - error_km)
            elif is_rough and is_surely_monotone(parabola, error_km):
                count = add_solved(parabola, widened_km, whose, piece_s, found, count)
                if min(distance_km(parabola, -1.0), distance_km(parabola, 1.0)) <= widened_km:
                    add_doubt(found, count, piece_s, least_km - error_km)
            else:
                end, beyond = middle, end
                middle = sample(motion, pair, start.time_s + 0.5 * (end.time_s - start.time_s))
                continue
            if end.time_s == to_s:
                break
            # The error grows as the cube of the step, so this one is likely to be accepted too.
            room = max(outside_km, inside_km, tolerance_km) / (error_km + 1e-300)
            step_s *= 2.0 if room > 8 else 1.25 if room > 2 else 1.0
            start, step_s = end, min(max(step_s, _SHORTEST_S / 2), LONGEST_S)
            is_pending = beyond.time_s > start.time_s
            end = beyond if is_pending else sample(motion, pair, min(start.time_s + step_s, to_s))
            middle = sample(motion, pair, start.time_s + 0.5 * (end.time_s - start.time_s))
    return count


@kernel
def _given(states: Floats, k: int, time_s: float) -> Sample:
    return Sample(time_s, state_vectors(states[0, k])[0], state_vectors(states[1, k])[0])


@kernel
def _is_brisk(parabola: Parabola, error_km: float, threshold_km: float, step_s: float) -> bool:
    """Whether a piece is straight, so that it has one minimum, and tells its time well enough.

    The error moves that time by its own length, and by tilting a path that is up to four
    half-lengths away, by less than eleven times as much.
    """
    half_km = norm(parabola.slope)
    is_straight = half_km > max(threshold_km / 4, 20 * norm(parabola.quadratic))
    is_sharp = _SLIP * error_km < _ROUGHLY_S * half_km / (0.5 * step_s)
    return is_straight and is_sharp


@kernel
def _mend(encounter: Any, doubt: Any, rough: _Rough, tolerance_km: float) -> None:
    """Better a brisk pass's closest approach, or else leave it in doubt.

    A slip s along a straight path adds less than s² / 2d to a miss of d, which a wide miss hides.
    """
    parabola, cubic, (start_s, end_s), error_km, beside_km = rough
    tca_s, least_km = encounter["tca_s"], encounter["miss_km"] - error_km
    tau, miss_km = closest_beside(parabola, cubic, 2 * (tca_s - start_s) / (end_s - start_s) - 1)
    is_forgiven = (2 * _SLIP * beside_km) ** 2 < 2 * least_km * tolerance_km
    if is_forgiven and start_s < tca_s < end_s and abs(tau) < 1:
        encounter["tca_s"], encounter["miss_km"] = time_at_s((start_s, end_s), tau), miss_km
        return
    doubt["start_s"], doubt["end_s"] = (
        max(tca_s - _ROUGHLY_S, start_s),
        min(tca_s + _ROUGHLY_S, end_s),
    )
    doubt["least_km"], encounter["miss_km"] = least_km, least_km + 2 * error_km
