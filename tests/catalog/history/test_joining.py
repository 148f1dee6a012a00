from datetime import timedelta

import numpy as np
import pytest
from ephemeris_files import START
from records import as_ephemeris, element_set, renewed, states_of

from orbsieve import catalog_info, read_catalog
from orbsieve.support.times import Window
from orbsieve.trajectory.trajectories import Trajectories

SAT = element_set(500)


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(name, minutes, ahead_km=0.0, day=15):
        orbit, created = renewed(SAT, 0, ahead_km), f"2025-04-{day}T00:00:00"
        (tmp_path / name).write_text(as_ephemeris(orbit, "500", "OURS", minutes, created))
        return name

    return write


@pytest.mark.parametrize("order", [1, -1])
def test_the_later_creation_date_counts(plan, order):
    files = plan("old.oem", (10, 60), 7, day=14), plan("new.oem", (0, 40))
    info = catalog_info(files[::order])
    used = [(row["source"], row["from"][11:16], row["to"][11:16]) for row in info["records"]]
    assert used == [("new.oem", "00:00", "00:40"), ("old.oem", "00:40", "01:00")]
    [warning] = info["warnings"]
    assert "new.oem counts in place of old.oem" in warning
    assert "up to 7 km" in warning
    earlier = read_catalog(files[::order]).as_of(START - timedelta(days=1.5))
    assert (earlier.sources, earlier.caveats) == (["old.oem"], ())


def test_plans_that_agree_overlap_quietly(plan):
    assert not read_catalog(plan("old.oem", (0, 40), day=14), plan("new.oem", (9, 60))).caveats


@pytest.mark.parametrize("ahead_km", [0, 3])
def test_one_step_between_two_files_is_bridged(plan, ahead_km):
    catalog = read_catalog(plan("one.oem", (0, 20)), plan("two.oem", (21, 45), ahead_km))
    trajectories = Trajectories.of(catalog, Window(START, 0.03))
    assert not trajectories.uncovered
    times_s = np.linspace(1200, 1259.9, 9)
    errors_km = trajectories.states(0, times_s)[:, :3] - states_of(SAT, times_s)[0, :, :3]
    assert np.abs(errors_km).max() < 0.005
    assert ["from where one.oem leads" in c.text for c in catalog.caveats] == [True] * (
        ahead_km > 0
    )


def test_two_steps_are_a_gap(plan):
    catalog = read_catalog(plan("one.oem", (0, 20)), plan("two.oem", (22, 45)))
    assert Trajectories.of(catalog, Window(START, 0.03)).uncovered == ((0, 1200, 1320),)
