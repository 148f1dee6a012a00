"""Volume screening against dense sampling of the trajectories."""

from itertools import combinations

import numpy as np
import pytest
from ephemeris_files import START, ephemeris, fly, segment, sgp4_states

from orbsieve.catalog.model import ELEMENTS, Catalog
from orbsieve.earth.frames import ric_axes
from orbsieve.screening.encounters import merge
from orbsieve.screening.job import Job
from orbsieve.screening.search import CANDIDATE, search
from orbsieve.screening.volumes.region import Volumes
from orbsieve.screening.volumes.volume import Volume
from orbsieve.support.errors import OptionError
from orbsieve.support.times import Window
from orbsieve.trajectory.trajectories import Trajectories

TIMES_S = np.arange(0, 6001.0, 60)
WINDOW = Window(START, 6000 / 86400)
COUNT = 60


@pytest.fixture(scope="module")
def swarm():
    """Object 0, which burns halfway, and others that come by at 1 cm/s to 14 km/s."""
    rng = np.random.default_rng(6)
    before = fly(sgp4_states([0], rev_day=14.5)[0], 0, 3000)
    after = fly(before(3000) + np.r_[0, 0, 0, 1e-3, -2e-3, 1e-3], 3000, 6000)
    parts = segment(TIMES_S[:51], before(TIMES_S[:51])), segment(TIMES_S[50:], after(TIMES_S[50:]))
    plans = [ephemeris(*parts, id=0)]
    for id in range(1, COUNT):
        at_s = rng.choice([3000.0, rng.uniform(100, 5900)])
        centre = before(at_s) if at_s < 3000 else after(at_s)
        axes, angle = ric_axes(centre), rng.uniform(-3, 3) * rng.choice([1e-6, 1e-3, 3e-2, 1])
        radial, along, _ = axes @ centre[3:]
        velocity = [radial + 0.02 * angle, along * np.cos(angle), along * np.sin(angle)] @ axes
        state = np.r_[centre[:3] + rng.uniform(-1, 1, 3) * [1.5, 25, 10] @ axes, velocity]
        early, late = fly(state, at_s, 0), fly(state, at_s, 6000)
        states = np.vstack([early(TIMES_S[at_s > TIMES_S]), late(TIMES_S[at_s <= TIMES_S])])
        plans.append(ephemeris(segment(TIMES_S, states), id=id))
    return Trajectories.of(Catalog(ELEMENTS.to_frame(), tuple(plans)), WINDOW)


def encounters_in_sphere(job):
    candidates = [
        (i, j, max(i_from, j_from), min(i_to, j_to))
        for (i, i_from, i_to), (j, j_from, j_to) in combinations(job.trajectories.spans.tolist(), 2)
        if i != j and (job.primary is None or job.primary[[i, j]].any())
    ]
    return merge(search(job.trajectories.motion, np.array(candidates, CANDIDATE), job.threshold_km))


def keep_inside(volume, job, encounters):
    half_axes_km = volume.half_axes_by_object(None, job.trajectories)
    region = Volumes.around(job.primary, half_axes_km, volume.shape)
    return region.keep(job.trajectories.motion, encounters)


def depths(volume, job, encounter, times_s):
    """The size of the smallest such volume that holds the other object: under 1 is inside."""
    pair = encounter["first"], encounter["second"]
    states = [job.trajectories.states(index, times_s) for index in pair]
    sizes = []
    for side in (0, 1):
        if job.primary is None or job.primary[pair[side]]:
            apart = (states[1 - side] - states[side])[:, :3, None]
            scaled = (ric_axes(states[side]) @ apart)[..., 0] / volume.half_axes_km
            sizes.append(np.linalg.norm(scaled, np.inf if volume.shape == "box" else 2, axis=1))
    return np.min(sizes, axis=0)


@pytest.mark.parametrize("shape", ["box", "ellipsoid"])
@pytest.mark.parametrize("primaries", [[0], range(COUNT - 15, COUNT), None], ids=str)
def test_agrees_with_dense_sampling(swarm, shape, primaries):
    volume = Volume(1, 25, 8, shape)
    primary = None if primaries is None else np.isin(np.arange(COUNT), primaries)
    job = Job(swarm, volume.radius_km, primary=primary)
    encounters = encounters_in_sphere(job)
    encounters = encounters[:: 1 + len(encounters) // 150]
    kept = {(s["first"], s["second"], s["tca_s"]): s for s in keep_inside(volume, job, encounters)}

    durations_s, closest_outside = [], 0
    for encounter in encounters:
        times_s, step_s = np.linspace(encounter["entry_s"], encounter["exit_s"], 3000, retstep=True)
        inside_s = times_s[depths(volume, job, encounter, times_s) <= 1]
        found = kept.get((encounter["first"], encounter["second"], encounter["tca_s"]))
        if found is None:
            assert not len(inside_s)
            continue
        ends_s = np.array([found["entry_s"], found["exit_s"]])
        at_ends = depths(volume, job, encounter, ends_s)
        assert (at_ends < 1 + 1e-4).all()
        assert ((at_ends > 1 - 1e-4) | np.isin(ends_s, [0, WINDOW.duration_s])).all()
        if len(inside_s):
            np.testing.assert_allclose(ends_s, inside_s[[0, -1]], rtol=0, atol=step_s + 1e-3)
        durations_s.append(ends_s[1] - ends_s[0])
        closest_outside += depths(volume, job, encounter, [encounter["tca_s"]])[0] > 1
    assert closest_outside > 0
    assert min(durations_s) < 5 < 300 < max(durations_s)
    assert len(kept) < len(encounters)


def test_a_short_gap_between_segments_is_stepped_over():
    """Encounters are joined across a millisecond, in which an ephemeris may have no state."""
    path = fly(sgp4_states([0])[0], 0, 700)
    parts = [segment(t, path(t)) for t in (np.array([0, 100.0]), np.array([100.0005, 300]))]
    times_s = TIMES_S[:6]
    closing = path(times_s + 2 - times_s / 150)
    closing[:, 3:] *= 1 - 1 / 150
    plans = ephemeris(*parts), ephemeris(segment(times_s, closing), id=2)
    job = Job(Trajectories.of(Catalog(ELEMENTS.to_frame(), plans), Window(START, 300 / 86400)), 20)
    encounters = encounters_in_sphere(job)
    (encounter,) = keep_inside(Volume(1, 7.66, 1), job, encounters)
    assert (encounter["entry_s"], encounter["exit_s"]) == pytest.approx((150, 300), abs=1)


def test_half_axes():
    assert Volume.parse("3, 4,12").radius_km == 13
    assert Volume.parse("3,12,4", "ellipsoid").radius_km == 12


@pytest.mark.parametrize("text", ["1,2", "1,2,x", "0,1,1", "1,-1,1", "1,1,nan", "1,1,1e9"])
def test_what_is_no_volume(text):
    with pytest.raises(OptionError, match="volume"):
        Volume.parse(text)
