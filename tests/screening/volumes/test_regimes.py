import numpy as np
import polars as pl
import pytest
from ephemeris_files import ephemeris, segment
from orbits import EPOCH, catalog_of
from polars.testing import assert_frame_equal
from scene import scene

import orbsieve
from orbsieve.catalog.model import Catalog
from orbsieve.screening.volumes.regimes import SpaceForce
from orbsieve.support.times import Window
from orbsieve.trajectory.trajectories import Trajectories

REGIMES = [  # perigee and apogee in km, inclination, half-axes
    (480, 3000, 51, (0.4, 44, 51)),
    (520, 520, 97, (0.4, 25, 25)),
    (770, 800, 98, (0.4, 12, 12)),
    (1400, 1400, 52, (0.4, 2, 2)),
    (35780, 35790, 3, (10, 10, 10)),
    (35780, 35790, 55, (20, 20, 20)),
    (2800, 2800, 90, (2, 25, 25)),
    (400, 6000, 30, (2, 25, 25)),
    (300, 35786, 7, (20, 20, 20)),
    (20200, 20200, 55, (20, 20, 20)),
]


@pytest.mark.parametrize("tabulated", [False, True], ids=["element sets", "ephemerides"])
def test_each_regime_has_its_volume(tabulated):
    *orbits, wanted_km = map(np.array, zip(*REGIMES, strict=True))
    catalog, window = catalog_of(*orbits, np.ones((3, len(REGIMES)))), Window(EPOCH, 0.2)
    if tabulated:
        times_s, source = np.arange(0, 18001.0, 60), Trajectories.of(catalog, window)
        plans = [segment(times_s, source.states(k, times_s)) for k in range(len(REGIMES))]
        plans = tuple(ephemeris(plan, id=k + 1) for k, plan in enumerate(plans))
        catalog = Catalog(catalog.elements.clear(), plans)
        window = Window(catalog.default_start(), 0.2)
    found_km = SpaceForce().half_axes_by_object(catalog, Trajectories.of(catalog, window))
    assert found_km.tolist() == wanted_km.tolist()


def test_a_primary_is_screened_with_the_volume_of_its_regime():
    by_regime, by_size = (
        orbsieve.screen(scene(), days=1, primaries="FLEET*", volume=volume)
        for volume in ("space-force", "0.4,25,25")
    )
    assert len(by_size.events) > 100
    times = pl.selectors.datetime()
    assert_frame_equal(by_regime.events.drop(times), by_size.events.drop(times), abs_tol=1e-3)
    assert "regime" in by_regime.summary["settings"]["volume"]
