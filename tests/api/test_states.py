from datetime import timedelta

import numpy as np
import pytest
from ephemeris_files import START, START_US, oem, oem_segment, sgp4_states
from sgp4.api import Satrec, jday

import orbsieve
from orbsieve.earth.frames import FRAMES, to_teme

LINES = (
    "1 00007U 20001A   25105.50000000  .00000000  00000-0  10000-3 0  999",
    "2 00007  51.6000  40.0000 0010000  90.0000  10.0000 15.20000000    1",
)
SATELLITE = Satrec.twoline2rv(*LINES)
PLAN = oem(*(oem_segment(np.arange(t, t + 601.0, 60), OBJECT_ID=9) for t in (0, 1200)))


@pytest.fixture(scope="module")
def catalog():
    return orbsieve.read_catalog(SATELLITE, PLAN)


@pytest.mark.filterwarnings("ignore:ITRF")
@pytest.mark.parametrize("frame", FRAMES)
def test_an_element_set_is_where_sgp4_has_it(catalog, frame):
    _, position, velocity = SATELLITE.sgp4(*jday(2025, 4, 16, 0, 0, 0))
    found = orbsieve.states(catalog, 7, START, frame=frame)
    assert found.shape == (6,)
    np.testing.assert_allclose(
        to_teme(frame, [START_US], found[None])[0], position + velocity, 0, 1e-6
    )


def test_an_ephemeris_has_states_up_to_its_ends_and_no_further(catalog):
    times_s = np.array([-1e-3, 0, 33, 600, 600.001, 1200, 1800, 1801])
    times = (START_US + np.rint(times_s * 1e6).astype(int)).astype("datetime64[us]")
    found = orbsieve.states(catalog, [[7], [9]], times, frame="TEME")
    expected = sgp4_states(times_s)
    expected[[0, 4, 7]] = np.nan
    np.testing.assert_allclose(found[1], expected, rtol=0, atol=1e-4)
    assert np.isfinite(found[0]).all()
    assert np.isfinite(orbsieve.states(catalog, "plan", times[6])).all()


def test_times_in_any_form_pair_with_ids(catalog):
    forms = [
        "2025-04-16T02:01+02:00",
        START + timedelta(minutes=1),
        np.datetime64("2025-04-16T00:01"),
    ]
    found = orbsieve.states(catalog, [9, 7, 9], forms)
    np.testing.assert_array_equal(found, orbsieve.states(catalog, [9, 7, 9], forms[0]))
    assert orbsieve.states(catalog, [], forms[0]).shape == (0, 6)


def test_times_may_be_years_apart_but_not_without_a_warning(catalog):
    with pytest.warns(orbsieve.OrbsieveWarning, match="days before the window"):
        found = orbsieve.states(catalog, 7, ["2025-04-16", "2027-04-16"], frame="TEME")
    np.testing.assert_allclose(
        found[1, :3], SATELLITE.sgp4(*jday(2027, 4, 16, 0, 0, 0))[1], 0, 1e-3
    )


@pytest.mark.parametrize(
    ("ids", "times", "cause"),
    [
        (8, START, "object 8 is not in"),
        ("*", START, "names 2 objects"),
        ([7, 9], [START] * 3, "as a column"),
        (7, 5.0, "a time must be"),
        (7, np.datetime64("NaT"), "a time is missing"),
    ],
)
def test_refusals(catalog, ids, times, cause):
    with pytest.raises(orbsieve.OptionError, match=cause):
        orbsieve.states(catalog, ids, times)
