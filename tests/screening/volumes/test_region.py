"""A thin volume loses nothing: its rows are those of the surrounding sphere, clipped."""

from dataclasses import replace

import numpy as np
import pytest
from hostile import KINDS, population
from orbits import EPOCH, catalog_of

from orbsieve.catalog.read import read_catalog
from orbsieve.screening.job import Job
from orbsieve.screening.pipeline import find_conjunctions
from orbsieve.screening.volumes.regimes import SpaceForce
from orbsieve.screening.volumes.region import Volumes
from orbsieve.screening.volumes.volume import Volume
from orbsieve.support.times import DAY_S, Window, parse_instant
from orbsieve.trajectory.trajectories import Trajectories


def job_for(volume, catalog, window, primary=None):
    trajectories = Trajectories.of(catalog, window)
    half_axes_km = volume.half_axes_by_object(catalog, trajectories)
    region = Volumes.around(primary, half_axes_km, volume.shape)
    return Job(trajectories, volume.radius_km, primary=primary, region=region)


def sphere_and_clip(job):
    """The reference. Each pair has the sphere around the larger of its volumes."""
    parts = []
    everyone = np.arange(len(job.trajectories))
    for radius_km in np.unique(job.thresholds_km({"first": everyone, "second": everyone})):
        if radius_km:
            found = find_conjunctions(replace(job, threshold_km=radius_km, region=None)).encounters
            parts.append(found[job.thresholds_km(found) == radius_km])
    return job.region.keep(job.trajectories.motion, np.concatenate(parts))


def assert_same_rows(job, least):
    found, wanted = (
        np.sort(rows, order=["first", "second", "entry_s"])
        for rows in (find_conjunctions(job).encounters, sphere_and_clip(job))
    )
    assert len(wanted) >= least
    assert found[["first", "second"]].tolist() == wanted[["first", "second"]].tolist()
    np.testing.assert_allclose(found["miss_km"], wanted["miss_km"], rtol=0, atol=1e-4)
    brief = wanted["exit_s"] - wanted["entry_s"] < 60
    for field in ("entry_s", "exit_s"):
        errors_s = np.abs(found[field] - wanted[field])
        assert (errors_s < np.where(brief, 0.01, 1)).all()
    return found


@pytest.mark.parametrize(
    ("volume", "aim_km", "share_of_primaries"),
    [
        (Volume(0.4, 25, 25), 2, None),
        (Volume(2, 44, 51, "ellipsoid"), 8, 0.5),
        (Volume(20, 0.5, 3), 3, None),
        (SpaceForce(), 2, 0.7),
    ],
    ids=["thin box", "ellipsoid", "tall box", "space-force"],
)
@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_hostile_populations(kind, volume, aim_km, share_of_primaries):
    window = Window(EPOCH, 1.5)
    catalog = population(kind, 12, 50, window, aim_km)
    draws = np.random.default_rng(12).random(len(catalog))
    primary = None if share_of_primaries is None else draws < share_of_primaries
    assert_same_rows(job_for(volume, catalog, window, primary), least=8)


@pytest.mark.parametrize(
    ("name", "start", "volume"),
    [
        ("2025-04-15.tle", "2025-04-19", Volume(0.4, 25, 25)),
        ("2026-07-18.3le", "2026-07-19", Volume(1, 10, 4, "ellipsoid")),
    ],
)
def test_real_catalogues(data, name, start, volume):
    catalog, window = read_catalog(data / "catalogs" / name), Window(parse_instant(start), 0.1)
    assert_same_rows(job_for(volume, catalog, window), least=500)


def test_the_closest_approach_may_be_days_from_the_time_in_the_volume():
    """Two neighbours in the geostationary ring drift apart, until the ring curves into the box."""
    catalog = catalog_of(np.array([35786, 35786.6]), [35786, 35786.6], 0, np.zeros((3, 2)))
    job = job_for(Volume(0.45, 150, 1), catalog, Window(EPOCH, 24))
    (encounter,) = assert_same_rows(job, least=1)
    assert encounter["entry_s"] - encounter["tca_s"] > 2 * DAY_S
