"""A message whose probability is known exactly."""

import pytest
from scipy import stats

from orbsieve.ccsds.cdm.model import COVARIANCE_UNITS, STATE_UNITS


def segment(number, state):
    """Each variance is 5,000 m², so the combined sigma is 100 m in every direction."""
    variances = {"CR_R": 5000, "CT_T": 5000, "CN_N": 5000}
    lines = [
        f"OBJECT = OBJECT{number}\nOBJECT_DESIGNATOR = 0000{number}\nOBJECT_NAME = =SAT {number}",
        "COVARIANCE_METHOD = CALCULATED\nREF_FRAME = GCRF",
        *(f"{key} = {x} [{STATE_UNITS[key]}]" for key, x in zip(STATE_UNITS, state, strict=True)),
        *(f"{key} = {variances.get(key, 0)} [{unit}]" for key, unit in COVARIANCE_UNITS.items()),
    ]
    return "\n".join(lines) + "\n"


MESSAGE = (
    "CCSDS_CDM_VERS = 1.0\nTCA = 2026-003T04:05:06.789\nMISS_DISTANCE = 200 [m]\n"
    "COMMENT HBR = 20 [m]\n"
    + segment(1, [7000, 0, 0, 0, 7.5, 0])
    + segment(2, [7000.2, 0, 0, 0, 0, 7.5])
)
NO_HBR = MESSAGE.replace("COMMENT HBR = 20 [m]\n", "")


def exact(hbr_m):
    return pytest.approx(stats.ncx2.cdf((hbr_m / 100) ** 2, 2, 2**2), rel=1e-8)
