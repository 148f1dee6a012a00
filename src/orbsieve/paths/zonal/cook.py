"""Cook's theory of the eccentricity vector, with the paper's J2 e² term (section 3.2).

    dξ/dt = C - κ_ξ η        dη/dt = κ_η ξ

The paper solves this as an ellipse about the frozen eccentricity C / κ_ξ. Near the critical
inclinations that centre goes to infinity and κ_ξ κ_η changes sign, while the system itself stays
regular. So it is solved here from its initial values, in one form for every sign of κ_ξ κ_η.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Legendre

from orbsieve.paths.zonal.elements import MeanElements
from orbsieve.paths.zonal.field import RADIUS_KM, J
from orbsieve.support.arrays import Floats
from orbsieve.support.errors import OptionError

_SMALL_TURN_SQUARED = 1e-6  # below it a series' first term is better than a difference that cancels


class Cook(NamedTuple):
    """The system's coefficients, in 1/s."""

    kappa_xi: Floats
    kappa_eta: Floats
    forcing: Floats  # C

    @property
    def frequency_squared(self) -> Floats:
        """Of the apsides. Where it is negative, the vector follows a hyperbola."""
        return self.kappa_xi * self.kappa_eta

    def velocity(self, xi: Floats, eta: Floats) -> tuple[Floats, Floats]:
        return self.forcing - self.kappa_xi * eta, self.kappa_eta * xi

    def advance(self, xi: Floats, eta: Floats, time_s: Floats | float) -> tuple[Floats, Floats]:
        """The eccentricity vector so long after it was (ξ, η)."""
        sine, versine = self._integrals(time_s)
        xi_rate, eta_rate = self.velocity(xi, eta)
        return (
            xi + xi_rate * sine - self.kappa_xi * eta_rate * versine,
            eta + eta_rate * sine + self.kappa_eta * xi_rate * versine,
        )

    def eta_integral_s(self, xi: Floats, eta: Floats, time_s: Floats | float) -> Floats:
        """The integral of η over that time."""
        sine, versine = self._integrals(time_s)
        small = abs(self.frequency_squared) * time_s**2 < _SMALL_TURN_SQUARED
        divisor = np.where(small, 1.0, self.frequency_squared)
        third = np.where(small, time_s**3 / 6, (time_s - sine) / divisor)
        xi_rate, eta_rate = self.velocity(xi, eta)
        return eta * time_s + eta_rate * versine + self.kappa_eta * xi_rate * third

    def _integrals(self, time_s: Floats | float) -> tuple[Floats, Floats]:
        """sin(νt) / ν and (1 - cos νt) / ν², which are real for an imaginary frequency ν too."""
        half_turns = np.emath.sqrt(self.frequency_squared) * time_s / np.pi
        return time_s * np.sinc(half_turns).real, (time_s * np.sinc(half_turns / 2).real) ** 2 / 2


def cook_coefficients(elements: MeanElements, degree: int, j2_e2: bool) -> Cook:
    """From the zonal harmonics up to a degree, with or without the term in J2 e²."""
    if degree not in J:
        raise OptionError(f"the degree must be from {min(J)} to {max(J)}, not {degree}")
    cos_i, sin_i = np.cos(elements.inclination), np.sin(elements.inclination)
    turning = stretching = forcing = np.zeros_like(cos_i)
    for n in range(2, degree + 1):
        # The associated functions of order m are sinᵐ i times the m-th derivative of Pₙ.
        p = Legendre.basis(n)
        p1, p2 = p.deriv(1), p.deriv(2)
        size = J[n] * elements.mean_motion * (RADIUS_KM / elements.axis_km) ** n
        if n % 2:
            forcing = forcing + size * (n - 1) / (n * (n + 1)) * sin_i * p1(cos_i) * p1(0)
        else:
            turning = turning - size * (n * (n + 1) / 2 * p(cos_i) + cos_i * p1(cos_i)) * p(0)
            weight = (n - 2) / (2 * n * (n + 1) * (n + 2))
            stretching = stretching + size * weight * sin_i**2 * p2(cos_i) * p2(0)
    if j2_e2:
        size = J[2] * elements.mean_motion * (RADIUS_KM / elements.axis_km) ** 2
        turning = turning + 6 * size * (1 - 1.25 * sin_i**2) * elements.eccentricity**2
    return Cook(turning - stretching, turning + stretching, forcing)
