"""`states`: where objects are."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from orbsieve.api.arguments import (
    Instant,
    check_start,
)
from orbsieve.api.inputs import load_catalog
from orbsieve.catalog.model import Catalog, indices_of
from orbsieve.catalog.read import Source
from orbsieve.catalog.select import select
from orbsieve.earth.frames import check_frame, from_teme
from orbsieve.earth.orientation import orientation_warning
from orbsieve.output.summary_text import reading_warnings
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.errors import OptionError
from orbsieve.support.notes import issue_warnings
from orbsieve.support.times import DAY_US, MAX_WINDOW_DAYS, YEARS, Window, from_us, to_us
from orbsieve.trajectory.trajectories import Trajectories

Frame = Literal["GCRF", "EME2000", "TEME", "TOD", "MOD", "ITRF"]

_MARGIN_US = 1_000_000  # around the times asked for, so that each lies inside a window


def states(
    catalog: Source,
    ids: ArrayLike,
    times: Instant | Sequence[Instant] | ArrayLike,
    *,
    frame: Frame = "GCRF",
) -> Floats:
    """Positions and velocities of objects, in km and km/s.

    They are those that a screening uses: from SGP4, or interpolated in the object's ephemeris.

    Args:
        catalog: A `Catalog`, or anything that `read_catalog` takes.
        ids: Catalogue numbers, or names or designators that each fit one object.
        times: In UTC unless they say otherwise. They broadcast against `ids`: two lists of one
            length are pairs, and a column of ids against a row of times gives every combination.
        frame: That of the result.

    Returns:
        An array of the broadcast shape with a last axis of six; NaN where an object has no state,
        as after its re-entry or outside its ephemeris.

    Raises:
        OptionError: An id is not in the catalogue, or the shapes do not broadcast.
        InputError: The catalogue cannot be read.

    Example:
        >>> catalog = orbsieve.synthetic_catalog(100)
        >>> orbsieve.states(catalog, [1, 2], "2026-01-01T12:00").shape
        (2, 6)
        >>> hours = ["2026-01-01T00:00", "2026-01-01T01:00", "2026-01-01T02:00"]
        >>> orbsieve.states(catalog, [[1], [2]], hours, frame="TEME").shape
        (2, 3, 6)
    """
    axes = check_frame(frame)
    loaded, indices, times_us, caveats = objects_and_times(catalog, ids, times)
    teme, ageing = states_teme(loaded, indices, times_us)
    issue_warnings(dict.fromkeys([*caveats, *ageing, *frame_warnings(axes)]))
    return from_teme(axes, times_us.ravel(), teme.reshape(-1, 6)).reshape(teme.shape)


def objects_and_times(
    catalog: Source, ids: ArrayLike, times: object
) -> tuple[Catalog, Ints, Ints, list[str]]:
    """The catalogue, indices and times of one shape, and the caveats of the reading."""
    times_us, loaded = _times_us(times), load_catalog(catalog)
    indices = _indices(loaded, ids)
    try:
        indices, times_us = np.broadcast_arrays(indices, times_us)
    except ValueError:
        raise OptionError(
            f"ids of shape {indices.shape} do not pair with times of shape {times_us.shape}; "
            "for each object at every time, give the ids as a column, as in [[1], [2]]"
        ) from None
    return loaded, indices, times_us, [] if loaded is catalog else reading_warnings(loaded)


def states_teme(catalog: Catalog, indices: Ints, times_us: Ints) -> tuple[Floats, list[str]]:
    """NaN where there is none; and a warning if the elements are far from these times."""
    found, caveats = np.full((*indices.shape, 6), np.nan), list[str]()
    years = times_us // (int(MAX_WINDOW_DAYS - 1) * DAY_US)
    for year in np.unique(years):
        some = years == year
        objects, places = np.unique(indices[some], return_inverse=True)
        chosen, window = catalog.take(objects), _window_around(times_us[some])
        caveats += filter(None, [chosen.age_warning(window)])
        times_s = (times_us[some] - window.start_us) / 1e6
        found[some] = Trajectories.of(chosen, window).states_within_spans(places, times_s)
    return found, caveats


def only_index(catalog: Catalog, id: int | str) -> int:
    indices = np.flatnonzero(select(catalog, id))
    if len(indices) > 1:
        raise OptionError(f"{id} names {len(indices):,} objects; give one catalogue number")
    return int(indices[0])


def frame_warnings(frame: str) -> list[str]:
    return list(filter(None, [orientation_warning()])) if frame == "ITRF" else []


def _times_us(times: object) -> Ints:
    given = np.asarray(times)
    if given.dtype.kind != "M":
        instants = (to_us(check_start(time, "a time")) for time in given.ravel().tolist())
        return np.fromiter(instants, np.int64).reshape(given.shape)
    first, end = (np.datetime64(str(year), "D") for year in (YEARS.start, YEARS.stop))
    days = given.astype("datetime64[D]")
    if not ((first <= days) & (days < end)).all():
        raise OptionError(f"a time is missing, or outside the years {YEARS[0]} to {YEARS[-1]}")
    return given.astype("datetime64[us]").astype(np.int64)


def _indices(catalog: Catalog, ids: ArrayLike) -> Ints:
    given = np.asarray(ids)
    if given.dtype.kind not in "iu":
        terms, places = np.unique(given.astype(str), return_inverse=True)
        found = np.array([only_index(catalog, term) for term in terms.tolist()], np.int64)
        return found[places].reshape(given.shape)
    indices = np.asarray(indices_of(catalog.ids, given) if len(catalog) else given * 0 - 1)
    for id in given[indices < 0][:1]:
        catalog.index_of(int(id))  # raises
    return indices


def _window_around(times_us: Ints) -> Window:
    start_us, stop_us = int(times_us.min()) - _MARGIN_US, int(times_us.max()) + _MARGIN_US
    return Window(from_us(start_us), (stop_us - start_us) / DAY_US)
