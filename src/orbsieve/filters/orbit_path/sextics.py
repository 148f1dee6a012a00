"""The two sextics whose roots make the radius stationary on an edge (section 4.2.1, appendix A).

Along either kind of edge, e cos ν and e sin ν are quadratics over one quadratic divisor, in the
tangent of a half angle. So one derivative gives both sextics. Expanded, their coefficients are the
appendix's qₙ (with the sign in q₀ mended) and a e_p times its pₙ. Kept as products, they need
neither e_p nor e_f, and hold at the critical inclinations.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from orbsieve.paths.zonal.theory import ZonalOrbits
from orbsieve.support.arrays import Floats

_SLOWEST = 1e-12  # rad/s; slower apsides than this stand still, to rounding, for any window


class Curve(NamedTuple):
    """The eccentricity vector is (xi, eta) / divisor, as polynomials in y = tan((β - β₀) / 2).

    β₀ belongs to `origin_s`. On a hyperbola the tangent is a hyperbolic one.
    """

    xi: Polynomial
    eta: Polynomial
    divisor: Polynomial
    origin_s: float
    frequency: float
    hyperbolic: bool

    def times_s(self, y: Floats, window_s: tuple[float, float]) -> Floats:
        """The times of these y, held within a window."""
        tan, arctan = (np.tanh, np.arctanh) if self.hyperbolic else (np.tan, np.arctan)
        ends = tan(0.5 * self.frequency * (np.array(window_s) - self.origin_s))
        times_s: Floats = self.origin_s + 2 * arctan(np.clip(y, *ends)) / self.frequency
        return times_s


def eccentricity_curve(orbit: ZonalOrbits, origin_s: float) -> Curve:
    """`Cook.advance`, with sin νt = 2y / (1 ± y²) and 1 - cos νt = ±2y² / (1 ± y²)."""
    cook = orbit.cook
    frequency = max(float(np.sqrt(abs(cook.frequency_squared))), _SLOWEST)
    xi, eta = orbit.eccentricity_at(origin_s)
    xi_rate, eta_rate = cook.velocity(xi, eta)
    divisor = Polynomial([1, 0, cook.frequency_squared / frequency**2])
    sine, versine = Polynomial([0, 2 / frequency]), Polynomial([0, 0, 2 / frequency**2])
    return Curve(
        divisor * xi + sine * xi_rate - versine * (cook.kappa_xi * eta_rate),
        divisor * eta + sine * eta_rate + versine * (cook.kappa_eta * xi_rate),
        divisor,
        origin_s,
        frequency,
        bool(cook.frequency_squared < 0),
    )


def theta_sextic(orbit: ZonalOrbits, xi: Floats, eta: Floats) -> Polynomial:
    """q(x) = (1 + x²)³ ∂r/∂θ at one eccentricity vector, with x = tan(θ/2)."""
    cos, sin, divisor = Polynomial([1, 0, -1]), Polynomial([0, 2]), Polynomial([1, 0, 1])
    conic = _conic(orbit, cos * xi + sin * eta, sin * xi - cos * eta, divisor)
    return _slope(conic + (cos**2 - sin**2) * divisor * orbit.oblate_km, divisor)


def time_sextic(orbit: ZonalOrbits, curve: Curve, theta: float) -> Polynomial:
    """p(y) = (1 + y²)³ ∂r/∂β at one θ."""
    cos, sin = np.cos(theta), np.sin(theta)
    e_cos, e_sin = curve.xi * cos + curve.eta * sin, curve.xi * sin - curve.eta * cos
    return _slope(_conic(orbit, e_cos, e_sin, curve.divisor), curve.divisor)


def _conic(
    orbit: ZonalOrbits, e_cos: Polynomial, e_sin: Polynomial, divisor: Polynomial
) -> Polynomial:
    """a (1 - e cos ν) (1 - e² sin² ν), less the constant a, times the divisor's cube."""
    shape: Polynomial = e_sin**2 * (e_cos - divisor) - e_cos * divisor**2
    return shape * float(orbit.elements.axis_km)


def _slope(numerator: Polynomial, divisor: Polynomial) -> Polynomial:
    """Half the numerator of the derivative of numerator / divisor³. Its seventh power cancels."""
    slope: Polynomial = (numerator.deriv() * divisor - 3 * numerator * divisor.deriv()) / 2
    return slope.cutdeg(6)
