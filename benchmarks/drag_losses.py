"""How many of SGP4's conjunctions each model of `orbsieve filter` would have removed.

python benchmarks/drag_losses.py [CATALOG START] [--no-drag]

With --no-drag every B* is zero, which shows what is lost to anything but drag.
"""

import argparse
from dataclasses import replace

import numpy as np
import polars as pl
from catalogs import WHOLE

import orbsieve
from orbsieve.api.pairs import filter_pairs
from orbsieve.support.times import parse_instant

DAYS, THRESHOLD_KM = 5, 5.0
FILTERS = {
    "zonal, published": {"buffers": "published"},
    "zonal, calibrated": {"buffers": "calibrated"},
    "fitted": {"model": "fitted"},
}


def pair_keys(pairs: pl.DataFrame) -> pl.Series:
    return pairs["id_1"].cast(pl.Int64) * 2**32 + pairs["id_2"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("catalog", nargs="?")
    parser.add_argument("start", nargs="?")
    parser.add_argument("--no-drag", action="store_true")
    arguments = parser.parse_args()
    if not arguments.start:
        arguments.catalog, arguments.start = WHOLE.found()
    catalog = orbsieve.read_catalog(arguments.catalog)
    if arguments.no_drag:
        catalog = replace(catalog, elements=catalog.elements.with_columns(bstar=0.0))

    events = orbsieve.screen(catalog, arguments.start, DAYS, THRESHOLD_KM).events
    keys = pair_keys(events)
    start = parse_instant(arguments.start)
    day = (events["tca"] - start).dt.total_days().clip(0, DAYS - 1).to_numpy()
    print(f"{len(events):,} conjunctions; by day {np.bincount(day).tolist()}")
    for name, settings in FILTERS.items():
        kept = np.zeros(len(events), bool)
        filtered = filter_pairs(catalog, start, DAYS, THRESHOLD_KM, **settings)
        for batch in filtered.batches():
            found = pair_keys(batch)
            kept |= keys.is_in(found.filter(found.is_in(keys.implode())).implode()).to_numpy()
        lost = np.bincount(day[~kept], minlength=DAYS)
        pairs = filtered.summary["pairs_kept"]
        print(f"{name}: keeps {pairs:,} pairs, loses {lost.sum():,}; by day {lost.tolist()}")


if __name__ == "__main__":
    main()
