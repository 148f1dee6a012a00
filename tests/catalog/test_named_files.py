"""Bad files among many that are named one by one, as a shell's `*` names them."""

import gzip

import pytest
from records import as_ephemeris, element_set

from orbsieve import read_catalog
from orbsieve.support.errors import InputError

SETS = [element_set(id, f"SAT {id}", mean_anomaly_deg=20.0 * id) for id in range(1, 5)]
PLAN = as_ephemeris(SETS[0], "1", "SAT 1").encode()
BAD = {
    "1.oem": PLAN[:-60],
    "1.txt": PLAN[:-60],
    "1.oem.gz": gzip.compress(PLAN)[:-40],
    "0.oem": b"",
    "MEME_1_SAT_1060000_Operational_1_UNCLASSIFIED.txt": b"<html><title>502</title></html>",
}


@pytest.fixture
def good(tmp_path):
    for id, one in enumerate(SETS[1:], 2):
        (tmp_path / f"{id}.oem").write_text(as_ephemeris(one, str(id), f"SAT {id}"))
    return sorted(tmp_path.iterdir())


@pytest.mark.parametrize("name", BAD)
def test_a_bad_ephemeris_is_skipped_among_good_ones_and_refused_alone(name, good, tmp_path):
    (bad := tmp_path / name).write_bytes(BAD[name])
    for files in ([bad, *good], [*good, bad], tmp_path / "*"):
        catalog = read_catalog(SETS, files)
        assert (catalog.elements["id"].to_list(), len(catalog.ephemerides)) == ([1], 3)
        [fault] = catalog.rejected
        assert fault.source == str(bad)
        assert "falls back on its element set" in fault.cause
    for others, strict in (([], False), (good[:1], False), (good, True)):
        with pytest.raises(InputError) as refusal:
            read_catalog(SETS, others, bad, strict=strict)
        assert refusal.value.source == str(bad)
        assert "falls back" not in str(refusal.value)


@pytest.mark.parametrize("content", [b"", b"<html></html>", gzip.compress(PLAN)[:-40], None])
def test_a_bad_catalogue_or_a_missing_file_still_stops_the_reading(content, good, tmp_path):
    path = tmp_path / ("missing.oem" if content is None else "catalog.txt")
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError, match=path.name):
        read_catalog(good, path)
