"""One object's trajectory as a table of states, ready to be written in any format."""

from dataclasses import replace

import numpy as np

from orbsieve.catalog.ephemerides.model import Covariances, Ephemeris, Segment
from orbsieve.catalog.model import Catalog
from orbsieve.risk.uncertainty.models import UncertaintyModel
from orbsieve.risk.uncertainty.sources import with_velocity
from orbsieve.support.arrays import Floats, Ints
from orbsieve.trajectory.tables.covariance import covariances_teme
from orbsieve.trajectory.tables.packed import segment_states
from orbsieve.trajectory.trajectories import Trajectories

_LEAST_STEP_US = 1000  # next to a segment's ends, which need not fall on a step


def tabulate(catalog: Catalog, trajectories: Trajectories, index: int, step_s: float) -> Ephemeris:
    """A segment for each stretch of the window in which the object exists and is smooth."""
    start_us, step_us = trajectories.window.start_us, round(step_s * 1e6)
    row = index - len(catalog.elements)
    segments = []
    for span in trajectories.spans[trajectories.spans["object"] == index]:
        offsets_us = _grid_us(span["start_s"], span["end_s"], step_us)
        if offsets_us[0] >= offsets_us[-1]:
            continue
        # At the very end, the segment after a burn would answer.
        times_s = np.clip(offsets_us / 1e6, span["start_s"], np.nextafter(span["end_s"], 0))
        times_us = start_us + offsets_us
        usable_us = int(times_us[0]), int(times_us[-1])
        segment = Segment(times_us, trajectories.states(index, times_s), usable_us)
        segments.append(
            _with_covariances(segment, catalog.ephemerides[row]) if row >= 0 else segment
        )
    id, name, designator, source, _ = catalog.objects.row(index)
    is_assumed = row >= 0 and catalog.ephemerides[row].is_assumed
    return Ephemeris(id, name, designator, source, tuple(segments), is_assumed=is_assumed)


def with_assumed_covariances(
    ephemeris: Ephemeris, catalog: Catalog, index: int, model: UncertaintyModel
) -> tuple[Ephemeris, Ints]:
    """With the model's covariance at each state that has none; and the times of those."""
    segments, assumed_us = [], [np.empty(0, np.int64)]
    for segment in ephemeris.segments:
        lacking = ~np.isin(segment.times_us, segment.covariances.times_us)
        times_us = segment.times_us[lacking]
        sigmas_km = model.sigmas_km(catalog, np.full(len(times_us), index), times_us)
        ric = model.ric(sigmas_km, segment.states_teme[lacking])
        assumed = Covariances.of(times_us, with_velocity(ric), "RIC")
        both = Covariances.sorted(segment.covariances.runs + assumed.runs)
        segments.append(replace(segment, covariances=both))
        assumed_us.append(times_us)
    is_assumed = ephemeris.is_assumed or any(map(len, assumed_us))
    filled = replace(ephemeris, segments=tuple(segments), is_assumed=is_assumed)
    return filled, np.concatenate(assumed_us)


def _grid_us(start_s: float, end_s: float, step_us: int) -> Ints:
    """Both ends, on whole microseconds within the span, and the window's steps between them."""
    first_us, last_us = int(np.ceil(start_s * 1e6 - 0.01)), int(end_s * 1e6 + 0.01)
    steps = range(
        -(-(first_us + _LEAST_STEP_US) // step_us), (last_us - _LEAST_STEP_US) // step_us + 1
    )
    return np.array([first_us, *(step * step_us for step in steps), last_us])


def _with_covariances(segment: Segment, original: Ephemeris) -> Segment:
    own = [s for s in original.segments if s.usable_us[0] <= segment.usable_us[0] < s.usable_us[1]]
    matrices = covariances_teme(replace(original, segments=tuple(own)), segment.times_us)
    known = ~np.isnan(matrices[:, 0, 0])
    return replace(segment, covariances=Covariances.of(segment.times_us[known], matrices[known]))


def given_covariances_teme(segment: Segment) -> Floats:
    """All of a segment's covariances [n, 6, 6], at their own times."""
    covariances = segment.covariances
    states = segment_states(segment, covariances.times_us)
    return covariances.teme(np.arange(len(covariances)), states)
