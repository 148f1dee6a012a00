import json

import numpy as np
import pytest
from orbits import EPOCH, catalog_of

from orbsieve.api.moid import estimate_moid, moid
from orbsieve.catalog.elements.write import write_catalog
from orbsieve.catalog.read import read_catalog
from orbsieve.cli.main import run
from orbsieve.support.errors import InputError, OptionError

CATALOG = catalog_of(
    perigee_km=[500, 515, 560, 600, 130],
    apogee_km=[502, 517, 561, 20_000, 140],
    inclination_deg=[97.4, 53, 97.4, 30, 40],
    angles_deg=[[0, 110, 1, 0, 50], [90, 90, 0, 0, 0], [0, 77, 10, 0, 0]],
    bstar=[0, 0, 0, 0, 3e-4],
)


@pytest.mark.parametrize(
    ("other", "propagator", "true_km", "paper_estimate_km"),
    [
        (42775, "numerical", 22.39, 22.92),
        (41460, "numerical", 8.54, 8.57),
        (42775, "sgp4", 23.08, 22.92),
        (41460, "sgp4", 8.15, 8.57),
    ],
)
def test_the_papers_two_pairs(data, other, propagator, true_km, paper_estimate_km):
    """The true values come from sampling both paths every half second."""
    if propagator == "numerical":
        pytest.importorskip("heyoka")
    catalog = read_catalog(data / "catalogs" / "2022-10-24.3le")
    found = moid(catalog, 41732, other, "2022-11-02T09:18:20Z", propagator=propagator)
    assert true_km - 0.4 < found.true_km <= true_km + 0.01
    assert found.estimate_km == pytest.approx(paper_estimate_km, abs=1.5)
    assert found.keplerian_km < 0.01


def test_the_estimate_follows_the_paths_where_the_keplerian_moid_does_not():
    found = moid(CATALOG, 2, "OBJECT 1", EPOCH, days=1)
    assert (found.id_1, found.id_2, found.no_estimate) == (2, 1, None)
    assert found.estimate_km == pytest.approx(found.true_km, abs=1)
    assert found.keplerian_km == found.keplerian_history_km.min() < found.true_km - 3


@pytest.mark.parametrize(("other", "why"), [(3, "coplanar"), (4, "object 4: eccentricity above")])
def test_outside_the_theory_the_rest_is_still_given(other, why):
    found = moid(CATALOG, 1, other, EPOCH, days=0.2)
    assert found.estimate_km is None
    assert why in found.no_estimate
    assert 20 < found.keplerian_km < 400
    assert 30 < found.true_km < 400


def test_a_path_that_ends_is_used_as_far_as_it_goes():
    with pytest.warns(UserWarning, match=r"object 5 has a path for \d+% of the window"):
        assert 340 < moid(CATALOG, 1, 5, EPOCH, days=2).true_km < 400
    with pytest.raises(InputError, match="object 5 has no path in this window: "):
        moid(CATALOG, 1, 5, "2025-03-10", days=1)


def test_estimates_for_arrays_are_those_of_single_pairs():
    estimates_km = estimate_moid(CATALOG, [[1], [2]], [2, 3, 4], EPOCH, 0.2)
    assert np.isnan(estimates_km).tolist() == [[False, True, True], [True, False, True]]
    assert estimates_km[1, 1] == pytest.approx(
        moid(CATALOG, 2, 3, EPOCH, 0.2).estimate_km, abs=2e-3
    )
    assert estimate_moid(CATALOG, 1, 2, EPOCH, 0.2) == pytest.approx(estimates_km[0, 0])
    assert estimate_moid(CATALOG, [], []).shape == (0,)


@pytest.mark.parametrize(
    ("ids_1", "ids_2", "why"),
    [([1], [99], "object 99 is not"), ([1, 2], [1, 2, 3], "shapes"), ([1.5], [2], "whole")],
)
def test_bad_arrays_are_refused(ids_1, ids_2, why):
    with pytest.raises(OptionError, match=why):
        estimate_moid(CATALOG, ids_1, ids_2)


@pytest.fixture
def command(tmp_path):
    write_catalog(CATALOG, tmp_path / "five.3le")
    return lambda *words: run(["moid", str(tmp_path / "five.3le"), *map(str, words)])


def test_the_command_prints_json_and_draws(command, tmp_path, capsys):
    assert command(1, 2, "--days", 0.2, "--json", "--plot", tmp_path / "moid.png") == 0
    printed = json.loads(capsys.readouterr().out)
    expected = moid(CATALOG, 1, 2, EPOCH, 0.2)
    for key in ("estimate_km", "true_km", "keplerian_km"):
        assert printed[key] == pytest.approx(getattr(expected, key), abs=0.01)
    assert (tmp_path / "moid.png").read_bytes().startswith(b"\x89PNG")
    assert command(1, 3, "--days", 0.1) == 0
    assert "There is no estimate: the planes come within 10°" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "why"),
    [
        ((1, 1), "the same object"),
        ((1, 99), "99 is not in the catalogue"),
        ((1, "OBJECT*"), "names 5 objects"),
        ((1, 2, "--plot", "moid.txt"), "must end in .png"),
    ],
)
def test_the_command_refuses(command, capsys, words, why):
    assert command(*words) == 2
    assert why in capsys.readouterr().err
