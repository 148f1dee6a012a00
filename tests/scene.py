"""A small, crowded catalogue with one of everything that a user of `screen` can meet."""

from dataclasses import replace

import numpy as np
import polars as pl
from orbits import EPOCH, catalog_of

from orbsieve.catalog.elements.write import write_catalog

START = EPOCH
COUNT = 200
DOCKED, FORMATION, DECAYING = (1, 2), (3, 4), 5
HOSTILE = {6: "<script>alert(1)</script>", 7: "=CMD()", 8: "../x", 9: "[/bold] [red]"}
FLEET = range(10, 60)


def scene():
    """A thin shell in which a day has some hundreds of passes within 5 km."""
    rng = np.random.default_rng(7)
    perigee_km, apogee_km = np.full((2, COUNT), 700.0)
    inclination_deg, angles_deg = rng.uniform(80, 100, COUNT), rng.uniform(0, 360, (3, COUNT))
    bstar = np.zeros(COUNT)
    for first, second in np.subtract([DOCKED, FORMATION], 1):
        inclination_deg[second], angles_deg[:, second] = (
            inclination_deg[first],
            angles_deg[:, first],
        )
    perigee_km[FORMATION[1] - 1], apogee_km[FORMATION[1] - 1] = 699, 701
    perigee_km[DECAYING - 1], apogee_km[DECAYING - 1], bstar[DECAYING - 1] = 170, 180, 0.01
    catalog = catalog_of(perigee_km, apogee_km, inclination_deg, angles_deg, bstar)
    names = HOSTILE | {id: f"FLEET-{id}" for id in FLEET}
    name = pl.col("id").replace_strict(names, default=pl.col("name"))
    return replace(catalog, elements=catalog.elements.with_columns(name=name))


def write_scene(folder):
    write_catalog(scene(), folder / "scene.3le")
    return folder / "scene.3le"
