"""The satellite's own trajectory as the table of states to which burns are added."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbsieve.catalog.caveats import minute, object_name
from orbsieve.catalog.ephemerides.model import Covariances, Ephemeris, Segment
from orbsieve.catalog.model import Catalog
from orbsieve.operations.avoidance.flight import span_us
from orbsieve.output.tabulate import tabulate
from orbsieve.risk.uncertainty.models import UncertaintyModel
from orbsieve.risk.uncertainty.sources import EventCovariances
from orbsieve.support.errors import OptionError
from orbsieve.support.times import DAY_US, Window, from_us
from orbsieve.trajectory.trajectories import Trajectories

STEP_S = 60.0

_GAP_US = 1000  # between two segments, from which on nothing says where the satellite is
_SHORTFALL_US = 60_000_000


class Plan(NamedTuple):
    path: Ephemeris  # without a gap, and with its covariances along its own axes
    window: Window  # as much of the wanted one as the path covers
    covariances: str  # where they come from
    is_from_elements: bool
    is_coarse: bool
    caveats: list[str]


def planned_path(satellite: Catalog, wanted: Window, model: UncertaintyModel | None) -> Plan:
    """From a catalogue of the one object. The model stands in where it has no covariance."""
    bare = replace(satellite, ephemerides=tuple(map(_without_covariances, satellite.ephemerides)))
    path = tabulate(bare, Trajectories.of(bare, wanted), 0, STEP_S)
    if not path.segments:
        raise OptionError(
            f"{object_name(path.id, path.name)} has no states in the window; see --start"
        )
    segments = list(_until_a_gap(path.segments))
    given = [
        EventCovariances(
            satellite,
            model,
            np.zeros((len(s.times_us), 1), np.int64),
            s.times_us,
            s.states_teme[:, None],
        )
        for s in segments
    ]
    path = replace(path, segments=tuple(map(_with_covariances, segments, given)))
    start_us, end_us = span_us(path)
    window = Window(from_us(start_us), (end_us - start_us) / DAY_US)

    are_own = np.concatenate([each.given[:, 0] for each in given])
    is_coarse = any(each.coarse(each.complete).any() for each in given)
    sources = ["the plan's own" + ", assumed" * path.is_assumed] * are_own.any().item()
    if model and not are_own.all():
        path = replace(path, is_assumed=True)
    caveats = []
    if not are_own.all():
        sources.append(f"assumed, {model}" if model else "none")
    if are_own.any() and not (are_own.all() or model):
        caveats.append("the plan has covariances for only a part of the window")
    if wanted.duration_s * 1e6 - (end_us - start_us) > _SHORTFALL_US:
        caveats.append(
            f"the plan runs without a gap only from {minute(start_us)} to {minute(end_us)}, "
            "and no event outside that time is judged"
        )
    return Plan(
        path, window, "; otherwise ".join(sources), not satellite.ephemerides, is_coarse, caveats
    )


def _without_covariances(ephemeris: Ephemeris) -> Ephemeris:
    bare = (replace(segment, covariances=Covariances()) for segment in ephemeris.segments)
    return replace(ephemeris, segments=tuple(bare))


def _until_a_gap(segments: tuple[Segment, ...]) -> Iterator[Segment]:
    end_us = segments[0].usable_us[0]
    for segment in segments:
        if segment.usable_us[0] - end_us > _GAP_US:
            return
        end_us = segment.usable_us[1]
        yield segment


def _with_covariances(segment: Segment, given: EventCovariances) -> Segment:
    ric = given.ric(given.complete)[:, 0]
    matrices = np.zeros((len(ric), 6, 6))
    matrices[:, : ric.shape[1], : ric.shape[1]] = ric
    return replace(
        segment, covariances=Covariances.of(segment.times_us[given.complete], matrices, "RIC")
    )
