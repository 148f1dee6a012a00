"""The small inputs that release 0.1.0 got wrong, each through the command line."""

import json
import shlex
from typing import NamedTuple

import numpy as np
import polars as pl
import pytest

from orbsieve import read_catalog, read_table
from orbsieve.cli.main import REFUSED, run

NOON = "--start 2025-04-10T12:00 --days 0.01"
COLLISION = "--start 2009-02-10T16:50 --days 0.007"
NEW_YEAR = "--start 2025-12-31T23:00 --days 2"
FLEET = "screen omm.csv --start 2026-03-12 --days 3"


class Outcome(NamedTuple):
    code: int
    out: str
    err: str
    table: pl.DataFrame | None
    summary: dict | None

    def warns(self, *words):
        """Whether one warning has all these words."""
        return any(all(word in line for word in words) for line in self.summary["warnings"])

    @property
    def passes(self):
        return self.table.select(
            pl.col("tca").dt.strftime("%T%.3f"), pl.col("miss_km").round(3)
        ).rows()


@pytest.fixture
def case(data, tmp_path, monkeypatch, capsys):
    if not (data.parent / "cases").is_dir():
        pytest.skip("the cases are not beside the test data")

    def command(folder, line):
        monkeypatch.chdir(data.parent / "cases" / folder)
        words, table, summary = shlex.split(line), tmp_path / "out.csv", tmp_path / "summary.json"
        for path in (table, summary):
            path.unlink(missing_ok=True)
        words += {
            "screen": ["-o", table, "--summary", summary],
            "filter": ["-o", table, "--summary", summary],
            "pc": ["-o", table],
            "report": ["-o", tmp_path / "report.html"],
        }.get(words[0], [])
        code, (out, err) = run(list(map(str, words))), capsys.readouterr()
        return Outcome(
            code,
            out,
            " ".join(err.split()),
            read_table(table) if table.exists() else None,
            json.loads(summary.read_text()) if summary.exists() else None,
        )

    return command


@pytest.mark.parametrize(
    ("folder", "files", "warning"),
    [
        ("supplemental-segments", "catalog.3le supgp.csv", ()),
        ("supplemental-segments", "supgp.csv catalog.3le", ()),
        ("history", "history.3le", ()),
        ("revised-plan", "catalog.3le old.oem new.oem", ("old.oem", "new.oem")),
        ("revised-plan", "new.oem old.oem catalog.3le", ("old.oem", "new.oem")),
        ("placeholder-oem", "a.oem b.oem", ("2 objects share",)),
        ("numeric-id", "catalog.3le plan.oem --primary plan.oem", ("share the number 24",)),
    ],
)
def test_the_pass_is_found(case, folder, files, warning):
    found = case(folder, f"screen {files} {NOON}")
    assert found.passes == [("12:00:01.574", 0.001)]
    assert not warning or found.warns(*warning)


@pytest.mark.parametrize("file", ["bulletin.txt", "gp.csv", "sets.3le", "tle.json"])
def test_element_forms(case, file):
    found = case("element-forms", f"screen {file} --strict {NOON}")
    assert found.passes == [("12:00:01.574", 0.001)]
    assert all(found.table.select("name_1", "name_2").row(0))


def test_placeholder_tle(case):
    found = case("placeholder-tle", f"screen ride.3le {NEW_YEAR}")
    assert found.summary["objects"] == 4
    assert any(tca.startswith("03:18:41.56") and km == 0.168 for tca, km in found.passes)
    assert found.warns("99999")


def test_meets_itself(case):
    found = case("meets-itself", "screen catalog.3le plan.oem --primary plan.oem --days 0.3")
    assert found.warns("flies with 70001", "--link")


def test_ocm_forms(case, data):
    assert "24946" in case("ocm", "info ocm_dod_catalog.ocm").out
    [[expected]] = (each.segments for each in read_catalog("ocm_reference.ocm").ephemerides)
    for name in ("bare_units", "cartp", "dod_catalog"):
        assert case("ocm", f"info ocm_{name}.ocm --strict").code == 0
        [found] = read_catalog(f"ocm_{name}.ocm").ephemerides
        np.testing.assert_allclose(found.segments[0].states_teme, expected.states_teme)
        assert found.has_covariance or name != "cartp"
    for path in data.glob("tracss/*.ocm"):
        assert read_catalog(path).ids.tolist() == [int(path.stem)]


def test_primary_file(case):
    found = case("primary-file", f"screen catalog.3le --primary mine.tle {COLLISION}")
    assert [km for _, km in found.passes] == [0.698]


def test_fleet_columns(case):
    found = case("fleet-columns", "screen catalog.3le --primary fleet.csv")
    assert (58328, 2.111) in found.table.select("id_1", pl.col("miss_km").round(3)).rows()


