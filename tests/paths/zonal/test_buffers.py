import json
from dataclasses import replace

import numpy as np
import pytest
from zonal_orbits import random_orbits

from orbsieve.paths.zonal.buffers import angular_cells, load_buffers, radial_cells
from orbsieve.support.errors import InputError, OptionError

PUBLISHED = load_buffers("published")
TABLES = ["occupancy_km", "radial_km", "start_deg", "end_deg"]


@pytest.mark.parametrize(
    ("gamma_deg", "inclination_deg", "start_deg", "end_deg"),
    [
        (10, 0.1, 0.114, 0.253),
        (14.9, 98, 0.104, 0.316),
        (15.1, 53, 0.158, 0.235),
        (170, 105, 0.044, 0.129),
        (60, 135, 0.367, 0.533),  # an empty cell
        (60, 175, 0.367, 0.533),  # beyond the published tables
    ],
)
def test_published_angular_buffers(gamma_deg, inclination_deg, start_deg, end_deg):
    cell = angular_cells(*np.radians([gamma_deg, inclination_deg]))
    assert (PUBLISHED.start_deg[cell], PUBLISHED.end_deg[cell]) == (start_deg, end_deg)


@pytest.mark.parametrize(
    ("axis_km", "e", "period_days", "buffer_km"),
    [
        (7000, 0.001, 110, 0.752),
        (7000, 0.01, 40, 1.093),
        (7800, 0.095, np.inf, 1.780),
        (26_000, 0.025, 9000, 2.445),
        (10_500, 0.065, 320, 0.497),
        (7500, 0.055, 320, 4.876),  # an empty cell
    ],
)
def test_published_radial_buffers(axis_km, e, period_days, buffer_km):
    orbit, rate = random_orbits(1, 0).take(0), np.float64(2 * np.pi / (period_days * 86400))
    orbit = type(orbit)(
        orbit.elements._replace(axis_km=axis_km, xi=e, eta=0.0),
        orbit.cook._replace(kappa_xi=rate, kappa_eta=rate),
    )
    assert PUBLISHED.radial_km[radial_cells(orbit)] == buffer_km


def test_no_published_cell_is_left_empty_and_none_has_nothing():
    assert all(getattr(PUBLISHED, name).min() > 0 for name in TABLES)
    assert not any(getattr(load_buffers("none"), name).any() for name in TABLES)


def test_a_file_reads_back(tmp_path):
    written = replace(PUBLISHED, occupancy_km=PUBLISHED.radial_km / 3, days=7, description='"é"\n')
    written.write(tmp_path / "b.json")
    read = load_buffers(str(tmp_path / "b.json"))
    assert (read.days, read.description) == (7, '"é"\n')
    assert all(np.array_equal(getattr(read, name), getattr(written, name)) for name in TABLES)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": "other"}, "not a file of buffers"),
        ({"version": 2}, "version 1 only"),
        ({"days": "5"}, "days must be a number"),
        ({"days": float("nan")}, "days must be a number"),
        ({"radial_km": None}, "radial_km must be a table of 2 by 10 by 8"),
        ({"radial_km": [[[1] * 8] * 10, [[1] * 7] * 10]}, "radial_km must be a table"),
        ({"end_deg": [[1] * 18] * 31 + [[1]]}, "end_deg must be a table of 32 by 18"),
        ({"end_deg": [[-1] * 18] * 32}, r"end_deg\[0, 0\] must be null or from 0 to 180"),
        ({"end_deg": [[1] * 17 + [float("nan")]] * 32}, r"end_deg\[0, 17\] must be"),
        ({"end_deg": [[True] * 18] * 32}, "must be null or"),
        ({"end_deg": [[None] * 18] * 32}, "end_deg has no value"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, change, cause):
    path = tmp_path / "b.json"
    PUBLISHED.write(path)
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=f"b.json: .*{cause}"):
        load_buffers(path)


@pytest.mark.parametrize("content", [b"", b'{\n"format": ', b"\x80\x81\x82", b"[" * 100_000])
def test_what_is_not_json_is_refused(tmp_path, content):
    (tmp_path / "b.json").write_bytes(content)
    with pytest.raises(InputError, match="not JSON"):
        load_buffers(tmp_path / "b.json")


def test_an_unknown_name_lists_the_known_ones(tmp_path):
    with pytest.raises(OptionError, match="published, calibrated, none or a file"):
        load_buffers("publised")
    with pytest.raises(InputError, match="cannot be read"):
        load_buffers(tmp_path)
