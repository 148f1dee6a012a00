"""Records that are read in bulk give what those read element by element give."""

import numpy as np
import pytest
from ephemeris_files import read_ephemerides, sgp4_states, stamp

from orbsieve.catalog.ephemerides.oem_xml import COVARIANCE_UNITS, STATE_UNITS, condensed
from orbsieve.support.errors import InputError

TIMES_S = 60.0 * np.arange(6)
TRIANGLE = (np.eye(6) + 0.1)[np.tril_indices(6)]


def record(tag, time_s, units, numbers, more=""):
    cells = zip(units.items(), numbers, strict=True)
    lines = [f'<{key} units="{unit}">{number:.12e}</{key}>' for (key, unit), number in cells]
    return "\n".join([f"<{tag}>", f"<EPOCH>{stamp(time_s)}</EPOCH>{more}", *lines, f"</{tag}>\n"])


DOCUMENT = "".join(
    [
        '<oem version="2.0"><body><segment><metadata><OBJECT_ID>5</OBJECT_ID>',
        "<CENTER_NAME>EARTH</CENTER_NAME><REF_FRAME>TEME</REF_FRAME>",
        "<TIME_SYSTEM>UTC</TIME_SYSTEM></metadata><data>\n",
        *(record("stateVector", t, STATE_UNITS, sgp4_states([t])[0]) for t in TIMES_S),
        *(
            record("covarianceMatrix", t, COVARIANCE_UNITS, TRIANGLE, frame)
            for t, frame in zip(
                TIMES_S, ["", "<COV_REF_FRAME>RTN</COV_REF_FRAME>"] * 3, strict=True
            )
        ),
        "</data></segment></body></oem>",
    ]
)


@pytest.mark.parametrize("count", [2, 9, 12])
def test_unusual_records_among_usual_ones(count):
    assert "<EPOCH>" not in condensed(DOCUMENT)
    unusual = DOCUMENT.replace("<EPOCH>", "<EPOCH> ", count)
    assert condensed(unusual).count("<EPOCH>") == count
    [expected], [found] = (read_ephemerides(text)[0].segments for text in (DOCUMENT, unusual))
    np.testing.assert_array_equal(found.states_teme, expected.states_teme)
    assert [each.axes for each in found.covariances] == ["TEME", "RIC"] * 3
    np.testing.assert_array_equal(*([c.matrix for c in s.covariances] for s in (found, expected)))


def test_a_fault_keeps_its_line():
    head, _, tail = DOCUMENT.rpartition('<CX_X units="km**2">')
    with pytest.raises(InputError, match="CX_X is in 'm'") as refusal:
        read_ephemerides(f'{head}<CX_X units="m">{tail}')
    assert refusal.value.line == head.count("\n") + 1
