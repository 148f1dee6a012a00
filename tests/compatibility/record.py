"""Record what release 0.1.0 offers and writes. Run it with that release's Python:

    PYTHONPATH=tests RELEASE/bin/python tests/compatibility/record.py

Its input is `0.1.0/scene.3le`, a crowded shell of made-up objects.
"""

import json
import os
import shlex
import shutil
import tempfile
from pathlib import Path

import numpy as np
import surface

import orbsieve
from orbsieve.cli.main import run

COMMANDS = """
screen scene.3le --days 3 --threshold 0.3 --uncertainty socrates -o events.csv --summary run.json
screen scene.3le --days 3 --threshold 0.3 --uncertainty socrates -o events.parquet
screen scene.3le --days 3 --threshold 0.3 --uncertainty socrates -o events.json
screen scene.3le --days 3 --threshold 0.3 --format socrates -o socrates.csv
screen scene.3le --days 3 --threshold 0.3 --checkpoint sphere
screen scene.3le --days 3 --volume 0.2,0.5,0.5 --primary FLEET* --checkpoint box -o box.csv
screen scene.3le --days 3 --uncertainty socrates --exclude-slow --top 1 --cdm cdms
screen scene.3le --days 3 --uncertainty socrates --exclude-slow --top 1 --cdm xml --cdm-format xml
pc cdms xml -o pc.csv
ephemeris scene.3le 10 --days 0.01 -o 10.oem
calibrate scene.3le --days 1 -o buffers.json
filter scene.3le --days 0.1 --buffers buffers.json -o pairs.parquet --summary pairs.json
"""


def record_caches():
    from orbsieve.times import Window, parse_instant

    from orbsieve.catalog import fetch
    from orbsieve.trajectory.numerical.cache import PathCache

    record = {
        "NORAD_CAT_ID": 7, "EPOCH": "2026-01-01T00:00:00", "MEAN_MOTION": 15, "ECCENTRICITY": 0.001,
        "INCLINATION": 50, "RA_OF_ASC_NODE": 1, "ARG_OF_PERICENTER": 2, "MEAN_ANOMALY": 3,
        "BSTAR": 0,
    }  # fmt: skip
    os.environ["ORBSIEVE_CACHE"] = "cache"
    fetch._cached("celestrak-stations", "http://127.0.0.1", lambda: json.dumps([record]).encode())
    paths = PathCache.open(Window(parse_instant("2026-01-01"), 1.0))
    paths.save(np.arange(6.0), np.arange(12.0).reshape(2, 6))


assert orbsieve.__version__ == "0.1.0"
os.chdir(Path(__file__).parent / "0.1.0")
os.environ.setdefault("ORBSIEVE_CACHE", tempfile.mkdtemp())
for folder in filter(Path.is_dir, Path().iterdir()):
    shutil.rmtree(folder)
for line in COMMANDS.strip().splitlines():
    assert run(shlex.split(line)) == 0, line
for checkpoint in ("sphere", "box"):
    Path(checkpoint, "slice-0002.npz").unlink()  # as if the run had been killed
record_caches()
Path("surface.json").write_text(json.dumps({**surface.library(), "commands": surface.commands()}))
