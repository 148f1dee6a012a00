import pickle
from datetime import timedelta

import numpy as np
import pytest
from orbits import EPOCH, catalog_of, mixed_catalog

from orbsieve.catalog.ephemerides.model import Ephemeris, Segment
from orbsieve.catalog.model import Catalog
from orbsieve.support.times import DAY_S, Window, to_us
from orbsieve.trajectory.trajectories import Trajectories


def jumpy_catalog(count):
    """Deep-space orbits by the equator, by 11.46°, and with nodes about to pass a whole turn."""
    rng = np.random.default_rng(6)
    kind = np.arange(count) % 3
    inclination_deg = np.choose(kind, [0.0, 11.44, 8.0]) + rng.uniform(0, 0.04, count)
    angles_deg = rng.uniform(0, 360, (3, count))
    angles_deg[0, kind == 2] = rng.uniform(359.9, 360, count // 3)
    height_km = rng.uniform(45000, 60000, count)  # not resonant, which would add slight kinks
    return catalog_of(height_km, height_km + 500, inclination_deg, angles_deg)


def test_spans_are_cut_at_every_jump_and_nowhere_else():
    trajectories = Trajectories.of(jumpy_catalog(90), Window(EPOCH - timedelta(15), 30))
    spans = trajectories.spans
    for index, start_s, end_s in spans.tolist():
        times_s = np.linspace(start_s, end_s, max(int((end_s - start_s) / 200), 8))
        positions_km = trajectories.states(index, times_s)[:, :3]
        assert np.abs(np.diff(positions_km, 6, axis=0)).max() < 1e-4, index

    cuts = np.flatnonzero(spans["object"][1:] == spans["object"][:-1])
    objects, before_s, after_s = (
        spans["object"][cuts],
        spans["end_s"][cuts],
        spans["start_s"][cuts + 1],
    )
    assert set(objects % 3) == {0, 1, 2}
    assert (before_s < after_s).all() and (after_s - before_s <= 1e-6).all()
    jumps = trajectories.states(objects, after_s) - trajectories.states(objects, before_s)
    assert np.median(np.linalg.norm(jumps[objects % 3 > 0, :3], axis=1)) > 1


def test_what_races_through_180_degrees_is_left_out_and_reported():
    catalog = catalog_of(20000, 20400, 179.99, [np.arange(0, 360, 30), [263] * 12, [355] * 12])
    trajectories = Trajectories.of(catalog, Window(EPOCH, 30))
    spans, gaps = trajectories.spans, trajectories.uncovered
    covered_s = np.sum(spans["end_s"] - spans["start_s"])
    left_out_s = sum(gap.to_s - gap.from_s for gap in gaps)
    assert 0 < left_out_s < 0.02 * covered_s
    assert covered_s + left_out_s == pytest.approx(12 * 30 * DAY_S, abs=1e-3)
    assert len(gaps) <= 4 * len({gap.index for gap in gaps})

    times_s = np.linspace(spans["start_s"], spans["end_s"], 200) + np.arange(4)[:, None, None] / 1e3
    positions_km = trajectories.states(spans["object"], times_s)[..., :3]
    assert np.abs(np.diff(positions_km, axis=0)).max() < 0.2  # in a millisecond
    assert np.abs(np.diff(positions_km, 3, axis=0)).max() < 2e-3  # and smoothly


def test_an_ephemeris_exists_where_it_has_states():
    orbit = catalog_of(600, 700, 50, [[0], [0], [0]])
    source = Trajectories.of(orbit, Window(EPOCH, 1))

    def segment(start_s, end_s):
        times_s = np.arange(start_s, end_s + 1, 60)
        times_us = to_us(EPOCH) + times_s * 1_000_000
        return Segment(times_us, source.states(0, times_s), (times_us[0], times_us[-1]))

    segments = (
        segment(-6000, -3000),
        segment(-600, 6000),
        segment(6000, 9000),
        segment(12000, 18000),
    )
    late = Ephemeris(3, "LATE", "", "test", (segment(90000, 96000),))
    catalog = Catalog(orbit.elements, (Ephemeris(2, "PLAN", "", "test", segments), late))
    trajectories = Trajectories.of(catalog, Window(EPOCH, 1))
    assert trajectories.spans[1:].tolist() == [(1, 0, 6000), (1, 6000, 9000), (1, 12000, 18000)]
    assert trajectories.uncovered == ((1, 9000, 12000), (1, 18000, DAY_S), (2, 0, DAY_S))
    assert trajectories.states(1, 7777.7)[0, :3] == pytest.approx(
        source.states(0, 7777.7)[0, :3], abs=1e-3
    )


def test_a_pickled_copy_gives_the_same_states():
    trajectories = Trajectories.of(mixed_catalog(1, 50), Window(EPOCH, 1))
    copy = pickle.loads(pickle.dumps(trajectories))
    np.testing.assert_array_equal(copy.states(range(50), 99), trajectories.states(range(50), 99))


def test_a_catalogue_may_have_no_element_sets():
    trajectories = Trajectories.of(Catalog(mixed_catalog(1, 1).elements.clear()), Window(EPOCH, 1))
    assert len(trajectories) == len(trajectories.spans) == len(trajectories.states([], [])) == 0


def test_states_refuse_what_would_take_a_kernel_out_of_bounds():
    trajectories = Trajectories.of(mixed_catalog(1, 3), Window(EPOCH, 1))
    for index in (-1, 3):
        with pytest.raises(IndexError):
            trajectories.states(index, 0)
    with pytest.raises(ValueError, match="finite"):
        trajectories.states(0, np.nan)
