"""What the theory predicts for each object: its radius (section 3) and its node (section 4.1)."""

from dataclasses import dataclass

import numpy as np

from orbsieve.paths.zonal.cook import Cook, cook_coefficients
from orbsieve.paths.zonal.elements import MeanElements, mean_elements
from orbsieve.paths.zonal.field import DEFAULT_DEGREE, RADIUS_KM, J
from orbsieve.support.arrays import Bools, Floats, Ints
from orbsieve.support.times import DAY_S


@dataclass(frozen=True, eq=False)
class ZonalOrbits:
    """Objects under the zonal theory. Time counts from the instant of their elements."""

    elements: MeanElements
    cook: Cook

    @classmethod
    def from_states(
        cls, states_teme: Floats, *, degree: int = DEFAULT_DEGREE, j2_e2: bool = True
    ) -> "ZonalOrbits":
        """From states [n, 6] at one instant. See `domain` for those that the theory holds for."""
        return cls.from_elements(mean_elements(states_teme), degree=degree, j2_e2=j2_e2)

    @classmethod
    def from_elements(
        cls, elements: MeanElements, *, degree: int = DEFAULT_DEGREE, j2_e2: bool = True
    ) -> "ZonalOrbits":
        with np.errstate(all="ignore"):
            return cls(elements, cook_coefficients(elements, degree, j2_e2))

    def __len__(self) -> int:
        return len(self.elements.axis_km)

    def take(self, which: Ints | Bools | int) -> "ZonalOrbits":
        return ZonalOrbits(
            MeanElements(*(field[which] for field in self.elements)),
            Cook(*(field[which] for field in self.cook)),
        )

    @property
    def apsidal_period_days(self) -> Floats:
        """The paper's T_C. It is infinite where the eccentricity vector never comes round."""
        with np.errstate(divide="ignore"):
            return 2 * np.pi / np.sqrt(np.maximum(self.cook.frequency_squared, 0.0)) / DAY_S

    @property
    def oblate_km(self) -> Floats:
        """The amplitude of the radius's term in cos 2θ."""
        return self._j2_km * np.square(np.sin(self.elements.inclination))

    @property
    def _j2_km(self) -> Floats:
        return J[2] * RADIUS_KM**2 / (4 * self.elements.axis_km)

    def eccentricity_at(self, time_s: Floats | float) -> tuple[Floats, Floats]:
        """The mean eccentricity vector (ξ, η)."""
        return self.cook.advance(self.elements.xi, self.elements.eta, time_s)

    def radius_km(self, theta: Floats | float, time_s: Floats | float) -> Floats:
        """The radius at the mean argument of latitude θ, to third order in the eccentricity."""
        xi, eta = self.eccentricity_at(time_s)
        cos, sin = np.cos(theta), np.sin(theta)
        e_cos, e_sin = xi * cos + eta * sin, xi * sin - eta * cos
        conic_km = self.elements.axis_km * (1 - e_cos) * (1 - e_sin**2)
        radius_km: Floats = conic_km + self.oblate_km * (9 + np.cos(2 * theta)) - 6 * self._j2_km
        return radius_km

    def node_at(self, time_s: Floats | float) -> Floats:
        """The mean node, unwrapped: secular in J2, J2² and J4, with the long-period term of J3."""
        elements = self.elements
        c, s = np.cos(elements.inclination), np.sin(elements.inclination)
        root = np.sqrt(1 - elements.eccentricity**2)
        j2, j3, j4 = (J[n] * (RADIUS_KM / (elements.axis_km * root**2)) ** n for n in (2, 3, 4))
        second_order = -5 + 12 * root + 9 * root**2 - (35 + 36 * root + 5 * root**2) * c**2
        fourth_degree = (5 - 3 * root**2) * (3 - 7 * c**2)
        secular = -1.5 * j2 + 3 / 32 * j2**2 * second_order - 15 / 32 * j4 * fourth_degree
        per_eta = 1.5 * j3 * (1 - 3.75 * s**2) / s
        eta_integral_s = self.cook.eta_integral_s(elements.xi, elements.eta, time_s)
        drift_s = secular * time_s + per_eta * eta_integral_s
        node: Floats = elements.node + elements.mean_motion * c * drift_s
        return node
