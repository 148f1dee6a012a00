"""Calibrate on half of a catalogue, and score several margins on the other half.

python benchmarks/margin.py [CATALOG START [SAMPLE]]
"""

import sys
from dataclasses import replace

import numpy as np
from catalogs import WHOLE

from orbsieve import read_catalog
from orbsieve.study.calibrate import calibrate
from orbsieve.study.sample import draw_sample
from orbsieve.study.scoring import Scoring
from orbsieve.support.tasks import core_count
from orbsieve.support.times import Window, parse_instant

MARGINS = (1.0, 1.1, 1.25)
TABLES = ("occupancy_km", "radial_km", "start_deg", "end_deg")


def main(catalog: str, start: str, count: str | None = None) -> None:
    window, threads = Window(parse_instant(start), 5.0), core_count()
    sample = draw_sample(read_catalog(catalog), window, int(count) if count else None, 0, threads)
    fitted, held_out = map(sample.take, np.split(np.arange(len(sample)), [len(sample) // 2]))
    bare = calibrate(fitted, 1.0, threads)
    buffers = {
        f"margin {margin}": replace(bare, **{name: margin * getattr(bare, name) for name in TABLES})
        for margin in MARGINS
    }
    scoring = Scoring(held_out, buffers).run(threads)
    for name in buffers:
        print(name, scoring.path_summary(name))


if __name__ == "__main__":
    main(*sys.argv[1:] or WHOLE.found())
