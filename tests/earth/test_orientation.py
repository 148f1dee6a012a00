import numpy as np
import pytest

from orbsieve.earth.orientation import VARIABLE, earth_orientation
from orbsieve.support.errors import InputError
from orbsieve.support.times import parse_instant, to_us

TABLE = "DATE,MJD,X,Y,UT1-UTC\n2020-01-01,58849,0.1,0.2,-0.2\n2020-01-02,58850,0.3,0.4,-0.1\n"
NOON_US = np.array([to_us(parse_instant("2020-01-01T12:00"))])


@pytest.fixture
def at_noon(tmp_path, monkeypatch):
    def orientation(content):
        (tmp_path / "eop").write_bytes(content)
        monkeypatch.setenv(VARIABLE, str(tmp_path / "eop"))
        return np.ravel(earth_orientation(NOON_US))

    return orientation


@pytest.mark.parametrize(
    "content",
    [
        TABLE.encode("utf-16"),
        TABLE.replace(",", ";").replace(".", ",").encode(),
        f"Earth orientation\n\n{TABLE.lower().replace(',', ' , ')},,,,\n".encode(),
        "\r\n".join('"' + row.replace(",", '"\t"') + '"' for row in TABLE.split()).encode(),
    ],
    ids=range(4),
)
def test_forms_of_one_table(at_noon, content):
    assert at_noon(content) == pytest.approx([-0.15, *np.radians([0.2, 0.3]) / 3600])


def test_a_row_that_is_cut_short_is_refused_with_its_line(at_noon):
    with pytest.raises(InputError, match=f"line 3: not a row.*UT1-UTC is ''.*{VARIABLE}"):
        at_noon(TABLE[:-6].encode())