def test_a_cut_off_beyond_the_threshold(case):
    assert case("fleet-forms", f"{FLEET} --primary 47935 --max-miss 50").warns("5 km")


def test_default_start(case):
    found = case("default-start", "screen catalog.3le --days 1")
    assert found.summary["settings"]["start"].startswith("2025-04-10")


def test_short_ephemeris(case):
    line = f"filter small.3le short.oem {NEW_YEAR} --threshold 5 --model fitted"
    found = case("short-ephemeris", line)
    own = found.table.filter((pl.col("id_1") == 865) | (pl.col("id_2") == 865))
    assert len(own) == found.summary["objects"] - 1
    assert found.warns("865")


def test_abutting_files(case):
    found = case("abutting-files", "screen . --start 2026-07-18 --days 0.1388")
    assert any(tca[:8] in ("01:39:30", "01:39:29") and km == 0.1 for tca, km in found.passes)


def test_leap_second(case):
    found = case("leap-second", "screen . --start 2016-12-31T23:00 --days 0.0833 --threshold 1")
    assert found.table.filter(id_1=100)["miss_km"].round(3).to_list() == [0.1] * 10


@pytest.mark.parametrize(
    "form", ["header-spaces", "quote-all", "semicolons", "space-after-separator", "tabs", "utf16"]
)
def test_eop_forms(case, form, monkeypatch):
    tables = []
    for name in ("original", form):
        monkeypatch.setenv("ORBSIEVE_EOP", f"{name}.csv")
        tables.append(case("eop-forms", f"screen cat.3le itrf.oem {COLLISION}").table)
    assert len(tables[0]) == 1
    assert tables[0].equals(tables[1])


@pytest.mark.parametrize(
    ("file", "count"), [("empty-name.csv", 3), ("point-zero.csv", 3), ("id-and-name.txt", 1)]
)
def test_fleet_forms(case, file, count):
    assert len(case("fleet-forms", f"{FLEET} --primary {file}").table) == count


@pytest.mark.parametrize(
    ("folder", "line", "cause"),
    [
        ("fleet-forms", f"{FLEET} --radii fleet.xlsx", "spreadsheet"),
        ("fleet-forms", f"{FLEET} --radii empty-radius.csv", "has no radius"),
        ("events-forms", "report socrates.csv", "SOCRATES"),
        ("cdm-forms", "pc cdm_public.json", "summary"),
        ("cdm-forms", "pc cdm_public.csv", "summary"),
    ],
)
def test_refusals_give_the_true_cause(case, folder, line, cause):
    found = case(folder, line)
    assert found.code == REFUSED
    assert cause in found.err


@pytest.mark.parametrize(
    "form", ["cp1251", "space-after-separator", "value-case", "whole-numbers-with-point"]
)
def test_events_forms(case, form, tmp_path):
    found = case("events-forms", f"report {form}.csv")
    assert (tmp_path / "report.html").exists()
    assert ("UTF-8" in found.err) == (form == "cp1251")


@pytest.mark.parametrize(
    "form", ["reference", "effective_comment", "keyword_v2", "operator_comment"]
)
def test_cdm_radius(case, form):
    row = case("cdm-radius", f"pc hbr_{form}.cdm").table.row(0, named=True)
    assert (row["hbr_m"], row["pc"]) == (11, pytest.approx(3.2e-3, rel=0.02))


def test_cdm_forms(case):
    for file in ("cdm.json", "cdm.csv", "same.kvn"):
        assert case("cdm-forms", f"pc {file}").table["pc"][0] == pytest.approx(2.437e-3, rel=1e-3)
    assert case("cdm-forms", "pc pc_percentiles_v2.cdm").table["pc"][0] > 0
    row = case("cdm-forms", "pc default_covariance.cdm").table.row(0, named=True)
    assert row["pc"] is None
    assert row["pc_max"] > 1e-3


def test_cdm_inbox(case):
    listed = [word for word in case("cdm-inbox", "pc .").out.split() if "_conj_" in word]
    assert listed[0].startswith("000000563_conj_000000710")


def test_colocated(case):
    found = case("colocated", "screen . --start 2026-07-18 --days 4 --hbr 20 --min-pc 1e-6")
    assert found.table.select("minima", "pc_total").rows() == [(4, pytest.approx(0.085, rel=0.2))]


def test_covariances_between_their_times(case):
    line = "screen . --start 2026-07-18 --days 1 --threshold 50 --hbr 10"
    transfer, low = (
        case(folder, line).table.filter(pl.col("tca").dt.hour() == hour).row(0, named=True)
        for folder, hour in (("covariance-gto", 16), ("covariance-leo", 10))
    )
    assert transfer["pc"] == pytest.approx(6.535e-6, rel=0.01)
    assert low["covariance_coarse"] or 0.5 < low["pc"] / 1.082e-5 < 2
