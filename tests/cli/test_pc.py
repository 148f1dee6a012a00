import re
import shutil

import numpy as np
import polars as pl
import pytest
from rich.cells import cell_len
from risk.cdm_samples import MESSAGE, NO_HBR, exact

from orbsieve.cli.main import run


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


def test_the_terminal_has_the_riskiest_first_within_80_columns(pc, capsys):
    blind = (
        MESSAGE.replace("= 5000", "= 0").replace("=SAT 1", "衛星" * 20).replace("=SAT 2", "BLIND")
    )
    assert pc(MESSAGE, "CCSDS_CDM_VERS = 1.0", blind)[0] == 0
    lines = capsys.readouterr().out.splitlines()
    assert max(map(cell_len, lines)) <= 80
    assert lines[0] == "3 messages: 2 red, no yellow, no green, 1 not read."
    assert re.search(r"red +2026-01-03 04:05:06 +0.200 +10.607 +1.087e-02 +max$", lines[3])
    assert re.search(
        r"(?s)BLIND.*2.cdm.*=SAT 1 and 2 =SAT 2.*0.cdm.*1.cdm; not read", "\n".join(lines)
    )
