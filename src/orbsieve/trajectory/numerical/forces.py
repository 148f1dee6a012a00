"""The force model (Rivero et al., section 5) as one function compiled by heyoka.

EGM2008 to degree and order 23, the Sun and the Moon as point masses and, if asked for, drag in
the NRLMSISE-00 atmosphere. Accelerations are in GCRS, in km/s².
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from orbsieve.earth.constants import EARTH_RADIUS_KM
from orbsieve.earth.frames import EARTH_SPIN_RAD_S
from orbsieve.trajectory.numerical.environment import COLUMNS, import_heyoka

Expression = Any  # heyoka's, which carries no types
Triple = Sequence[Expression]

DEGREE = 23
EARTH_MU_KM3_S2 = 398600.4415  # EGM2008's, which is not SGP4's
FIELD_RADIUS_KM = 6378.1363
THIRD_BODY_MU_KM3_S2 = {"sun": 132712440041.279, "moon": 4902.800118}  # DE440
BALLISTIC_M2_KG_PER_BSTAR = 12.741621  # Cd A / m = 2 B* / ρ₀, with SGP4's reference density

# An object has re-entered when it passes either limit. Its acceleration is NaN from there on.
ENTRY_RADIUS_KM = EARTH_RADIUS_KM + 100
ENTRY_DRAG_KM_S2 = 5e-5  # takes 100 m/s, all that a low orbit can spare, in half an hour

OWN_INPUTS = ("x", "y", "z", "vx", "vy", "vz", "ballistic_m2_kg")
INPUTS = (*OWN_INPUTS, *COLUMNS)


@cache
def compile_forces(drag: bool) -> Callable[..., Any]:
    """The function from `INPUTS`, one column for each object, to their accelerations."""
    hy = import_heyoka()
    named = dict(zip(INPUTS, hy.make_vars(*INPUTS), strict=True))
    position = [named[axis] for axis in "xyz"]
    to_itrs = [[named[f"to_itrs_{row}{column}"] for column in range(3)] for row in range(3)]
    fixed = [_dot(row, position) for row in to_itrs]

    field = hy.model.egm2008_acc(
        fixed, DEGREE, DEGREE, mu=hy.expression(EARTH_MU_KM3_S2), a=hy.expression(FIELD_RADIUS_KM)
    )
    terms: list[Triple] = [[_dot(column, field) for column in zip(*to_itrs, strict=True)]]
    for body, mu in THIRD_BODY_MU_KM3_S2.items():
        terms.append(_tide(position, [named[f"{body}_{axis}"] for axis in "xyz"], mu))
    aloft = hy.gt(_dot(position, position), hy.expression(ENTRY_RADIUS_KM**2))
    if drag:
        terms.append(braking := _drag(named, fixed, pole=to_itrs[2]))
        aloft *= hy.lt(_dot(braking, braking), hy.expression(ENTRY_DRAG_KM_S2**2))

    lost = hy.expression(float("nan"))
    total = [hy.select(aloft, hy.sum(list(axis)), lost) for axis in zip(*terms, strict=True)]
    forces: Callable[..., Any] = hy.cfunc(total, list(named.values()), compact_mode=True)
    return forces


def _tide(position: Triple, body: Triple, mu_km3_s2: float) -> Triple:
    """A third body's pull on the object, less its pull on the Earth."""
    towards = [b - p for b, p in zip(body, position, strict=True)]
    direct, indirect = (mu_km3_s2 * _dot(v, v) ** -1.5 for v in (towards, body))
    return [direct * t - indirect * b for t, b in zip(towards, body, strict=True)]


def _drag(named: dict[str, Expression], fixed: Triple, pole: Triple) -> Triple:
    """Drag in air that turns with the Earth."""
    hy = import_heyoka()
    density_kg_m3 = hy.model.nrlmsise00_tn(
        geodetic=hy.model.cart2geo(fixed, R_eq=6378.137, n_iters=2),
        f107=named["f107"],
        f107a=named["f107_mean"],
        ap=named["ap"],
        time_expr=named["day_of_year"],
    )
    x, y, z = (named[axis] for axis in "xyz")
    swirl = [pole[1] * z - pole[2] * y, pole[2] * x - pole[0] * z, pole[0] * y - pole[1] * x]
    airspeed = [named[f"v{k}"] - EARTH_SPIN_RAD_S * s for k, s in zip("xyz", swirl, strict=True)]
    per_km = 1000 * density_kg_m3 * named["ballistic_m2_kg"]
    return [-0.5 * per_km * hy.sqrt(_dot(airspeed, airspeed)) * v for v in airspeed]


def _dot(a: Triple, b: Triple) -> Expression:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
