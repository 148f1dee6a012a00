"""The `sgp4` package, as the truth that our propagator and our searches are held to."""

import numpy as np
from sgp4.api import WGS72, Satrec, SatrecArray

from orbsieve.support.times import to_us

UNIX_JULIAN_DATE = 2440587.5
DAY_US = 86_400_000_000


def satellites_of(catalog):
    satellites = []
    for row in catalog.elements.iter_rows(named=True):
        whole, part_us = divmod(to_us(row["epoch"]), DAY_US)
        whole, part = whole + UNIX_JULIAN_DATE, part_us / DAY_US
        perigee, inclination, anomaly, node = (
            np.radians(row[f"{name}_deg"])
            for name in ("perigee", "inclination", "mean_anomaly", "node")
        )
        shape = row["eccentricity"], perigee, inclination, anomaly
        motion = row["mean_motion_rev_day"] / (1440 / (2 * np.pi))
        satellite = Satrec()
        epoch = (whole + part) - 2433281.5  # rounded as `twoline2rv` rounds it
        satellite.sgp4init(WGS72, "i", 1, epoch, row["bstar"], 0, 0, *shape, motion, node)
        satellite.jdsatepoch, satellite.jdsatepochF = whole, part
        satellites.append(satellite)
    return satellites


def reference_states(satellites, window, times_s):
    """States [object, time, 6] and error codes [object, time]."""
    whole, part_us = divmod(window.start_us, DAY_US)
    days, seconds = np.divmod(np.asarray(times_s, float) + part_us / 1e6, 86400)
    codes, positions, velocities = SatrecArray(satellites).sgp4(
        days + whole + UNIX_JULIAN_DATE, seconds / 86400
    )
    return np.concatenate([positions, velocities], axis=2), codes
