"""Buffers by the paper's procedure (section 5.3): in each cell, the worst error seen there.

The worst of a sample is beaten by the next sample, so two things are added. Every value is
multiplied by a margin, and a cell with few objects borrows from the cells around it. An object's
radial error is the one that a buffer has to cover: how far its path leaves the theory's range.
"""

from functools import partial

import numpy as np

from orbsieve.filters.orbit_path.verdicts import Verdict
from orbsieve.filters.orbit_path.zonal import ZonalTest
from orbsieve.paths.zonal.buffers import (
    ANGULAR_SHAPE,
    RADIAL_SHAPE,
    Buffers,
    inclination_cells,
    load_buffers,
    radial_cells,
)
from orbsieve.study.angles import NodeErrors, NodeTally, node_errors
from orbsieve.study.sample import ROWS, Sample, map_reporting, overlapping_pairs, row_blocks
from orbsieve.study.truth import ANGLES
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.progress import Progress, silent
from orbsieve.support.times import iso

ENOUGH_OBJECTS = 30  # the next object beats the worst of n once in n + 1 times
FEW_OBJECTS = 1000  # in a whole sample
DECIMALS = 3
ANGLE_STRIDE = 8  # every 2° of the envelope, along which the error varies slowly


def calibrate(
    sample: Sample, margin: float, threads: int = 1, progress: Progress = silent
) -> Buffers:
    """Buffers for windows as long as the sample's."""
    published = load_buffers("published")
    stretch = max(sample.window.days / published.days, 1.0)
    cells = radial_cells(sample.orbits)
    shortfall_km = np.max((sample.extent_km - sample.truth.extent_km) * [[1], [-1]], axis=0).clip(0)

    def radial_table(errors_km: Floats) -> Floats:
        # Sun and Moon rule the high orbits, so those never borrow from the low ones.
        tables = []
        for axis, most_km in enumerate(stretch * published.radial_km.max(axis=(1, 2))):
            own = cells[0] == axis
            places = np.array(cells[1:])[:, own]
            tables.append(cell_maxima(RADIAL_SHAPE[1:], places, errors_km[own], most_km))
        return _with_margin(np.array(tables), margin)

    def angular_table(worst_deg: Floats, most_deg: float) -> Floats:
        objects, mutual = np.nonzero(worst_deg >= 0)
        own = inclination_cells(sample.orbits.elements.inclination)[objects]
        errors_deg = worst_deg[objects, mutual]
        table = cell_maxima(ANGULAR_SHAPE, np.array([mutual, own]), errors_deg, most_deg, objects)
        return _with_margin(table, margin).clip(max=180)

    occupancy_km = radial_table(shortfall_km)
    nodes = _tally_nodes(sample, occupancy_km[cells], threads, progress)
    return Buffers(
        occupancy_km=occupancy_km,
        radial_km=radial_table(envelope_shortfall_km(sample)),
        start_deg=angular_table(nodes.worst_deg[0], published.start_deg.max()),
        end_deg=angular_table(nodes.worst_deg[1], stretch * published.end_deg.max()),
        days=sample.window.days,
        description=(
            f"Calibrated on {len(sample):,} objects from {iso(sample.window.start)}: the worst "
            f"error of each cell times a margin of {margin:g}. A cell with under {ENOUGH_OBJECTS} "
            "objects takes in its neighbours until it has as many."
        ),
    )


def envelope_shortfall_km(sample: Sample) -> Floats:
    """For each object, the most by which the theory's range of radii at any one θ is too narrow."""
    theta = np.linspace(0, 2 * np.pi, ANGLES, endpoint=False)[::ANGLE_STRIDE, None, None]
    times_s = np.linspace(0, sample.window.duration_s, sample.truth.planes.shape[1])[:, None]
    shortfall_km = np.empty(len(sample))
    for rows in np.array_split(np.arange(len(sample)), len(sample) // ROWS + 1):
        radii_km = sample.orbits.take(rows).radius_km(theta, times_s)
        least_km, greatest_km = sample.truth.envelopes_km[rows, ::ANGLE_STRIDE].T
        outside_km = np.maximum(radii_km.min(axis=1) - least_km, greatest_km - radii_km.max(axis=1))
        shortfall_km[rows] = outside_km.max(axis=0, initial=0.0)
    return shortfall_km


def cell_maxima(
    shape: tuple[int, ...], cells: Ints, errors: Floats, fallback: float, owners: Ints | None = None
) -> Floats:
    """The worst error in the smallest box about each cell that `ENOUGH_OBJECTS` have errors in.

    `cells` is [dimension, error], and each error is another object's unless `owners` says whose.
    With too few objects in all, every cell gets the greater of `fallback` and their worst.
    """
    owners = np.arange(len(errors)) if owners is None else owners
    table = np.full(shape, errors.max(initial=fallback))
    worst = np.zeros(shape)
    np.maximum.at(worst, tuple(cells), errors)
    # No cell needs to remember more objects than are enough.
    members = np.empty(shape, object)
    places = np.ravel_multi_index(tuple(cells), shape)
    for place in range(members.size):
        members.flat[place] = set(owners[places == place][:ENOUGH_OBJECTS].tolist())
    for cell in np.ndindex(shape):
        for reach in range(max(shape)):
            box = tuple(slice(max(at - reach, 0), at + reach + 1) for at in cell)
            if len(set().union(*members[box].flat)) >= ENOUGH_OBJECTS:
                table[cell] = worst[box].max()
                break
    return table


def _with_margin(table: Floats, margin: float) -> Floats:
    return np.asarray(np.ceil(table * margin * 10**DECIMALS) / 10**DECIMALS)


def _tally_nodes(
    sample: Sample, occupancy_km: Floats, threads: int, progress: Progress
) -> NodeTally:
    """Over the pairs that the path filter would be asked about."""
    test = ZonalTest(sample.orbits, sample.window.duration_s, 0.0, load_buffers("none"))
    extent_km = sample.extent_km + np.array([-occupancy_km, occupancy_km])
    work = partial(_block_errors, sample, test, extent_km)
    tally = NodeTally(len(sample))
    for errors in map_reporting(
        work, row_blocks(len(sample)), "Measuring nodes", threads, progress
    ):
        tally.add(errors)
    return tally


def _block_errors(sample: Sample, test: ZonalTest, extent_km: Floats, rows: range) -> NodeErrors:
    first, second = overlapping_pairs(extent_km, rows)
    crossing = test.bound(first, second).verdict != Verdict.COPLANAR
    return node_errors(sample, first[crossing], second[crossing])
