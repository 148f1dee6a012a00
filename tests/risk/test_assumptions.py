import pytest

from orbsieve.risk.assumptions import Assumptions
from orbsieve.support.errors import OptionError


@pytest.mark.parametrize(
    "options",
    [
        {"hbr_m": 0},
        {"hbr_m": float("nan")},
        {"hbr_m": "5"},
        {"radii": {"ISS": 5}},
        {"radii": {1: -5}},
        {"radii": [5]},
        *({"uncertainty": text} for text in ("tle", "1,2", "1,0,1", "1,1,inf", "1,1,1,0,-1,0", 3)),
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(OptionError):
        Assumptions.of(**options)
