"""What release 0.1.0 stored opens, whole, and its commands still write what they wrote."""

import json
import shlex
import shutil
import socket
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import orbsieve
from orbsieve.cli.main import run
from orbsieve.support.times import Window, parse_instant

SPHERE = "screen scene.3le --days 3 --threshold 0.3"
BOX = "screen scene.3le --days 3 --volume 0.2,0.5,0.5 --primary FLEET*"


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).parent / "0.1.0", tmp_path / "stored"))


def succeeds(line):
    return run(shlex.split(line)) == 0


def assert_same_events(new, old):
    """`pc_3d` and the flag that asks for it may be corrected; all else must stand."""
    assert list(new.schema.items())[: old.width] == list(old.schema.items())
    times = pl.selectors.datetime()
    kept = old.select(~times).drop("pc_3d", "pc_doubtful")
    passes = old["kind"] == "pass"
    for name in old.select(times).columns:
        assert (new[name] - old[name]).filter(passes).abs().max().total_seconds() < 0.01
    assert_frame_equal(
        new.select(kept.columns).filter(passes), kept.filter(passes), rel_tol=1e-3, abs_tol=1e-4
    )


def keys(summary):
    inner = (f"{name}.{key}" for name in ("settings", "funnel") for key in summary.get(name, ()))
    return {*summary, *inner}


@pytest.mark.parametrize("suffix", ["csv", "parquet", "json"])
def test_a_table_opens_whole_and_makes_a_report(suffix):
    raw = pl.read_parquet("events.parquet")
    assert_frame_equal(orbsieve.read_table(f"events.{suffix}").select(raw.columns), raw)
    assert succeeds(f"report events.{suffix} --summary run.json --catalog scene.3le -o page.html")
    assert "FLEET-" in Path("page.html").read_text("utf-8")


def test_a_screening_has_its_columns_and_keys():
    assert succeeds(f"{SPHERE} --uncertainty socrates -o new.parquet --summary new.json")
    assert_same_events(pl.read_parquet("new.parquet"), pl.read_parquet("events.parquet"))
    new, old = (json.loads(Path(name).read_text()) for name in ("new.json", "run.json"))
    assert keys(old) <= keys(new)
    assert succeeds(f"{SPHERE} --format socrates -o new.csv")
    assert pl.read_csv("new.csv").columns == pl.read_csv("socrates.csv").columns


def test_buffers_give_the_same_pairs():
    options = "--buffers buffers.json -o new.parquet --summary new.json"
    assert succeeds(f"filter scene.3le --days 0.1 {options}")
    old = pl.read_parquet("pairs.parquet")
    assert_frame_equal(pl.read_parquet("new.parquet").select(old.columns), old)
    assert_frame_equal(orbsieve.read_table("pairs.parquet"), old)
    new, old = (json.loads(Path(name).read_text()) for name in ("new.json", "pairs.json"))
    assert keys(old) <= keys(new)


def test_cdms_give_the_same_probability():
    assert succeeds("pc cdms xml -o new.csv")
    new, old = pl.read_csv("new.csv"), pl.read_csv("pc.csv")
    assert new.columns[: old.width] == old.columns
    numbers = ["miss_km", "hbr_m", "pc", "pc_max"]
    assert_frame_equal(new.select(numbers), old.select(numbers))


def test_an_ephemeris_is_that_of_its_object():
    tabulated, listed = (
        orbsieve.states(source, 10, "2025-03-01T00:07:30") for source in ("10.oem", "scene.3le")
    )
    np.testing.assert_allclose(tabulated, listed, atol=1e-3)


@pytest.mark.parametrize("digest", ["as written", "of another layout"])
@pytest.mark.parametrize(
    ("command", "folder", "table"),
    [(f"{SPHERE} --uncertainty socrates", "sphere", "events.csv"), (BOX, "box", "box.csv")],
)
def test_a_half_done_checkpoint_resumes(command, folder, table, digest):
    if digest != "as written":
        relabel(Path(folder))
    before = {path: (path.stat().st_ino, path.read_bytes()) for path in Path(folder).glob("*.npz")}
    assert succeeds(f"{command} --checkpoint {folder} -o new.csv")
    assert before == {path: (path.stat().st_ino, path.read_bytes()) for path in before}
    assert len(list(Path(folder).glob("*.npz"))) == len(before) + 1
    assert_same_events(orbsieve.read_table("new.csv"), orbsieve.read_table(table))


def relabel(folder):
    """As if the arrays behind the digest had been laid out otherwise."""
    manifest = (folder / "run.json").read_text()
    digest = json.loads(manifest)["objects"]
    (folder / "run.json").write_text(manifest.replace(digest, "0" * 64))
    for path in folder.glob("*.npz"):
        with np.load(path) as arrays:
            label, stays = arrays["label"].item(), arrays["stays"]
        np.savez(path, label=label.replace(digest, "0" * 64), stays=stays)


@pytest.mark.parametrize("change", ["an object has moved", "an object is new"])
def test_a_checkpoint_of_another_catalogue_is_refused(change):
    sets = orbsieve.read_catalog("scene.3le").elements
    id = orbsieve.read_table("events.csv").filter(kind="pass")["id_1"][0]
    if change == "an object has moved":
        sets = sets.with_columns(pl.col("mean_anomaly_deg") + 0.01 * (pl.col("id") == id))
    else:
        sets = pl.concat([sets, sets.filter(id=id).with_columns(pl.col("id") + 1000)])
    with pytest.raises(orbsieve.OptionError, match="other objects"):
        orbsieve.screen(orbsieve.Catalog(sets), days=3, threshold_km=0.3, checkpoint="sphere")


def test_a_cached_download_is_used(monkeypatch):
    monkeypatch.setenv("ORBSIEVE_CACHE", "cache")
    monkeypatch.setenv("ORBSIEVE_CELESTRAK_URL", "http://127.0.0.1")
    monkeypatch.setattr(socket, "create_connection", lambda *_, **__: pytest.fail("asked again"))
    next(Path("cache").rglob("*.json")).touch()
    assert succeeds("fetch stations -o new.3le")
    assert orbsieve.read_catalog("new.3le").ids.tolist() == [7]


def test_a_cached_path_is_used(monkeypatch):
    heyoka = pytest.importorskip("heyoka")
    from orbsieve.trajectory.numerical.cache import PathCache

    monkeypatch.setenv("ORBSIEVE_CACHE", "cache")
    (folder,) = Path("cache", "paths").iterdir()
    monkeypatch.setattr(heyoka, "__version__", folder.name.split("-")[1].removeprefix("heyoka"))
    paths = PathCache.open(Window(parse_instant("2026-01-01"), 1.0))
    assert paths.load(np.arange(6.0)).ravel().tolist() == list(range(12))


def test_a_model_of_version_1_gives_the_errors_that_it_gave():
    path = Path(__file__).with_name("model-version-1.json")
    history = orbsieve.synthetic_history(20, 3)
    found = orbsieve.covariances(history, [1, 2, 3], "2026-01-03", uncertainty=path)
    then = [[0.13955, 27.82233, 0.07475], [0.12296, 19.5851, 0.07132], [0.22137, 1.03604, 0.02783]]
    np.testing.assert_allclose(np.sqrt(found.diagonal(axis1=1, axis2=2)[:, :3]), then, atol=1e-5)
