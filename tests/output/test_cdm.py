from pathlib import Path

import ccsds_ndm
import numpy as np
import pytest
from lxml import etree
from polars.testing import assert_frame_equal
from risk.screened import FAST, NAMES, SLOW, TCA, assess, catalog, events

from orbsieve.earth.frames import from_teme
from orbsieve.output.cdm import write_cdms
from orbsieve.risk.assumptions import Assumptions
from orbsieve.risk.messages import assess_messages, messages_at
from orbsieve.support.errors import OptionError
from orbsieve.support.times import Window, to_us

MIXED = [(1, 2, FAST), (100, 3, FAST), (-1, 100, FAST[::-1]), (1, 4, SLOW)]
each_syntax = pytest.mark.parametrize("syntax", ["kvn", "xml"])
each_model = pytest.mark.parametrize("uncertainty", [None, "socrates"])


def written(folder, syntax="kvn", uncertainty=None, names=NAMES):
    objects, assumptions = catalog(names), Assumptions.of(uncertainty=uncertainty)
    table, states = events(objects, *MIXED)
    table = assess(table, states, objects, assumptions).drop("index_1", "index_2")
    screened = {"window": Window(TCA.replace(hour=0), 1), "volume": 5.0}
    paths = write_cdms(folder, table, states, objects, assumptions, syntax=syntax, **screened)
    return table, paths


@each_syntax
@each_model
def test_messages_give_back_the_distance_and_the_probabilities(tmp_path, syntax, uncertainty):
    table, paths = written(tmp_path, syntax, uncertainty)
    read = assess_messages(messages_at(paths))
    columns = ["tca", "miss_km", "speed_km_s", "hbr_m", "pc_max", "pc", "pc_doubtful", "pc_mended"]
    assert_frame_equal(read[columns], table[columns], rel_tol=1e-8, abs_tol=0)
    assert_frame_equal(read[["pc_3d"]], table[["pc_3d"]], rel_tol=1e-3, abs_tol=0)
    np.testing.assert_allclose(
        read["pc_stated"], table["pc"].fill_null(table["pc_max"]), rtol=1e-14
    )


@each_syntax
@each_model
def test_an_independent_library_loads_them(tmp_path, syntax, uncertainty):
    table, paths = written(tmp_path, syntax, uncertainty)
    for row, path, (*_, states) in zip(table.iter_rows(named=True), paths, MIXED, strict=True):
        body = ccsds_ndm.from_file(str(path)).body
        relative, state = body.relative_metadata_data, body.segments[1].data.state_vector
        assert relative.miss_distance == pytest.approx(row["miss_km"] * 1000)
        assert relative.collision_probability == pytest.approx(row["pc"] or row["pc_max"])
        expected = from_teme("EME2000", [to_us(TCA)], states[1:])[0]
        assert [state.x, state.y, state.z] == pytest.approx(expected[:3], abs=1e-9)


@each_model
def test_xml_is_valid(data, tmp_path, uncertainty):
    schema = etree.XMLSchema(file=str(data / "formats/xsd/ndmxml-1.0-master.xsd"))
    for path in written(tmp_path, "xml", uncertainty, ["<a>&", "\x01", "衛星", ""])[1]:
        schema.assertValid(etree.parse(path))


@pytest.mark.parametrize(
    ("uncertainty", "remark", "method", "note"),
    [
        (None, "NO COVARIANCE", "ALFANO-MAX-PROBABILITY", "no pc: no covariance for object 2"),
        (
            "socrates",
            "ASSUMED",
            "ALFANO-2005",
            "the covariance of object 2 is assumed, not measured",
        ),
    ],
)
def test_a_covariance_says_where_it_is_from(tmp_path, uncertainty, remark, method, note):
    path = written(tmp_path, uncertainty=uncertainty)[1][1]
    head, planned, listed = " ".join(path.read_text().split()).split(" OBJECT = ")
    assert head.endswith(method)
    assert "EPHEMERIS_NAME = NEXT.OEM COVARIANCE_METHOD = CALCULATED" in planned
    assert "EPHEMERIS_NAME = NONE COVARIANCE_METHOD = DEFAULT" in listed
    assert f"COMMENT {remark}" in listed
    assert assess_messages(messages_at([path]))["note"][0] == note


@each_syntax
@pytest.mark.parametrize(
    "name",
    ["<script>", "=CMD()", "../x", "A [+]", "]]>&amp;", "A\nCOMMENT HBR = 99\nOBJECT = OBJECT2"],
)
def test_a_name_stays_text(tmp_path, syntax, name):
    _, paths = written(tmp_path / "cdms", syntax, names=[name] * 4)
    assert sorted(paths) == sorted(path for path in tmp_path.rglob("*") if path.is_file())
    assert paths[0].stem == "000000001_conj_000000002_20260103_040506_789012"
    assert paths[2].stem.startswith("x00000001_conj_000000100_")
    row = assess_messages(messages_at(paths[:1])).row(0, named=True)
    assert (row["name_1"], row["hbr_m"]) == (name.replace("\n", " ").upper(), 10)
    assert len(ccsds_ndm.from_file(str(paths[0])).body.segments) == 2


def test_a_failed_write_leaves_the_old_messages(tmp_path, monkeypatch):
    (tmp_path / "notes.txt").write_text("mine")
    written(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}

    def fill_the_disk(path, _):
        path.touch()
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(OptionError, match="No space left"):
        written(tmp_path, uncertainty="socrates")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "taken").write_text("mine")
    with pytest.raises(OptionError, match="taken is not a folder"):
        written(tmp_path / "taken" / "cdms")
