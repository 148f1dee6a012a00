import json

from catalog_samples import CSV, MESSAGES, as_csv, as_oem

from orbsieve.cli.main import run


def test_info_shows_what_was_read(tmp_path, capsys):
    old = MESSAGES[1] | {
        "NORAD_CAT_ID": "9",
        "EPOCH": "2024-04-15T00:00:00.0",
        "OBJECT_NAME": "[red]OLD",
    }
    folder = tmp_path / "in"
    folder.mkdir()
    (folder / "a.csv").write_text(CSV)
    (folder / "b.csv").write_text(as_csv([old, MESSAGES[0], MESSAGES[0] | {"BSTAR": "?"}]))
    (folder / "c.oem").write_text(as_oem("UNKNOWN", "OUR PLAN"))
    assert not run(["info", str(folder), "--summary", str(tmp_path / "info.json")])
    shown = " ".join(capsys.readouterr().out.split())  # where lines wrap depends on the path
    for words in (
        "5 objects",
        "1 more set aside",
        "OUR PLAN",
        "1 stale",
        "[red]OLD",
        "b.csv, line 4",
    ):
        assert words in shown
    found = json.loads((tmp_path / "info.json").read_text())
    assert found["regimes"] == {"LEO": 3, "MEO": 1, "GEO": 1, "HEO": 0, "beyond": 0}
    assert [row["id"] for row in found["stale"]] == [9]


def test_info_on_an_empty_file(tmp_path, capsys):
    (tmp_path / "empty").touch()
    assert run(["info", str(tmp_path / "empty")]) == 2
    assert capsys.readouterr().err.count("\n") == 1
