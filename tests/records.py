"""Several records of one object, made with the `sgp4` package."""

import math
from datetime import timedelta

import numpy as np
import polars as pl
from ephemeris_files import START, keywords, oem_segment
from reference_sgp4 import reference_states, satellites_of

from orbsieve.catalog.model import ELEMENTS, Catalog
from orbsieve.support.times import Window


def element_set(id, name="", designator="", hours=0.0, source="a.tle", **elements):
    """A frame of one set, with its epoch so many hours after START."""
    row = {
        "id": id,
        "name": name,
        "designator": designator,
        "epoch": START + timedelta(hours=hours),
        "mean_motion_rev_day": 15.1,
        "eccentricity": 1e-4,
        "inclination_deg": 53.0,
        "node_deg": 40.0,
        "perigee_deg": 0.0,
        "mean_anomaly_deg": 0.0,
        "bstar": 0.0,
        "source": source,
    }
    return pl.DataFrame([row | elements], ELEMENTS)


def renewed(old, hours, ahead_km=0.0, **changes):
    """The same orbit at another epoch, perhaps some way further along it."""
    [satellite], row = satellites_of(Catalog(old)), old.row(0, named=True)
    epoch = START + timedelta(hours=hours)
    minutes = (epoch - row["epoch"]) / timedelta(minutes=1)
    turns = {
        "node_deg": satellite.nodedot * minutes,
        "perigee_deg": satellite.argpdot * minutes,
        "mean_anomaly_deg": satellite.mdot * minutes + ahead_km / (satellite.a * 6378.135),
    }
    angles = {name: (row[name] + math.degrees(turn)) % 360 for name, turn in turns.items()}
    return pl.DataFrame([row | angles | {"epoch": epoch} | changes], ELEMENTS)


def states_of(sets, times_s):
    """[set, time, 6], at seconds from START."""
    return reference_states(satellites_of(Catalog(sets)), Window(START, 1), times_s)[0]


def as_ephemeris(one_set, object_id, name, minutes=(0, 20), created=None):
    """An OEM that follows a set, with a state each minute."""
    times_s = 60.0 * np.arange(minutes[0], minutes[1] + 1)
    states = states_of(one_set, times_s)[0]
    header = keywords(CCSDS_OEM_VERS="2.0", CREATION_DATE=created, ORIGINATOR="TEST")
    return header + oem_segment(times_s, states, OBJECT_ID=object_id, OBJECT_NAME=name)
