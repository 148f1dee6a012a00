"""A few events of known geometry, in the form that a screening hands on."""

from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
from risk.encounters import coast, covariance_ric, crossing

from orbsieve.catalog.ephemerides.model import Covariance, Ephemeris, Segment
from orbsieve.catalog.model import ELEMENTS, Catalog
from orbsieve.earth.frames import ric_axes
from orbsieve.risk.assess import tidied, with_probabilities
from orbsieve.risk.sizes.objects import with_sizes
from orbsieve.support.times import to_us

TCA = datetime(2026, 1, 3, 4, 5, 6, 789012, tzinfo=UTC)
NAMES = ["SAT", "SL-16 R/B", "FENGYUN 1C DEB", ""]
FAST, SLOW = crossing(1.5, radial_km=0.2, lead_km=0.3), crossing(0.0005, radial_km=0.1)
GIVEN_RIC = [covariance_ric(state, 0.05, 0.5, 0.02) for state in FAST]


def ephemeris(id, state, covariance, name="PLANNED"):
    """Ten minutes around the closest approach, with a covariance in the middle two."""
    offsets_s = np.arange(-300, 301, 30)
    times_us = to_us(TCA) + offsets_s * 10**6
    states = coast(np.tile(state, (len(offsets_s), 1)), offsets_s[:, None])
    given = tuple(Covariance(int(times_us[k]), "RIC", covariance) for k in (8, 12))
    segment = Segment(times_us, states, (int(times_us[0]), int(times_us[-1])), given)
    return Ephemeris(id, name, "", "plans/next.oem", (segment,))


def catalog(names=NAMES):
    """Element sets two days old, with ids from 1; then the ephemerides 100 and −1 of `FAST`."""
    epoch = TCA - timedelta(days=2)
    rows = [
        {"id": id, "name": name, "designator": "2020-001A", "epoch": epoch, "source": "all.tle"}
        for id, name in enumerate(names, start=1)
    ]
    planned = tuple(map(ephemeris, (100, -1), FAST, GIVEN_RIC))
    return Catalog(pl.DataFrame(rows, ELEMENTS), planned)


def events(catalog, *encounters, tca=TCA):
    """A table and its states, from `(id_1, id_2, states)`."""
    rows = []
    for *ids, states in encounters:
        position, velocity = (states[1] - states[0]).reshape(2, 3) @ ric_axes(states[0]).T
        row = {"tca": tca, "entry": tca - timedelta(seconds=1), "exit": tca + timedelta(seconds=1)}
        row |= {"miss_km": np.linalg.norm(position), "speed_km_s": np.linalg.norm(velocity)}
        for k, axis in enumerate(("radial", "in_track", "cross_track")):
            row |= {f"{axis}_km": position[k], f"{axis}_km_s": velocity[k]}
        for side, id in enumerate(ids, start=1):
            index = catalog.index_of(id)
            name = catalog.objects["name"][index]
            row |= {f"id_{side}": id, f"index_{side}": index, f"name_{side}": name}
        rows.append(row)
    return pl.DataFrame(rows), np.array([states for *_, states in encounters])


def assess(table, states, catalog, assumptions):
    """Each event as a single minimum."""
    table = with_sizes(table, assumptions.sizes(catalog))
    return tidied(with_probabilities(table, states, catalog, assumptions.uncertainty))
