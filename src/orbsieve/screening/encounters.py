"""Joining the pieces into which slices, arcs and searched stretches cut an encounter."""

import numpy as np

from orbsieve.support.arrays import Bools, Floats, Ints, Records
from orbsieve.support.times import Slice

TICK_S = 1e-3  # pieces that are a tick apart, or less, are one encounter
_TICK_BITS = 36  # holds the ticks of the longest window


def merge(pieces: Records) -> Records:
    """One record for each continuous encounter, at its least distance, by pair and time."""
    if len(pieces) < 2:
        return pieces
    pieces = pieces.take(np.argsort(pair_keys(pieces)))
    keys = pair_keys(pieces)
    if (is_new := keys[1:] != keys[:-1]).all():
        return pieces
    # With each pair given an era of its own on one line of time, this is a union of intervals.
    eras = np.append(0, np.cumsum(is_new)) << _TICK_BITS
    entries = eras + _ticks(pieces["entry_s"])
    order = np.argsort(entries, kind="stable")  # the quickest on what is nearly in order
    pieces = pieces.take(order)
    reached = np.maximum.accumulate(eras[order] + _ticks(pieces["exit_s"]))
    begins = np.concatenate([[True], entries[order[1:]] > reached[:-1] + 1])
    firsts, encounter_of = np.flatnonzero(begins), np.cumsum(begins) - 1

    least_km = np.minimum.reduceat(pieces["miss_km"], firsts)
    closest = np.flatnonzero(pieces["miss_km"] == least_km[encounter_of])
    encounters: Records = pieces.take(closest[np.diff(encounter_of[closest], prepend=-1) > 0])
    encounters["entry_s"] = np.minimum.reduceat(pieces["entry_s"], firsts)
    encounters["exit_s"] = np.maximum.reduceat(pieces["exit_s"], firsts)
    return encounters


def reach_an_end(encounters: Records, span: Slice) -> Bools:
    """Which of a slice's encounters may go on in another."""
    at_start = encounters["entry_s"] < span.start_s + 3 * TICK_S
    return at_start | (encounters["exit_s"] > span.end_s - 3 * TICK_S)


def by_time(encounters: Records) -> Records:
    """In order of closest approach, and of the objects' indices where that ties."""
    return encounters.take(np.lexsort((pair_keys(encounters), encounters["tca_s"])))


def pair_keys(pairs: Records) -> Ints:
    return pairs["first"].astype(np.int64) << 32 | pairs["second"]  # type: ignore[no-any-return]


def _ticks(times_s: Floats) -> Ints:
    return (times_s / TICK_S).astype(np.int64)
