import re
import shutil

import numpy as np
import polars as pl
import pytest
from scipy import stats

from orbsieve.ccsds.cdm.read import COVARIANCE_UNITS, STATE_UNITS
from orbsieve.cli.main import run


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


@pytest.fixture
def pc(tmp_path, monkeypatch):
    """Runs the command on texts, and gives its exit code and its table."""
    monkeypatch.chdir(tmp_path)

    def command(*texts, options=()):
        names = [f"{number}.cdm" for number in range(len(texts))]
        for name, text in zip(names, texts, strict=True):
            (tmp_path / name).write_text(text)
        code = run(["pc", *names, "-o", "pc.csv", *options])
        return code, pl.read_csv("pc.csv") if code == 0 else None

    return command


def test_a_message(pc, capsys):
    row = pc(MESSAGE)[1].row(0, named=True)
    assert (row["file"], row["id_2"], row["name_2"]) == ("0.cdm", 2, "'=SAT 2")
    assert (row["pc"], row["pc_doubtful"], row["note"]) == (exact(20), False, None)
    assert f"{row['pc']:.3e}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "options", "hbr_m", "source"),
    [
        (MESSAGE, ["--hbr", "7"], 7, "option"),
        (MESSAGE.replace("20 [m]", "0.03 km"), [], 30, "HBR comment"),
        (
            NO_HBR.replace("GCRF", "GCRF\nCOMMENT Exclusion Volume Radius = 4.0 [m]"),
            [],
            8,
            "exclusion volume",
        ),
        (NO_HBR + f"AREA_PC = {4 * np.pi} [m**2]", [], 7, "default + AREA_PC"),
        (NO_HBR + "AREA_PC = NaN [m**2]\nOBJECT_TYPE = DEBRIS", [], 6, "default"),
    ],
)
def test_the_radius_is_the_best_that_is_known(pc, text, options, hbr_m, source):
    row = pc(text, options=options)[1].row(0, named=True)
    assert (row["pc"], row["hbr_source"]) == (exact(hbr_m), source)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (MESSAGE.replace("= 5000", "= 0"), "no pc: no covariance for either object"),
        (re.sub(r"(?m)^C\w+_[RTN](DOT)? .*\n", "", MESSAGE), "no pc: no covariance"),
        (MESSAGE.replace("CR_R = 5000", "CR_R = -50", 1), "mended"),
        (MESSAGE.replace("= 200 [m]", "= 900 [m]"), "the states contradict MISS_DISTANCE"),
        (
            MESSAGE.replace("Y_DOT = 0 ", "Y_DOT = 7.5 ").replace("Z_DOT = 7.5", "Z_DOT = 0"),
            "no pc",
        ),
    ],
)
def test_a_caveat_is_named(pc, text, note):
    assert pc(text)[1]["note"][0].startswith(note)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a CDM"),
        ("CCSDS_OEM_VERS = 2.0", "not a CDM: it is an OEM"),
        ("<cdm><header>", "damaged or incomplete XML"),
        (MESSAGE.partition("OBJECT = OBJECT2")[0], "is the file complete"),
        (MESSAGE[: MESSAGE.rindex("CN_N") + 9], "CRDOT_R is missing"),
        (MESSAGE.replace("GCRF", "MCI"), "line 9: the frame 'MCI'"),
        (MESSAGE.replace("GCRF", "GCRF\nORBIT_CENTER = MARS"), "not the Earth"),
        (MESSAGE.replace("7000 [km]", "7000000 [m]"), "line 10: X is in 'm'"),
        (MESSAGE.replace("7000 [km]", "7000000"), "not that of an Earth orbit"),
        (MESSAGE.replace("Y_DOT = 7.5", "Y_DOT = 0"), "no RTN frame"),
        (MESSAGE.replace("CT_T = 5000", "CT_T = NaN"), "CT_T: 'NaN' is not a number"),
        (MESSAGE.replace("CT_T = 5000", "CT_T = 1e300"), "larger than any orbit"),
        (MESSAGE.replace("20 [m]", "-20"), "line 4: HBR must be from"),
        (MESSAGE.replace("20 [m]", "20 [ft]"), "line 4: HBR: .* is not a number"),
    ],
)
def test_a_damaged_message_is_refused_alone_and_keeps_its_row_among_others(pc, capsys, text, cause):
    assert pc(text)[0] == 2
    assert re.search(f"^orbsieve: 0.cdm.*{cause}", capsys.readouterr().err)
    assert pc(MESSAGE, text, options=["--strict"])[0] == 2
    table = pc(MESSAGE, text)[1]
    assert table["pc"].to_list() == [exact(20), None]
    assert re.match(f"not read: .*{cause}", table["note"][1])


def test_a_covariance_of_the_position_alone(pc):
    assert pc(re.sub(r"(?m)^C.DOT_.*\n", "", MESSAGE))[1]["pc"][0] == exact(20)


def test_folders_archives_and_joined_messages(tmp_path, capsys):
    inbox = tmp_path / "inbox"
    inbox.mkdir()
    (inbox / "two.txt").write_text(MESSAGE * 2, encoding="utf-16", newline="\r\n")
    (inbox / "readme.txt").write_text("Today's messages")
    archive = shutil.make_archive(tmp_path / "inbox", "zip", inbox)
    assert run(["pc", str(inbox), archive, "--strict", "-o", str(tmp_path / "pc.csv")]) == 0
    assert pl.read_csv(tmp_path / "pc.csv")["pc"].to_list() == [exact(20)] * 4
    assert capsys.readouterr().err.count("readme.txt: not a CDM") == 2


def test_a_bad_radius_is_refused(pc, capsys):
    assert pc(MESSAGE, options=["--hbr", "0"])[0] == 2
    assert "hard-body radius must be from" in capsys.readouterr().err
