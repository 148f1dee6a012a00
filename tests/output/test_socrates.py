import csv

import numpy as np
import polars as pl
import pytest
from made_up_events import made_up_events
from risk.encounters import SPEED_KM_S, crossing
from scipy.optimize import brentq

from orbsieve.output.socrates import _scientific, write_socrates
from orbsieve.risk.pc2d.maximum import maximum_probability


def written(tmp_path, events, angles_rad):
    states = np.array([crossing(angle) for angle in angles_rad]).reshape(-1, 2, 6)
    write_socrates([events], tmp_path / "s.csv", lambda _: states)
    return list(csv.DictReader((tmp_path / "s.csv").read_text().splitlines()))


def test_numbers_are_written_as_python_would_round_them(tmp_path):
    probabilities = [1.0, 0.0, 0.16494, 0.99996, 9.9994e-5, 1e-7, 1e-100, 0.001]
    found = pl.select(_scientific(pl.lit(pl.Series(probabilities)))).to_series()
    assert found.to_list() == [f"{p:.3E}" for p in probabilities]
    events = made_up_events(8).with_columns(
        age_1_days=-1.5, age_2_days=pl.lit(None, pl.Float64), name_1=pl.lit("=CMD()")
    )
    rows = written(tmp_path, events, [1.0] * 8)
    assert [row["TCA_RANGE"] for row in rows] == [f"{km:.3f}" for km in events["miss_km"]]
    assert {(r["DSE_1"], r["DSE_2"], r["OBJECT_NAME_1"]) for r in rows} == {
        ("-1.500", "", "'=CMD()")
    }


@pytest.mark.parametrize(("angle_rad", "ratio"), [(np.pi, 1), (np.pi / 2, 5**0.5), (1e-4, 3)])
def test_the_ellipsoid_is_projected_on_the_encounter_plane(tmp_path, angle_rad, ratio):
    (row,) = written(tmp_path, made_up_events(1).with_columns(miss_km=3.0), [angle_rad])
    assert float(row["MAX_PROB"]) == pytest.approx(ratio / np.e * (0.01 / 3) ** 2, rel=1e-3)
    assert float(row["DILUTION"]) == pytest.approx(3 / 2**0.5 / ratio, abs=1e-3)


def test_the_columns_and_their_values_are_those_of_socrates(tmp_path, data):
    """Its rows give neither radii nor states: the speed gives the angle, MAX_PROB the radius."""
    layout = data / "socrates" / "layout.csv"
    assert written(tmp_path, made_up_events(0), []) == []
    assert (tmp_path / "s.csv").read_text().splitlines() == layout.read_text().splitlines()[:1]
    for row in pl.read_csv(layout).filter(pl.col("MAX_PROB") < 1).iter_rows(named=True):
        sine = min(row["TCA_RELATIVE_SPEED"] / (2 * SPEED_KM_S), 1)
        given = np.array(row["TCA_RANGE"]), np.sqrt(9 - 8 * sine**2), row["MAX_PROB"]
        radius_km = brentq(
            lambda r, miss, ratio, pc: maximum_probability(miss, r, ratio) - pc, 1e-6, 1, given
        )
        events = made_up_events(1).with_columns(miss_km=row["TCA_RANGE"], hbr_m=1000 * radius_km)
        (ours,) = written(tmp_path, events, [2 * np.arcsin(sine)])
        assert float(ours["MAX_PROB"]) == pytest.approx(row["MAX_PROB"], rel=1e-3)
        assert float(ours["DILUTION"]) == row["DILUTION"]
