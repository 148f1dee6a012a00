"""How long each syntax takes to read, as a ratio to TLE for the same element sets.

    python benchmarks/readers.py [OMM.csv]

Without a file it reads a synthetic population. The `sgp4` package, which parses the TLEs one at
a time into `Satrec` objects, is the peer.
"""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.sax.saxutils import escape

import polars as pl
from sgp4.api import Satrec

from orbsieve.catalog.elements.write import write_catalog
from orbsieve.catalog.model import Catalog
from orbsieve.catalog.read import read_catalog
from orbsieve.catalog.synthetic import synthetic_catalog

ROUNDS = 5


def write_syntaxes(csv: Path, folder: Path) -> dict[str, Path]:
    """The element sets of the CSV file in every syntax. The TLEs are numbered anew, to fit."""
    paths = {name: folder / f"sets.{name.lower()}" for name in ("TLE", "CSV", "JSON", "KVN", "XML")}
    paths["CSV"] = csv
    elements = read_catalog(csv).elements.with_columns(id=pl.int_range(1, pl.len() + 1))
    write_catalog(Catalog(elements), paths["TLE"])
    messages = pl.read_csv(csv, infer_schema=False).fill_null("").to_dicts()
    paths["JSON"].write_text(json.dumps(messages))
    kvn = ("".join(f"{key} = {value}\n" for key, value in m.items()) for m in messages)
    paths["KVN"].write_text("".join(f"CCSDS_OMM_VERS = 2.0\n{fields}" for fields in kvn))
    xml = ("".join(f"<{k}>{escape(v)}</{k}>" for k, v in m.items()) for m in messages)
    body = "".join(f"<omm><body><segment>{fields}</segment></body></omm>\n" for fields in xml)
    paths["XML"].write_text(f"<ndm>\n{body}</ndm>\n")
    return paths


def read_with_sgp4(path: Path) -> list[Satrec]:
    lines = path.read_text().splitlines()
    return list(map(Satrec.twoline2rv, lines[1::3], lines[2::3]))


def measure(read: Callable[[], Catalog | list[Satrec]]) -> tuple[float, float, int]:
    """Wall seconds, CPU seconds and the count of objects."""
    wall_s, cpu_s = time.perf_counter(), time.process_time()
    count = len(read())
    return time.perf_counter() - wall_s, time.process_time() - cpu_s, count


def main() -> None:
    with TemporaryDirectory() as folder:
        csv = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(folder, "synthetic.csv")
        if len(sys.argv) == 1:
            write_catalog(synthetic_catalog(), csv)
        paths = write_syntaxes(csv, Path(folder))
        readers = {name: partial(read_catalog, path) for name, path in paths.items()}
        readers["TLE by sgp4"] = partial(read_with_sgp4, paths["TLE"])
        rounds = [{name: measure(read) for name, read in readers.items()} for _ in range(ROUNDS)]
    best = {name: min(each[name] for each in rounds) for name in readers}
    print(f"{'':12} {'objects':>8} {'wall ms':>8} {'CPU ms':>8} {'to TLE':>7}")
    for name, (wall_s, cpu_s, count) in best.items():
        ratio = wall_s / best["TLE"][0]
        print(f"{name:12} {count:8,} {wall_s * 1e3:8.0f} {cpu_s * 1e3:8.0f} {ratio:7.2f}")


if __name__ == "__main__":
    main()
