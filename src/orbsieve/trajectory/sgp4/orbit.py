"""What SGP4 derives once from an element set, for all the sets of a catalogue at a time.

C1 to C5, D2 to D4, ξ, η, β and θ are the symbols of Spacetrack Report 3, section 6.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from orbsieve.earth.constants import EARTH_RADIUS_KM, J2, J3, J4, MU_KM3_S2
from orbsieve.kernels.trig import TAU
from orbsieve.support.arrays import Bools, Floats, Ints, Records
from orbsieve.support.times import column_us

Record = Any
"""One row of a structured array, whose fields kernels read as attributes."""

KE = 60 / math.sqrt(EARTH_RADIUS_KM**3 / MU_KM3_S2)  # √μ, in Earth radii and minutes
DEEP_SPACE_PERIOD_MIN = 225.0
SIMPLE_DRAG_BELOW_KM = 220.0  # under this perigee height the drag series stops at its first term
CIRCULAR_BELOW = 1e-4  # under this eccentricity the drag terms that divide by it are left out

ORBIT = np.dtype(
    [
        ("epoch_s", np.float64),  # from the window's start
        ("deep_row", np.int64),  # the row of its deep-space terms, or −1
        # Brouwer's mean elements at the epoch
        ("motion", np.float64),
        ("axis", np.float64),
        ("eccentricity", np.float64),
        ("sin_i", np.float64),
        ("cos_i", np.float64),
        ("node", np.float64),
        ("perigee", np.float64),
        ("anomaly", np.float64),
        # Secular rates
        ("eccentricity_rate", np.float64),
        ("node_rate", np.float64),
        ("perigee_rate", np.float64),
        ("anomaly_rate", np.float64),
        # Drag: √(a / a₀) = 1 − C1 t − D2 t² − D3 t³ − D4 t⁴
        ("c1", np.float64),
        ("d2", np.float64),
        ("d3", np.float64),
        ("d4", np.float64),
        # Drag: the coefficients of t² to t⁵ in the mean anomaly, and of t² in the node
        ("lead2", np.float64),
        ("lead3", np.float64),
        ("lead4", np.float64),
        ("lead5", np.float64),
        ("node_drag", np.float64),
        # Drag: the turn of the apsides, and the eccentricity's swing in each revolution
        ("eta", np.float64),
        ("turn_rate", np.float64),
        ("turn_swing", np.float64),
        ("turn_at_epoch", np.float64),
        ("eccentricity_swing", np.float64),
        ("sin_anomaly", np.float64),
    ]
)


class Epoch(NamedTuple):
    """Mean elements at their epochs, one array per element."""

    time_us: Ints
    motion: Floats
    eccentricity: Floats
    inclination: Floats
    node: Floats
    perigee: Floats
    anomaly: Floats
    bstar: Floats

    @classmethod
    def of(cls, elements: pl.DataFrame) -> "Epoch":
        eccentricity = elements["eccentricity"].to_numpy()
        inclination, node, perigee, anomaly = (
            np.radians(elements[f"{name}_deg"].to_numpy())
            for name in ("inclination", "node", "perigee", "mean_anomaly")
        )
        kozai_motion = elements["mean_motion_rev_day"].to_numpy() / (1440 / TAU)
        return cls(
            column_us(elements["epoch"]),
            _brouwer_motion(kozai_motion, eccentricity, inclination),
            eccentricity,
            inclination,
            node,
            perigee,
            anomaly,
            elements["bstar"].to_numpy(),
        )

    @property
    def axis(self) -> Floats:
        return (KE / self.motion) ** (2 / 3)

    @property
    def in_deep_space(self) -> Bools:
        return TAU / self.motion >= DEEP_SPACE_PERIOD_MIN

    def take(self, chosen: Any) -> "Epoch":
        return Epoch._make(column[chosen] for column in self)


def orbit_terms(epoch: Epoch, start_us: int) -> Records:
    """ORBIT records, as yet without the Sun and the Moon."""
    columns = {
        "epoch_s": (epoch.time_us - start_us) / 1e6,
        "deep_row": -1,
        "motion": epoch.motion,
        "axis": epoch.axis,
        "eccentricity": epoch.eccentricity,
        "sin_i": np.sin(epoch.inclination),
        "cos_i": np.cos(epoch.inclination),
        "node": epoch.node,
        "perigee": epoch.perigee,
        "anomaly": epoch.anomaly,
        **_zonal_rates(epoch),
        **_drag_terms(epoch),
    }
    orbits = np.empty(len(epoch.motion), ORBIT)
    for name in ORBIT.names or ():
        orbits[name] = columns[name]
    return orbits


def _brouwer_motion(kozai_motion: Floats, eccentricity: Floats, inclination: Floats) -> Floats:
    """Element sets give the mean motion in Kozai's convention; the theory is in Brouwer's."""
    oblateness = 0.75 * J2 * (3 * np.cos(inclination) ** 2 - 1) / (1 - eccentricity**2) ** 1.5
    axis = (KE / kozai_motion) ** (2 / 3)
    delta = oblateness / axis**2
    axis *= 1 - delta / 3 - delta**2 - 134 / 81 * delta * delta**2
    return np.asarray(kozai_motion / (1 + oblateness / axis**2))


def _zonal_rates(epoch: Epoch) -> dict[str, Floats]:
    """The secular rates of the three angles under J2, J2² and J4."""
    theta = np.cos(epoch.inclination)
    theta2 = theta**2
    theta4 = theta2**2
    beta2 = 1 - epoch.eccentricity**2
    semi_latus2 = (epoch.axis * beta2) ** 2
    by_j2 = 0.75 * J2 * epoch.motion / semi_latus2
    by_j2_squared = by_j2 * J2 / semi_latus2 / 16
    by_j4 = -15 / 32 * J4 * epoch.motion / semi_latus2**2
    anomaly = by_j2 * (3 * theta2 - 1) + by_j2_squared * (13 - 78 * theta2 + 137 * theta4)
    perigee = (
        by_j2 * (5 * theta2 - 1)
        + by_j2_squared * (7 - 114 * theta2 + 395 * theta4)
        + by_j4 * (3 - 36 * theta2 + 49 * theta4)
    )
    node = -by_j2 + 4 * by_j2_squared * (4 - 19 * theta2) + by_j4 * (3 - 7 * theta2)
    return {
        "anomaly_rate": epoch.motion + np.sqrt(beta2) * anomaly,
        "perigee_rate": perigee,
        "node_rate": 2 * theta * node,
    }


def _drag_terms(epoch: Epoch) -> dict[str, Floats]:
    """Drag in an atmosphere whose density goes as ((q₀ − s) / (r − s))⁴."""
    a, e, n, bstar = epoch.axis, epoch.eccentricity, epoch.motion, epoch.bstar
    perigee_height_km = (a * (1 - e) - 1) * EARTH_RADIUS_KM
    s_km = np.clip(perigee_height_km - 78, 20, 78)
    s = 1 + s_km / EARTH_RADIUS_KM
    xi = 1 / (a - s)
    eta = a * e * xi
    density = ((120 - s_km) / EARTH_RADIUS_KM * xi) ** 4
    c2, c4, c5 = _drag_integrals(epoch, xi, eta, density)
    c1 = bstar * c2

    # A coefficient of zero drops a term, so that all objects share one formula.
    full = (perigee_height_km >= SIMPLE_DRAG_BELOW_KM) & ~epoch.in_deep_space
    eccentric = full & (e > CIRCULAR_BELOW)
    c3 = -2 * density * xi * J3 / J2 * n * np.sin(epoch.inclination) / e
    d2 = 4 * a * xi * c1**2
    d3 = d2 * xi * c1 * (17 * a + s) / 3
    d4 = d2 * a * (xi * c1) ** 2 * (221 * a + 31 * s) / 6
    lead4 = (3 * d3 + c1 * (12 * d2 + 10 * c1**2)) / 4
    lead5 = (3 * d4 + 12 * c1 * d3 + 6 * d2**2 + 15 * c1**2 * (2 * d2 + c1**2)) / 5
    return {
        "c1": c1,
        "d2": np.where(full, d2, 0),
        "d3": np.where(full, d3, 0),
        "d4": np.where(full, d4, 0),
        "lead2": 1.5 * n * c1,
        "lead3": np.where(full, n * (d2 + 2 * c1**2), 0),
        "lead4": np.where(full, n * lead4, 0),
        "lead5": np.where(full, n * lead5, 0),
        "node_drag": -5.25 * J2 * n * np.cos(epoch.inclination) * c1 / (a**2 * (1 - e**2)),
        "eccentricity_rate": -bstar * c4,
        "eta": eta,
        "turn_rate": np.where(eccentric, bstar * c3 * np.cos(epoch.perigee), 0),
        "turn_swing": np.where(eccentric, -2 / 3 * density * bstar / (e * eta), 0),
        "turn_at_epoch": (1 + eta * np.cos(epoch.anomaly)) ** 3,
        "eccentricity_swing": np.where(full, bstar * c5, 0),
        "sin_anomaly": np.sin(epoch.anomaly),
    }


def _drag_integrals(
    epoch: Epoch, xi: Floats, eta: Floats, density: Floats
) -> tuple[Floats, Floats, Floats]:
    """C2, C4 and C5: what drag takes from the size and the shape of an orbit."""
    a, e, n = epoch.axis, epoch.eccentricity, epoch.motion
    theta2 = np.cos(epoch.inclination) ** 2
    eta2, e_eta = eta**2, e * eta
    psi2 = np.abs(1 - eta2)
    scale = density / psi2**3.5
    oblateness = J2 * xi / psi2

    size = a * (1 + 1.5 * eta2 + e_eta * (4 + eta2))
    size += 0.375 * oblateness * (3 * theta2 - 1) * (8 + 3 * eta2 * (8 + eta2))
    steady = 3 * (1 - 3 * theta2) * (1 - 2 * e_eta + eta2 * (1.5 - 0.5 * e_eta))
    apsidal = 0.75 * (1 - theta2) * (2 * eta2 - e_eta * (1 + eta2)) * np.cos(2 * epoch.perigee)
    shape = eta * (2 + 0.5 * eta2) + e * (0.5 + 2 * eta2) - oblateness / a * (steady + apsidal)
    swing = 1 + 2.75 * (eta2 + e_eta) + e_eta * eta2
    shape_scale = 2 * scale * a * (1 - e**2)
    return scale * n * size, shape_scale * n * shape, shape_scale * swing
