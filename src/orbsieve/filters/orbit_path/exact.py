"""The paper's procedure for one pair (sections 4.1 and 4.2), written to be read.

It is the reference that the fast filter must enclose. Extremes are sought among candidates that
all lie in the domain, so a spurious one does no harm, and no root has to be proved real.
"""

import math
from itertools import pairwise

import numpy as np
from numpy.polynomial import Polynomial

from orbsieve.filters.orbit_path.sextics import Curve, eccentricity_curve, theta_sextic, time_sextic
from orbsieve.paths.zonal.theory import ZonalOrbits
from orbsieve.support.arrays import Floats

Interval = tuple[float, float]

_NEGLIGIBLE = 1e-14  # a leading coefficient this far below the others is rounding


def mutual_nodes(
    first: ZonalOrbits, second: ZonalOrbits, time_s: Floats | float
) -> tuple[Floats, Floats, Floats]:
    """The angle θ of the node n₁ × n₂ in each plane, and γ. The pairs may be arrays."""
    return _nodes(first, second, second.node_at(time_s) - first.node_at(time_s))


def node_intervals(
    first: ZonalOrbits, second: ZonalOrbits, duration_s: float
) -> tuple[Interval, Interval, Interval]:
    """What θ₁, θ₂ and γ cover in the window. At the opposite node each θ is π greater.

    All three are monotonic between the multiples of π in ΔΩ and the values ±α at which the node
    reaches its greatest latitude. Quarter turns are added so that θ can be unwrapped.
    """
    low, high = sorted(float(second.node_at(t) - first.node_at(t)) for t in (0, duration_s))
    tangents = sorted(np.tan([first.elements.inclination, second.elements.inclination]), key=abs)
    alpha = math.acos(tangents[0] / tangents[1])
    stops = _repeated(np.array([alpha, -alpha, *(np.pi / 2 * np.arange(4))]), (low, high))
    theta_1, theta_2, gamma = _nodes(first, second, np.sort([low, *stops, high]))
    return _span(np.unwrap(theta_1)), _span(np.unwrap(theta_2)), _span(gamma)


def radius_range_km(orbit: ZonalOrbits, theta: Interval, duration_s: float) -> Interval:
    """The least and the greatest radius on the rectangle of these angles and the window."""
    # The substitution for time is singular half an apsidal period away, so long windows are cut.
    quarter_turns = math.sqrt(abs(orbit.cook.frequency_squared)) * duration_s / (math.pi / 2)
    times_s = np.linspace(0, duration_s, int(quarter_turns) + 2)
    return _span(np.concatenate([_candidates_km(orbit, theta, part) for part in pairwise(times_s)]))


def _nodes(first: ZonalOrbits, second: ZonalOrbits, delta: Floats) -> tuple[Floats, Floats, Floats]:
    c1, s1 = np.cos(first.elements.inclination), np.sin(first.elements.inclination)
    c2, s2 = np.cos(second.elements.inclination), np.sin(second.elements.inclination)
    cos, sin = np.cos(delta), np.sin(delta)
    x1, x2 = c1 * s2 * cos - s1 * c2, c1 * s2 - s1 * c2 * cos
    gamma = np.arctan2(np.hypot(x1, s2 * sin), c1 * c2 + s1 * s2 * cos)
    return np.arctan2(s2 * sin, x1), np.arctan2(s1 * sin, x2), gamma


def _candidates_km(orbit: ZonalOrbits, theta: Interval, window_s: Interval) -> Floats:
    """The radii at the vertices, at the stationary points of the edges, and at those inside."""
    curve = eccentricity_curve(orbit, 0.5 * sum(window_s))
    radii_km = []
    for angle in theta:
        times_s = curve.times_s(_roots(time_sextic(orbit, curve, angle)), window_s)
        radii_km.append(orbit.radius_km(angle, times_s))

    inside_s = [curve.times_s(_roots(p), window_s) for p in _critical_times(orbit, curve)]
    for time_s in np.unique([*window_s, *np.concatenate(inside_s)]):
        roots = _roots(theta_sextic(orbit, *orbit.eccentricity_at(time_s)))
        stationary = _repeated(np.append(2 * np.arctan(roots), np.pi), theta)  # π has no tan(θ/2)
        radii_km.append(orbit.radius_km(np.append(stationary, theta), time_s))
    return np.concatenate(radii_km)


def _critical_times(orbit: ZonalOrbits, curve: Curve) -> tuple[Polynomial, Polynomial]:
    """Two polynomials that vanish at the times of the critical points of r(θ, t).

    Four critical points have ξ = 0 and θ = ±π/2. The others lie so near an apsis that the terms in
    e² move them by centimetres of radius. Without those terms, both derivatives vanish if

        dξ/dt cos θ + dη/dt sin θ = 0   and   4 (oblate / a) κ_η sin θ = (κ_ξ - κ_η) η - C,

    and θ drops out between the two.
    """
    kappa_xi, kappa_eta, forcing = map(float, orbit.cook)
    xi_rate, eta_rate = forcing * curve.divisor - kappa_xi * curve.eta, kappa_eta * curve.xi
    left = float(4 * orbit.oblate_km / orbit.elements.axis_km) * kappa_eta * curve.divisor
    right = (kappa_xi - kappa_eta) * curve.eta - forcing * curve.divisor
    return curve.xi, right**2 * (xi_rate**2 + eta_rate**2) - (left * xi_rate) ** 2


def _roots(polynomial: Polynomial) -> Floats:
    roots = polynomial.trim(_NEGLIGIBLE * np.abs(polynomial.coef).max()).roots()
    return np.asarray(roots, np.complex128).real


def _repeated(angles: Floats, interval: Interval) -> Floats:
    """Every angle in the interval that differs from one of these by whole turns."""
    low, high = interval
    turns = 2 * np.pi * np.arange((high - low) // (2 * np.pi) + 1)
    repeated = np.add.outer(low + (angles - low) % (2 * np.pi), turns)
    return np.extract(repeated <= high, repeated)


def _span(values: Floats) -> Interval:
    return float(values.min()), float(values.max())
