"""True trajectories, and messages written from them without orbsieve's own writer."""

from datetime import UTC, datetime, timedelta

import numpy as np
from scipy.integrate import solve_ivp
from sgp4.api import WGS72, Satrec

from orbsieve.catalog.ephemerides.model import Ephemeris, Segment
from orbsieve.catalog.formats import read_any
from orbsieve.support.times import to_us

START = datetime(2025, 4, 16, tzinfo=UTC)
START_US = to_us(START)
START_JD = 2460781.5
MU = 398600.4418


def sgp4_states(times_s, rev_day=15.5, eccentricity=0.001, bstar=1e-4):
    satellite = Satrec()
    mean_motion = rev_day * 2 * np.pi / 1440
    epoch = START_JD - 2433281.5 - 1
    satellite.sgp4init(WGS72, "i", 1, epoch, bstar, 0, 0, eccentricity, 2, 1, 3, mean_motion, 4)
    times_s = np.asarray(times_s, float)
    errors, positions, velocities = satellite.sgp4_array(0 * times_s + START_JD, times_s / 86400)
    assert not errors.any()
    return np.hstack([positions, velocities])


def fly(state, from_s, to_s, thrust_km_s2=0.0):
    """The states, as a function of time, under central gravity, J2 and thrust along the track."""

    def rates(_, y):
        r = np.linalg.norm(y[:3])
        oblate = (
            1.5 * 1.08263e-3 * (6378.137 / r) ** 2 * (np.array([1, 1, 3]) - 5 * (y[2] / r) ** 2)
        )
        thrust = thrust_km_s2 * y[3:] / np.linalg.norm(y[3:])
        return np.r_[y[3:], thrust - MU / r**3 * y[:3] * (1 + oblate)]

    path = solve_ivp(
        rates, (from_s, to_s), state, "DOP853", dense_output=True, rtol=1e-12, atol=1e-12
    )
    return lambda times_s: path.sol(times_s).T


def segment(times_s, states, **more):
    times_us = START_US + np.rint(np.asarray(times_s) * 1e6).astype(np.int64)
    return Segment(times_us, states, **{"usable_us": (times_us[0], times_us[-1])} | more)


def ephemeris(*segments, id=1):
    return Ephemeris(id, f"PLAN {id}", "", "plan.oem", segments)


def read_ephemerides(text, source="f"):
    batch = read_any(text, source)
    if batch.rejected:
        raise batch.rejected[0]
    return batch.ephemerides


def stamp(time_s):
    return (START + timedelta(seconds=float(time_s))).strftime("%Y-%m-%dT%H:%M:%S.%f")


def state_lines(times_s, states=None, time=stamp):
    states = sgp4_states(times_s) if states is None else states
    rows = zip(times_s, states, strict=True)
    return "".join(f"{time(t)} {' '.join(f'{x:.9f}' for x in state)}\n" for t, state in rows)


def keywords(**pairs):
    return "".join(f"{key} = {value}\n" for key, value in pairs.items() if value is not None)


def oem_segment(times_s, states=None, **meta):
    usual = {"OBJECT_NAME": "PLAN", "OBJECT_ID": "2020-001A", "CENTER_NAME": "EARTH"}
    usual |= {"REF_FRAME": "TEME", "TIME_SYSTEM": "UTC"}
    return f"META_START\n{keywords(**usual | meta)}META_STOP\n{state_lines(times_s, states)}"


def oem(*parts):
    return "CCSDS_OEM_VERS = 2.0\nORIGINATOR = TEST\n" + "".join(parts)


def triangle(matrix, upper=False):
    cells = (np.triu_indices if upper else np.tril_indices)(len(matrix))
    return [f"{number:.12e}" for number in matrix[cells]]


def dated(form):
    """Writes seconds from `START` as a time of this form, to the millisecond."""
    return lambda time_s: (START + timedelta(seconds=float(time_s))).strftime(form)[:-3]


def itc(times_s, states, matrices, frame="UVW", header="one\ntwo\nthree"):
    lines = state_lines(times_s, states, dated("%Y%j%H%M%S.%f")).splitlines()
    text = f"{header}\n{frame}\n"
    for line, cells in zip(lines, map(triangle, matrices), strict=True):
        text += line + "\n" + "".join(" ".join(cells[k : k + 7]) + "\n" for k in (0, 7, 14))
    return text


def nasa(times_s, states):
    return state_lines(times_s, states, dated("%y%j%H%M%S.%f"))


def utc(times_s, states):
    header = "Predicted on 2025/04/15 08:00:00\n\nTime X Y Z VX VY VZ\n"
    return header + state_lines(times_s, states, dated("%Y/%m/%d %H:%M:%S.%f"))


def stk(times_s, values, before="", after="", time=str, **header):
    """`values` has 3, 6 or 9 columns, in the file's units."""
    usual = {"ScenarioEpoch": "16 Apr 2025 00:00:00.000", "CoordinateSystem": "TEMEOfDate"}
    form = "EphemerisTimePos" + {3: "", 6: "Vel", 9: "VelAcc"}[values.shape[1]]
    lines = keywords(**usual | header).replace(" = ", "\t ")
    body = f"{lines}{before}\n{form}\n\n{state_lines(times_s, values, time)}{after}"
    return f"stk.v.12.0\n# WrittenBy a test\nBEGIN Ephemeris\n{body}\nEND Ephemeris\n"


def mutations(text, count, seed):
    """The text with characters, words and lines lost, repeated or replaced, or cut short."""
    rng = np.random.default_rng(seed)
    junk = [
        "",
        "0",
        "-1",
        "1e308",
        "1e25",
        "nan",
        "=",
        "<",
        "&x;",
        "META_STOP",
        "9" * 30,
        "{0}",
        "é",
    ]
    for _ in range(count):
        glue = ["", " ", "\n"][rng.integers(3)]
        parts = text.split(glue) if glue else list(text)
        for _ in range(rng.integers(1, 3)):
            at, other = rng.integers(len(parts), size=2)
            parts[at] = junk[rng.integers(len(junk))] if rng.random() < 0.6 else parts[other]
        yield glue.join(parts[: rng.integers(len(parts))] if rng.random() < 0.1 else parts)
