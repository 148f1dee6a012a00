"""Messages as providers send them."""

import csv
import io
import json
import re

import numpy as np
import pytest
from risk.cdm_samples import MESSAGE, NO_HBR, exact

from orbsieve.api.cdms import assess_cdms
from orbsieve.support.errors import InputError, OptionError, OrbsieveWarning

pytestmark = pytest.mark.filterwarnings("ignore::orbsieve.OrbsieveWarning")
AREA = f"AREA_PC = {np.pi} [m**2]"
EXCLUSION = "COMMENT Exclusion Volume Radius = 5.0 [m]"


@pytest.fixture
def assess(tmp_path):
    def run(text, **options):
        (tmp_path / "inbox.txt").write_text(text, encoding="utf-8")
        return assess_cdms(tmp_path / "inbox.txt", **options)

    return run


def message(pair="", first="", second=""):
    head, one, two = re.split("(?m)^(?=OBJECT =)", NO_HBR)
    return f"{head}{pair}\n{one}{first}\n{two}{second}\n"


def record(text=NO_HBR, **more):
    """The flat form."""
    flat, prefix = {}, ""
    for key, value, unit in re.findall(r"(?m)^(\w+) = (.*?)(?: \[(.*)\])?$", text):
        prefix = f"SAT{value[-1]}_" if key == "OBJECT" else prefix
        flat |= {prefix + key: value} | ({f"{prefix}{key}_UNIT": unit} if unit else {})
    return flat | more


def as_csv(records, **dialect):
    writer = csv.DictWriter(text := io.StringIO(), records[0], **dialect)
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue()


@pytest.mark.parametrize(
    ("parts", "hbr_m", "source"),
    [
        (("COMMENT EFFECTIVE_HBR = 11 [m]", "HBR = 3 [m]", AREA), 11, "HBR comment"),
        (("", f"HBR = 10 [m]\n{EXCLUSION}", f"{AREA}\nHBR = 1"), 11, "HBR"),
        (
            ("", f"{EXCLUSION}\nCOMMENT Operator Hard Body Radius = 10 [m]", EXCLUSION),
            15,
            "operator's radius + exclusion volume",
        ),
        (("", f"COMMENT Operator Hard Body Radius = 0.00 [m]\n{EXCLUSION}", AREA), 6, None),
        (("", "COMMENT HBR = 12", ""), 12, "HBR comment"),
        (("", "COMMENT HBR = 12", "COMMENT HBR = 2"), 14, "HBR comment"),
    ],
)
def test_a_radius_is_read_wherever_it_is_stated(assess, parts, hbr_m, source):
    row = assess(message(*parts)).row(0, named=True)
    assert row["pc"] == exact(hbr_m)
    assert row["hbr_source"] == (source or "exclusion volume + AREA_PC")
    assert bool(row["note"]) == (source is None)


def test_python_is_warned_of_a_radius_from_an_area(assess):
    with pytest.warns(OrbsieveWarning, match="only inferred from an area .* in 1 message"):
        assess(message("", AREA, AREA))


@pytest.mark.parametrize("method", ["DEFAULT", "CALCULATED"])
def test_sigmas_of_ten_earth_radii_are_no_covariance(assess, method):
    text = MESSAGE.replace("= 5000", f"= {63_781_370.0**2}", 3).replace("CALCULATED", method, 1)
    row = assess(text).row(0, named=True)
    assert (row["pc"], row["note"]) == (None, "no pc: no covariance for object 1")
    assert row["pc_max"] > 0.01


def test_version_2_has_percentiles_and_other_axes(assess):
    text = MESSAGE.replace("MISS_DISTANCE", "COLLISION_PROBABILITY = 1E-4 2E-4\nMISS_DISTANCE")
    text = text.replace("= 5000", "= 900", 1)
    head, second = text.split("OBJECT = OBJECT2")
    second = second.replace("CT_T = 5000", "CT_T = 90000")
    expected = assess(f"{head}OBJECT = OBJECT2{second}")["pc"][0]
    # Object 2 is on the x axis and moves along z.
    for old, new in (("CT_T = 90000", "CT_T = 5000"), ("CN_N = 5000", "CN_N = 90000")):
        second = second.replace(old, new)
    axes = str.maketrans("RTN", "XYZ")
    second = re.sub(
        r"(?m)^C([RTN])(DOT)?_([RTN])",
        lambda key: f"C{key[1].translate(axes)}{key[2] or ''}_{key[3].translate(axes)}",
        second,
    )
    row = assess(f"{head}OBJECT = OBJECT2\nALT_COV_REF_FRAME = GCRF{second}").row(0, named=True)
    assert (row["pc"], row["pc_stated"]) == (pytest.approx(expected, rel=1e-9), 2e-4)


RECORDS = [
    record(COMMENT_EFFECTIVE_HBR="Effective HBR = 20 [m]", SAT1_HBR=None, MESSAGE_ID="a"),
    record(COMMENT_EFFECTIVE_HBR=None, SAT1_HBR=7.5, MESSAGE_ID="b"),
]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS, indent=1),
        json.dumps({"tracssCdms": RECORDS}).replace("CCSDS_CDM_VERS", "TRACSS_CDM_VERS"),
        "\n".join(map(json.dumps, RECORDS)).lower(),
        as_csv(RECORDS, quoting=csv.QUOTE_ALL),
        "Today\n\n" + as_csv(RECORDS, delimiter=";").replace("7.5", "7,5"),
    ],
    ids=["array", "wrapped", "lines", "csv", "spreadsheet"],
)
def test_flat_forms_hold_many_messages(assess, text):
    table = assess(text)
    assert table["pc"].to_list() == [exact(20), exact(12.5)]
    assert table["message_id"].to_list() == ["a", "b"]


def test_a_flat_record_keeps_its_units_its_nulls_and_its_milliseconds(assess):
    blank = {key: None for key in RECORDS[0] if re.match("SAT2_C[RTN]", key)}
    older = RECORDS[0] | {"TCA": "2026-01-03 04:05:06", "TCA_FRACTION": "23"}
    records = [RECORDS[0] | {"SAT1_X_UNIT": "m"}, RECORDS[0] | blank, older]
    table = assess("\n".join(map(json.dumps, records)) + '\n{"TCA": "20')
    notes = table["note"].to_list()
    assert notes[0].startswith("not read: line 1: X is in 'm'")
    assert notes[1:3] == ["no pc: no covariance for object 2", None]
    assert notes[3].startswith("not read: line 4: the JSON is cut short")
    assert table["tca"][2].microsecond == 23_000


@pytest.mark.parametrize("form", [json.dumps, as_csv])
def test_a_public_summary_is_named_for_what_it_is(assess, form):
    summary = {"CDM_ID": "1", "TCA": "2026-01-03T04:05:06", "MIN_RNG": "60", "SAT1_RCS": "LARGE"}
    with pytest.raises(InputError, match=r"public summary .* has no states"):
        assess(form([summary]))


@pytest.mark.parametrize("text", ["[]", '[{"OBJECT_NAME": "ISS"}]', "a,b\n1,2\n", "[{" * 9999])
def test_other_tables_are_not_cdms(assess, text):
    with pytest.raises(InputError, match="not a CDM"):
        assess(text)


def test_patterns_are_expanded_and_other_arguments_refused(tmp_path):
    for name in ("1.cdm", "2.cdm"):
        (tmp_path / name).write_text(MESSAGE)
    assert len(assess_cdms(str(tmp_path / "*.cdm"))) == 2
    for cdms in ([], 5, [None]):
        with pytest.raises(OptionError, match="must be the paths"):
            assess_cdms(cdms)
