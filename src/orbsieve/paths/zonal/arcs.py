"""The zonal theory in the form of the path model, so that one set of kernels serves both sources.

At any time the theory's 1/r is a Fourier series in θ. The model keeps the terms that it has room
for and joins their values at the arcs' ends by straight lines. The rest goes into its error.
"""

import numpy as np
from numpy.typing import NDArray

from orbsieve.kernels.float32 import ROUNDING
from orbsieve.paths.model import Arc, Arcs
from orbsieve.paths.zonal.theory import ZonalOrbits
from orbsieve.support.arrays import Floats

_ANGLES = np.linspace(0, 2 * np.pi, 16, endpoint=False)[:, None]  # harmonic k falls off as eᵏ
# A line departs from a curve most at its ends and middle, where the error is measured. This covers
# the curve's cubic term while the apsides turn by under a radian in an arc, as all do in 2.5 days.
_BETWEEN_SAMPLES = 1.05


def zonal_arcs(orbits: ZonalOrbits, duration_s: float, count: int) -> list[Arcs]:
    """So many equal slices of the window, of at most 2.5 days, with one arc for each object.

    An object's arcs join end to end and share `oblate` and `inverse_r_error`. They have no phase.
    """
    length_s = duration_s / count
    times_s = length_s / 2 * np.arange(-1, 2 * count + 2)  # ends and middles, and one more each way
    oblate = -orbits.oblate_km / orbits.elements.axis_km**2
    terms, left_out = map(
        np.array, zip(*(_series(orbits, t, oblate) for t in times_s), strict=True)
    )

    # Moving each end out by half the sagitta halves the greatest distance from line to curve.
    at_ends, at_middles = terms[1::2], terms[::2]
    ends = 1.5 * at_ends - 0.25 * (at_middles[:-1] + at_middles[1:])
    middles, rates = 0.5 * (ends[:-1] + ends[1:]), np.diff(ends, axis=0) / length_s
    misfit = abs(np.concatenate([ends - at_ends, middles - at_middles[1:-1]])).sum(axis=1)
    error = _BETWEEN_SAMPLES * (misfit.max(axis=0) + left_out[1:-1].max(axis=0))
    error += ROUNDING / orbits.elements.axis_km

    return [
        _arcs(orbits, (k + 0.5) * length_s, length_s / 2, middles[k], rates[k], oblate, error)
        for k in range(count)
    ]


def _series(
    orbits: ZonalOrbits, time_s: float, oblate: Floats
) -> tuple[NDArray[np.complex128], Floats]:
    """1/p and ξ + iη of 1/r, and the summed amplitudes of what the model leaves out."""
    rest = 1 / orbits.radius_km(_ANGLES, time_s) - oblate * np.cos(2 * _ANGLES)
    harmonics = np.fft.rfft(rest, axis=0, norm="forward")
    return np.array([harmonics[0], 2 * harmonics[1].conj()]), 2 * abs(harmonics[2:]).sum(axis=0)


def _arcs(
    orbits: ZonalOrbits,
    middle_s: float,
    half_s: float,
    terms: NDArray[np.complex128],
    rates: NDArray[np.complex128],
    oblate: Floats,
    inverse_r_error: Floats,
) -> Arcs:
    cos_i, sin_i = np.cos(orbits.elements.inclination), np.sin(orbits.elements.inclination)
    first, middle, last = (orbits.node_at(middle_s + k * half_s) for k in (-1, 0, 1))
    node = 0.5 * (first + last)
    fields = {
        "start_s": -half_s, "end_s": half_s, "cos_i": cos_i, "sin_i": sin_i,
        "node": np.remainder(node + np.pi, 2 * np.pi) - np.pi,
        "node_rate": (last - first) / (2 * half_s),
        "tilt_error": _BETWEEN_SAMPLES * sin_i * abs(middle - node) + ROUNDING,
        "inverse_p": terms[0].real, "xi": terms[1].real, "eta": terms[1].imag,
        "inverse_p_rate": rates[0].real, "xi_rate": rates[1].real, "eta_rate": rates[1].imag,
        "oblate": oblate, "inverse_r_error": inverse_r_error, "phase_error": np.pi,
    }  # fmt: skip
    table = np.zeros((len(Arc._fields), len(orbits)), np.float32)
    for name, values in fields.items():
        table[Arc._fields.index(name)] = values
    bounds_s = np.broadcast_to([middle_s - half_s, middle_s + half_s], (len(orbits), 2))
    objects = np.arange(len(orbits))
    return Arcs(np.array([middle_s]), np.zeros_like(objects), objects, bounds_s, table)
