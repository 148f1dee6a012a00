import polars as pl
import pytest

from orbsieve import OptionError
from orbsieve.risk.levels import Levels, with_levels

SCHEMA = {
    **dict.fromkeys(("pc_max", "pc", "pc_3d", "pc_total"), pl.Float64),
    **dict.fromkeys(("hbr_m", "sigma_major_km", "sigma_minor_km"), pl.Float64),
    **dict.fromkeys(("pc_doubtful", "covariance_coarse"), pl.Boolean),
    **dict.fromkeys(("covariance_1", "covariance_2"), pl.String),
}
VALID = {"pc_max": 1e-3, "pc_doubtful": False, "covariance_1": "ephemeris"}
VAGUE = VALID | {"hbr_m": 10, "sigma_major_km": 1000, "sigma_minor_km": 1}  # a hit has 5e-8
DOUBTFUL = VALID | {"pc": 1e-30, "pc_doubtful": True}


@pytest.mark.parametrize(
    ("row", "level", "basis"),
    [
        ({"pc_max": 1e-4}, "red", "pc_max"),
        ({"pc_max": 0.99e-4}, "yellow", "pc_max"),
        ({"pc_max": 1e-7}, "yellow", "pc_max"),
        ({"pc_max": 0.99e-7}, "green", "pc_max"),
        (VALID | {"pc": 0.0}, "green", "covariance"),
        (VALID | {"pc": 1e-3}, "red", "covariance"),
        (VALID | {"pc": 1e-9, "covariance_2": "assumed: typical"}, "green", "assumed"),
        (VALID | {"pc": 1e-50, "pc_total": 0.08}, "red", "covariance"),
        (DOUBTFUL | {"pc_3d": 1e-5}, "yellow", "covariance"),
        (DOUBTFUL, "red", "unresolved"),
        (DOUBTFUL | {"pc_max": 1e-12}, "yellow", "unresolved"),
        (DOUBTFUL | {"pc_3d": 1e-9, "pc_total": 1e-3, "covariance_coarse": True}, "red", "pc_max"),
        (VAGUE | {"pc": 4e-8}, "yellow", "diluted"),
        (VAGUE | {"pc": 1e-12}, "green", "covariance"),
        (VAGUE | {"pc": 4e-8, "sigma_major_km": 100}, "green", "covariance"),
        ({}, None, None),
    ],
)
def test_a_level_is_no_safer_than_its_evidence(row, level, basis):
    table = with_levels(pl.DataFrame([row], SCHEMA), Levels())
    assert table.select("level", "level_basis").row(0) == (level, basis)


def test_limits_can_be_set():
    assert Levels.of(" 1e-5, 1e-8") == Levels.of((1e-5, 1e-8)) == Levels(1e-5, 1e-8)


@pytest.mark.parametrize("levels", ["1e-7,1e-4", "1e-4", "2,1e-7", "1e-4,0", "nan,nan", "red", 3])
def test_limits_that_make_no_sense_are_refused(levels):
    with pytest.raises(OptionError, match="such as 1e-4,1e-7"):
        Levels.of(levels)
