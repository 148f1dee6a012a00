import polars as pl
import pytest
from avoidance_scenes import COVARIANCES, MEETING, PLAN, THREAT, message
from rich.cells import cell_len

from orbsieve.cli.main import run
from orbsieve.output.oem import write_oem

AGAINST = ["avoid", "threat.oem", "--primary", "plan.oem", "--hbr", "20", "--days", "0.5"]
HOSTILE = "<script>$x^{</script>"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.cdm").write_text(message(MEETING, COVARIANCES).replace("SAT 2", HOSTILE))
    write_oem(PLAN, "EME2000", tmp_path / "plan.oem")
    write_oem(THREAT, "EME2000", tmp_path / "threat.oem")
    return tmp_path


def test_messages(folder, capsys):
    (folder / "b.cdm").write_text(message(MEETING, (None, COVARIANCES[1])))
    (folder / "c.cdm").write_text(message(MEETING, COVARIANCES)[:300])
    files = ["-o", "burns.csv", "--report", "plan.html", "--plot", "map.png"]
    assert run(["avoid", "*.cdm", "--lead-orbits", "2.5", "--direction", "free", *files]) == 0
    assert pl.read_csv("burns.csv").select("file", "status").rows() == [
        ("a.cdm", "burn"),
        ("b.cdm", "no covariance"),
        ("c.cdm", "not read"),
    ]
    out, err = capsys.readouterr()
    assert "unscreened" in out
    assert "unscreened" in err
    assert max(map(cell_len, out.splitlines())) <= 80
    page = (folder / "plan.html").read_text()
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert (folder / "map.png").read_bytes().startswith(b"\x89PNG")


def test_a_plan_with_a_message_among_the_catalogues(folder, capsys):
    files = ["-o", "burns.csv", "--oem", "burn.oem", "--choice", "other-direction"]
    assert run([*AGAINST, "a.cdm", "--return", *files, "--summary", "run.json"]) == 0
    burns = pl.read_csv("burns.csv")
    assert burns["other_name"][0] == HOSTILE
    assert burns["screened"].all()
    dv_m_s = burns.filter(choice="other direction")["dv_in_track_m_s"].item()
    assert f"{dv_m_s:.6f}" in (folder / "burn.oem").read_text()
    assert max(map(cell_len, capsys.readouterr().out.splitlines())) <= 80


def test_an_old_ephemeris_is_not_passed_off_as_this_runs(folder, capsys):
    (folder / "burn.oem").write_text("old")
    assert run([*AGAINST, "--max-dv", "0.001", "--oem", "burn.oem"]) == 3
    assert (folder / "burn.oem").read_text() == "old"
    assert "not from this run" in " ".join(capsys.readouterr().err.split())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["threat.oem"], "--primary"),
        (["a.cdm", "--oem", "burn.oem"], "needs --primary"),
        (["a.cdm", "--uncertainty", "socrates"], "only for a catalogue"),
        (["a.cdm", "--object", "3"], "from 1 to 2"),
        (["a.cdm", "--plot", "map.txt"], ".png"),
        (["a.cdm", "--primary", "plan.oem"], "needs a catalogue"),
        ([*AGAINST[1:], "--oem", "plan.oem"], "one of the inputs"),
    ],
)
def test_refusals(arguments, words, capsys):
    assert run(["avoid", *arguments]) == 2
    assert words in " ".join(capsys.readouterr().err.split())


def test_only_a_burn_or_no_need_of_one_is_clear(folder):
    (folder / "cut.cdm").write_text(message(MEETING, COVARIANCES)[:300])
    line = ["avoid", "a.cdm", "--lead-orbits", "0.5", "--fail-unless-clear"]
    assert run(line) == 0
    assert run([*line, "cut.cdm"]) == 4
    assert run([*line, "cut.cdm", "--max-dv", "0.001"]) == 3


def test_a_message_too_vague_for_even_a_direct_hit_is_not_safe(folder):
    (folder / "vague.cdm").write_text(message(MEETING, [1e6 * each for each in COVARIANCES]))
    assert run(["avoid", "vague.cdm", "--hbr", "2", "-o", "burns.csv"]) == 0
    assert pl.read_csv("burns.csv")["status"].item() == "too uncertain"
    assert run(["pc", "vague.cdm", "--hbr", "2", "-o", "pc.csv", "--fail-on", "yellow"]) == 3
    assert pl.read_csv("pc.csv")["level_basis"].item() == "diluted"


def test_a_damaged_message_leaves_a_quiet_window_uncleared(folder):
    (folder / "cut.cdm").write_text(message(MEETING, COVARIANCES)[:300])
    (folder / "others.cdm").write_text(message(MEETING, COVARIANCES, ids=(8, 9)))
    quiet = [*AGAINST[:-1], "0.1", "others.cdm", "--fail-unless-clear"]
    assert (run(quiet), run([*quiet, "cut.cdm"])) == (0, 4)
