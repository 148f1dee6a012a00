"""A screening or a CDM as a run for the store: who, how recent, and what was searched."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import polars as pl

from orbsieve.catalog.fleet.lists import parse_id
from orbsieve.catalog.history.joining import issue_time_us
from orbsieve.catalog.history.timeline import issue_times_us
from orbsieve.catalog.identity.labels import identities, plain_name
from orbsieve.catalog.model import Catalog, indices_of
from orbsieve.ccsds.cdm.model import Cdm, CdmObject
from orbsieve.operations.tracking.model import UNDATED_US, VOLUME, ScreeningRun
from orbsieve.screening.job import Job
from orbsieve.screening.volumes.region import Volumes
from orbsieve.support.arrays import Ints, Records
from orbsieve.support.times import parse_instant, to_us

_SEAM_S = 1e-3  # two spans this close are one: a jump or a change of set parts them
_COUNTED = r"/\d+$"  # an identity that only the order of the input tells from another


def screening_run(
    catalog: Catalog,
    job: Job,
    events: Callable[[], Iterable[pl.DataFrame]],
    least_pc: float | None = None,
    unjudged: Sequence[Mapping[str, Any]] = (),
) -> ScreeningRun:
    """`events` must be all that was found. `unjudged` is the summary's."""
    window, own_us = job.trajectories.window, _issue_times_us(catalog)
    # A stray epoch in the future must not outrank the sets that replace it.
    current_us = max([to_us(catalog.default_start()), *own_us[len(catalog.elements) :].tolist()])
    objects = catalog.objects.select(
        "name", "designator", identity=catalog.identities, issued=own_us.clip(max=current_us)
    )
    spans = _whole_spans(job.trajectories.spans, window.start_us)
    spans = spans.filter(~catalog.identities.str.contains(_COUNTED).gather(spans["index"]))
    spans = _without(spans, unjudged, catalog.ids)
    return ScreeningRun(
        current_us,
        sum(own_us.tolist()) // len(own_us),
        window.start_us,
        to_us(window.end),
        job.within_fleet,
        objects.hstack(_volumes(job, least_pc)),
        spans,
        events,
    )


def message_runs(cdms: Sequence[Cdm], assessed: pl.DataFrame) -> pl.DataFrame:
    """The messages' rows, with their `source`, when each was `issued`, and who the objects are."""
    bodies = [[cdm.objects[side] for cdm in cdms] for side in (0, 1)]
    return assessed.with_columns(
        *(
            pl.Series(f"identity_{n}", list(map(_identity, each)))
            for n, each in enumerate(bodies, 1)
        ),
        *(
            pl.Series(f"designator_{n}", [body.international_designator for body in each])
            for n, each in enumerate(bodies, 1)
        ),
        source=pl.Series(list(map(_source, cdms)), dtype=pl.String),
        issued=pl.Series([cdm.known_us or UNDATED_US for cdm in cdms], dtype=pl.Int64),
        created=pl.Series([cdm.created_us or UNDATED_US for cdm in cdms], dtype=pl.Int64),
        docked=False,
    )


def _source(cdm: Cdm) -> str:
    """An undated message is a source apart, so that no other can be taken to replace it."""
    return f"CDM {cdm.originator}".rstrip() + ", undated" * (cdm.known_us is None)


def _identity(body: CdmObject) -> str:
    """As a catalogue would have it. For want of a name, the provider's own designator serves."""
    number = parse_id(body.designator)
    name = body.designator if number is None and not plain_name(body.name) else body.name
    return _identity_of(-1 if number is None else number, name, body.international_designator)


@lru_cache(maxsize=2**16)
def _identity_of(id: int, name: str, designator: str) -> str:
    label = {"id": max(id, -1), "name": name, "designator": designator, "source": ""}
    return str(identities(pl.DataFrame([label]))[0])


def _issue_times_us(catalog: Catalog) -> Ints:
    """By index, when the newest record that an object follows was made."""
    sets, times_us = catalog.element_sets, np.full(len(catalog), np.iinfo(np.int64).min)
    owners = indices_of(catalog.ids, sets["id"].to_numpy())
    listed = owners < len(catalog.elements)
    np.maximum.at(times_us, owners[listed], issue_times_us(sets)[listed])
    if parts := catalog.ephemeris_records:
        owners = indices_of(catalog.ids, np.array([part.id for part in parts]))
        np.maximum.at(times_us, owners, [issue_time_us(part) for part in parts])
    return times_us


def _volumes(job: Job, least_pc: float | None) -> pl.DataFrame:
    count = len(job.trajectories)
    half_axes_km, is_box = np.full((count, 3), job.threshold_km), False
    if isinstance(job.region, Volumes):
        half_axes_km, is_box = job.region.half_axes_km, job.region.shape == "box"
    elif job.region:  # of any other shape, no distance is vouched for
        half_axes_km = np.zeros((count, 3))
    volumes = pl.DataFrame(half_axes_km, VOLUME.names()[:3], orient="row").with_columns(
        is_box=is_box, least_pc=least_pc or math.inf
    )
    if job.primary is None:
        return volumes
    return volumes.select(pl.when(pl.Series(job.primary)).then(pl.all()))


def _without(
    spans: pl.DataFrame, stretches: Sequence[Mapping[str, Any]], ids: Ints
) -> pl.DataFrame:
    """An object has at most one such stretch."""
    from_us, until_us = np.full((2, len(ids)), np.iinfo(np.int64).max)
    indices = indices_of(ids, np.array([row["id"] for row in stretches], np.int64))
    for times_us, key in ((from_us, "from"), (until_us, "to")):
        times_us[indices] = [to_us(parse_instant(row[key])) for row in stretches]
    before = spans.with_columns(end=np.minimum(spans["end"].to_numpy(), from_us[spans["index"]]))
    after = spans.with_columns(
        start=np.maximum(spans["start"].to_numpy(), until_us[spans["index"]])
    )
    return pl.concat([before, after]).filter(pl.col("start") < pl.col("end"))


def _whole_spans(spans: Records, start_us: int) -> pl.DataFrame:
    objects, start_s, end_s = spans["object"], spans["start_s"], spans["end_s"]
    begins = np.ones(len(spans), bool)
    begins[1:] = (objects[1:] != objects[:-1]) | (start_s[1:] - end_s[:-1] > _SEAM_S)
    return pl.DataFrame(
        {
            "index": objects[begins],
            "start": start_us + np.rint(start_s[begins] * 1e6).astype(np.int64),
            "end": start_us + np.rint(end_s[np.roll(begins, -1)] * 1e6).astype(np.int64),
        }
    )
