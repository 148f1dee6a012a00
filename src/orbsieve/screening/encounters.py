"""Joining the pieces into which slices, arcs and searched stretches cut an encounter."""

import numpy as np

from orbsieve.support.arrays import Floats, Ints, Records

_TICK_S = 1e-3  # pieces that are a tick apart, or less, are one encounter
_TICK_BITS = 36  # holds the ticks of the longest window


def merge(pieces: Records) -> Records:
    """One record for each continuous encounter, at its least distance, in order of that time."""
    if not len(pieces):
        return pieces
    # With each pair given an era of its own on one line of time, this is a union of intervals.
    pairs = pieces["first"].astype(np.int64) << 32 | pieces["second"]
    eras = np.unique(pairs, return_inverse=True)[1] << _TICK_BITS
    entries = eras + _ticks(pieces["entry_s"])
    order = np.argsort(entries)
    pieces = pieces.take(order)
    reached = np.maximum.accumulate(eras[order] + _ticks(pieces["exit_s"]))
    begins = np.concatenate([[True], entries[order[1:]] > reached[:-1] + 1])
    firsts, encounter_of = np.flatnonzero(begins), np.cumsum(begins) - 1

    least_km = np.minimum.reduceat(pieces["miss_km"], firsts)
    closest = np.flatnonzero(pieces["miss_km"] == least_km[encounter_of])
    encounters = pieces.take(closest[np.diff(encounter_of[closest], prepend=-1) > 0])
    encounters["entry_s"] = np.minimum.reduceat(pieces["entry_s"], firsts)
    encounters["exit_s"] = np.maximum.reduceat(pieces["exit_s"], firsts)
    return _by_time(encounters)


def join(encounters: Records, start_s: Floats, end_s: Floats) -> Records:
    """As `merge`, for encounters merged within their slices, whose ends are given for each."""
    cut = (encounters["entry_s"] < start_s + 3 * _TICK_S) | (
        encounters["exit_s"] > end_s - 3 * _TICK_S
    )
    return _by_time(np.concatenate([merge(encounters.compress(cut)), encounters.compress(~cut)]))


def _by_time(encounters: Records) -> Records:
    return encounters.take(np.argsort(encounters["tca_s"], kind="stable"))


def _ticks(times_s: Floats) -> Ints:
    return (times_s / _TICK_S).astype(np.int64)
