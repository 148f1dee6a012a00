import pytest

from orbsieve.ccsds.fields import COMMENT, DATA, Block, Field, parse_number
from orbsieve.ccsds.kvn import kvn_line, read_kvn
from orbsieve.ccsds.read import message_kind, read_fields, read_messages
from orbsieve.ccsds.times import format_time, parse_time_us, to_utc_us
from orbsieve.ccsds.xml import xml_element
from orbsieve.support.errors import InputError

KVN = """a title
CCSDS_OMM_VERS = 2.0
COMMENT a = b

  object_name=SAT [B] & CO
INCLINATION = 51.6 [deg]
USER_DEFINED_SITE = TSC
"""
XML = """
<n:ndm xmlns:n="urn:ccsds"><n:omm id="CCSDS_OMM_VERS" version="2.0">
<COMMENT>a = b</COMMENT>
<n:data>
<OBJECT_NAME>SAT <![CDATA[[B]]]> &amp; CO</OBJECT_NAME>
<n:INCLINATION units="deg"> 51.6 </n:INCLINATION>
<USER_DEFINED parameter="SITE">TSC</USER_DEFINED></n:data></n:omm></n:ndm>
"""


@pytest.mark.parametrize("text", [KVN, XML])
def test_both_syntaxes_give_the_same_fields_and_lines(text):
    (message,) = read_messages(text, "f", "OMM")
    assert message_kind(text) == "OMM"
    assert [field for field in message if field.value] == [
        ("CCSDS_OMM_VERS", "2.0", 2),
        (COMMENT, "a = b", 3),
        ("OBJECT_NAME", "SAT [B] & CO", 5),
        ("INCLINATION", "51.6 [deg]", 6),
        ("USER_DEFINED_SITE", "TSC", 7),
    ]


def test_messages_of_other_kinds_are_kept_apart():
    text = KVN + "CCSDS_OEM_VERS = 2.0\nMETA_START\n1 2\n" + KVN
    assert len(read_messages(text, "f", "OMM")) == 2
    (oem,) = read_messages(text, "f", "OEM", {"META_START"})
    assert oem[1:3] == [("META_START", "", 9), (DATA, "1 2", 10)]


def test_a_block_checks_units_and_repeats():
    block = Block(read_kvn("A = 1.5D3 [KM/S^2]\nB = 1\nB = 2\nC =\n"), "f")
    assert block.number("A", "km/s**2") == 1500
    assert block.number("C", default=7) == 7
    with pytest.raises(InputError, match="line 1: A is in 'KM/S"):
        block.number("A", "m/s**2")
    with pytest.raises(InputError, match="line 3: B is given twice"):
        block.text("B")
    with pytest.raises(InputError, match="C is missing"):
        block.text("C")


@pytest.mark.parametrize("text", ["nan", "inf", "1e999", "1_0", "1,5", ""])
def test_what_is_no_number(text):
    with pytest.raises(ValueError, match="not a number"):
        parse_number(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities are not expanded"),
        ("<a>&b;</a>", "undefined entity"),
        ("<a>" * 100, "nested deeper"),
        ("\n<a>\n<b>1</b>\n", "line 4: damaged or incomplete"),
    ],
)
def test_xml_that_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_fields(text, "f")


def test_written_text_stays_text():
    name = "Ré</A>&\nX = 1\x00"
    assert read_kvn(kvn_line("A", name)) == [Field("A", "Re</A>& X = 1?", 1)]
    assert read_fields(xml_element("A", name), "f") == [Field("A", "Ré</A>& X = 1?", 1)]
    assert len(kvn_line("A", "x" * 999, "km")) == 254


@pytest.mark.parametrize(
    "text", ["2024-12-31T01:02:03.5", "2024-366T01:02:03.500Z", "2024-12-31 01:02:03.4999999999"]
)
def test_time_codes(text):
    assert format_time(parse_time_us(text)) == "2024-12-31T01:02:03.500000"


@pytest.mark.parametrize(
    "text",
    [
        "2025-366T00:00:00",
        "2025-000T00:00:00",
        "2025-02-29T00:00:00",
        "2025-01-01T00:00",
        "0001-001T00:00:00",
    ],
)
def test_what_is_no_time(text):
    with pytest.raises(ValueError, match=text[:4].lstrip("0")):
        parse_time_us(text)


@pytest.mark.parametrize(
    ("system", "reading", "utc"),
    [
        ("TAI", "2004-04-06T07:52:00.386009", "2004-04-06T07:51:28.386009"),
        ("TT", "2004-04-06T07:52:32.570009", "2004-04-06T07:51:28.386009"),
        ("GPS", "2025-04-16T00:00:18", "2025-04-16T00:00:00"),
        ("TAI", "2017-01-01T00:00:35", "2016-12-31T23:59:59"),
        ("TAI", "2017-01-01T00:00:37", "2017-01-01T00:00:00"),
    ],
)
def test_time_systems(system, reading, utc):
    assert to_utc_us(system, parse_time_us(reading)) == parse_time_us(utc)
