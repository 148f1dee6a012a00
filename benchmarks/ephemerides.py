"""Many ephemerides with covariances: how fast they are read and screened, and in what memory.

    python benchmarks/ephemerides.py read --files 200
    python benchmarks/ephemerides.py screen --files 200 --peer 'path/to/orbsieve'
    python benchmarks/ephemerides.py screen --files 11000 --format itc --all

The files are made once, in `--folder`, from the SGP4 states of the catalogue's Starlinks (or else
its other low objects) and one set of covariances. Each has 3 days at 60 s and takes 2 MB, as
SpaceX's do. Without `--catalog`, the population is the synthetic one.
"""

import argparse
import shlex
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl
from processes import run

import orbsieve
from orbsieve.catalog.elements.write import write_catalog

STEP_S = 60
ROUNDS = 3


class Files:
    """Writes ephemerides that differ in their states alone."""

    def __init__(self, start: datetime, days: float) -> None:
        seconds = np.arange(0, days * 86400 + 1, STEP_S)
        first = np.datetime64(start.replace(tzinfo=None), "us")
        self.times = pl.Series(first + (seconds * 1e6).astype("timedelta64[us]"))
        self.triangles = triangles(seconds / 86400)
        cells = [[f"{number:.10e}" for number in row] for row in self.triangles]
        self.iso = self.times.dt.strftime("%Y-%m-%dT%H:%M:%S%.6f")
        self.compact = self.times.dt.strftime("%Y%j%H%M%S%.3f")
        self.itc_lines = ["\n".join(" ".join(row[k : k + 7]) for k in (0, 7, 14)) for row in cells]
        self.csv_lines = [",".join(row) for row in cells]
        self.oem_section = "".join(
            f"EPOCH = {epoch}\nCOV_REF_FRAME = RTN\n"
            + "".join(" ".join(row[n * (n + 1) // 2 :][: n + 1]) + "\n" for n in range(6))
            for epoch, row in zip(self.iso, cells, strict=True)
        )

    def oem(self, id: int, name: str, states: np.ndarray) -> str:
        return (
            f"CCSDS_OEM_VERS = 2.0\nCREATION_DATE = {self.iso[0]}\nORIGINATOR = BENCHMARK\n"
            f"META_START\nOBJECT_NAME = {name}\nOBJECT_ID = {id}\nCENTER_NAME = EARTH\n"
            f"REF_FRAME = EME2000\nTIME_SYSTEM = UTC\nSTART_TIME = {self.iso[0]}\n"
            f"STOP_TIME = {self.iso[-1]}\nMETA_STOP\n{table(self.iso, states, ' ')}"
            f"COVARIANCE_START\n{self.oem_section}COVARIANCE_STOP\n"
        )

    def itc(self, id: int, name: str, states: np.ndarray) -> str:
        rows = zip(table(self.compact, states, " ").splitlines(), self.itc_lines, strict=True)
        return "\n\n\nUVW\n" + "".join(f"{state}\n{triangle}\n" for state, triangle in rows)

    def csv(self, id: int, name: str, states: np.ndarray) -> str:
        rows = zip(table(self.compact, states, ",").splitlines(), self.csv_lines, strict=True)
        return "".join(f"{state},{triangle}\n" for state, triangle in rows)


def table(times: pl.Series, states: np.ndarray, separator: str) -> str:
    frame = pl.DataFrame(states).insert_column(0, times)
    return frame.write_csv(include_header=False, separator=separator, float_precision=10)


def triangles(age_days: np.ndarray) -> np.ndarray:
    """Along the orbit's axes, growing with age, and with no element zero."""
    growth = np.outer(age_days, [0.03, 1.0, 0.005, 1.1e-3, 3e-5, 5e-6])
    sigmas = np.array([0.01, 0.05, 0.01, 5e-5, 1e-5, 1e-5]) + growth
    root = np.eye(6) + np.random.default_rng(0).uniform(-0.1, 0.1, (6, 6))
    matrices = sigmas[:, :, None] * (root @ root.T) * sigmas[:, None, :]
    return matrices[:, *np.tril_indices(6)]


def make(
    catalog: orbsieve.Catalog, kind: str, options: argparse.Namespace
) -> tuple[Path, list[int]]:
    """A folder of files in this format, and their objects."""
    folder = options.folder / f"{kind}-{options.files}-{options.days:g}d-{len(catalog)}"
    done = folder.with_name(folder.name + ".txt")
    if done.exists():
        return folder, [int(id) for id in done.read_text().split()]
    folder.mkdir(parents=True, exist_ok=True)
    files, ids = Files(catalog.default_start(), options.days), []
    low = catalog.elements.filter(pl.col("mean_motion_rev_day") > 12).sample(
        fraction=1, shuffle=True, seed=0
    )
    ranked = low.sort(~pl.col("name").str.starts_with("STARLINK"), maintain_order=True)
    for batch in ranked.select("id", "name").iter_slices(100):
        column = batch["id"].to_numpy()[:, None]
        paths = orbsieve.states(catalog, column, files.times.to_numpy(), frame="EME2000")
        for (id, name), states in zip(batch.rows(), paths, strict=True):
            if len(ids) < options.files and np.linalg.norm(states[:, :3], axis=1).min() > 6550:
                text = getattr(files, kind)(id, name, states)
                (folder / f"MEME_{id}__0010000_Special.{kind}").write_text(text)
                ids.append(id)
        if len(ids) == options.files:
            break
    done.write_text("\n".join(map(str, ids)))
    return folder, ids


def best_s(jobs: dict[str, Callable[[], object]]) -> dict[str, float]:
    """The jobs take turns, after one round that warms every cache."""
    rounds = []
    for _ in range(1 + ROUNDS):
        times_s = []
        for job in jobs.values():
            began_s = time.perf_counter()
            job()
            times_s.append(time.perf_counter() - began_s)
        rounds.append(times_s)
    return dict(zip(jobs, np.min(rounds[1:], axis=0), strict=True))


def read(catalog: orbsieve.Catalog, options: argparse.Namespace) -> None:
    oem, itc, csv = (make(catalog, kind, options)[0] for kind in ("oem", "itc", "csv"))
    schema = {f"column_{k}": pl.Float64 for k in range(28)}
    times_s = best_s(
        {
            "Polars, CSV": pl.scan_csv(csv / "*.csv", has_header=False, schema=schema).collect,
            "OEM": lambda: orbsieve.read_catalog(oem, strict=True),
            "Modified ITC": lambda: orbsieve.read_catalog(itc, strict=True),
        }
    )
    for name, time_s in times_s.items():
        ratio = time_s / times_s["Polars, CSV"]
        print(
            f"{name:14} {time_s:6.2f} s {1e3 * time_s / options.files:6.1f} ms each {ratio:5.2f} ×"
        )


def screen(catalog: orbsieve.Catalog, options: argparse.Namespace) -> None:
    folder, ids = make(catalog, options.format, options)
    commands = {"orbsieve": [sys.executable, "-m", "orbsieve"]}
    commands |= {"peer": shlex.split(options.peer)} if options.peer else {}
    events, times_s = {}, {}
    for name, program in commands.items():
        output = options.folder / f"{name}.parquet"
        job = [*program, "screen", str(options.catalog), "--hbr", "10", "-o", str(output)]
        job += ["--uncertainty", "0.2,1,0.2", "--start", catalog.default_start().isoformat()]
        run(*job, str(next(folder.iterdir())), "--days", "0.1")  # compiles the kernels
        job += [str(folder), "--days", str(options.days)]
        primaries = f"{folder}.txt" if options.by_ids else str(folder)
        cost = run(*job, *([] if options.all else ["--primary", primaries]))
        times_s[name], peak_gb = cost.wall_s, cost.peak_mb / 1e3
        events[name] = found = orbsieve.read_table(output).sort("id_1", "id_2", "tca")
        print(
            f"{name:9} {len(ids):,} files {times_s[name]:8.1f} s {peak_gb:6.2f} GB "
            f"{len(found):,} events, {found['pc'].count():,} with a probability"
        )
    if options.peer:
        print(f"the peer takes {times_s['peer'] / times_s['orbsieve']:.1f} times as long")
        compare(events["orbsieve"], events["peer"])


def compare(ours: pl.DataFrame, theirs: pl.DataFrame) -> None:
    if not ours.select("id_1", "id_2").equals(theirs.select("id_1", "id_2")):
        sys.exit("the events differ")
    apart_s = (ours["tca"] - theirs["tca"]).dt.total_microseconds().abs().max() / 1e6
    apart_mm = (ours["miss_km"] - theirs["miss_km"]).abs().max() * 1e6
    ratios = (ours["pc"] / theirs["pc"]).filter(theirs["pc"] > 1e-10)
    print(f"the same events, within {apart_s:.6f} s and {apart_mm:.3f} mm")
    if len(ratios):
        print(
            f"{len(ratios)} probabilities above 1e-10: {ratios.min():.4f} to {ratios.max():.4f} ×"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("job", choices=["read", "screen"])
    parser.add_argument("--catalog", type=Path)
    parser.add_argument("--files", type=int, default=200)
    parser.add_argument("--days", type=float, default=3.0)
    parser.add_argument("--format", choices=["oem", "itc"], default="oem")
    parser.add_argument("--all", action="store_true", help="all against all, without primaries")
    parser.add_argument("--by-ids", action="store_true", help="give --primary ids, not the folder")
    parser.add_argument("--peer", help="the command of another release, which runs the same job")
    parser.add_argument("--folder", type=Path, default=Path(tempfile.gettempdir()) / "ephemerides")
    options = parser.parse_args()
    if not options.catalog:
        options.folder.mkdir(parents=True, exist_ok=True)
        options.catalog = options.folder / "synthetic.csv"
        write_catalog(orbsieve.synthetic_catalog(20_000), options.catalog)
    (read if options.job == "read" else screen)(orbsieve.read_catalog(options.catalog), options)


if __name__ == "__main__":
    main()
