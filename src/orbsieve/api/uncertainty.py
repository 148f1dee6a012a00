"""`learn_uncertainty` and `covariances`: how wrong each element set is."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from orbsieve.api.arguments import Instant, check_number, check_threads
from orbsieve.api.inputs import announce_catalog, load_catalog
from orbsieve.api.states import objects_and_times, states_teme
from orbsieve.catalog.read import Source
from orbsieve.output.summary_text import counted, reading_warnings
from orbsieve.risk.uncertainty.learned.file import typical
from orbsieve.risk.uncertainty.learned.learning import FLOOR_KM, learn
from orbsieve.risk.uncertainty.learned.model import GREATEST_KM, LearnedUncertainty
from orbsieve.risk.uncertainty.models import Sigmas, Uncertainty, uncertainty_model
from orbsieve.risk.uncertainty.sources import EventCovariances, model_warnings, with_velocity
from orbsieve.support.arrays import Floats
from orbsieve.support.errors import OptionError
from orbsieve.support.notes import issue_warnings, log

SHORT_HISTORY_DAYS = 3


def learn_uncertainty(
    history: Source,
    *,
    as_of: Instant | None = None,
    floor_km: str | Sequence[float] = FLOOR_KM,
    classes_only: bool = False,
    strict: bool = False,
    threads: int | None = None,
) -> LearnedUncertainty:
    """Learn each object's radial, in-track and cross-track errors from its element sets.

    Each set is compared with the later ones of its object. An object with little history borrows
    from those of like orbit, drag and behaviour, and they from the `typical` table. If a fleet
    keeps its stations, each set's in-track error follows from how far it strays from its own.

    Args:
        history: A `Catalog`, or anything that `read_catalog` takes, such as a folder of daily
            downloads. The last 60 days count.
        as_of: Ignore the sets from after this time.
        floor_km: The least radial, in-track and cross-track sigmas, for the bias that all sets
            share and no difference shows.
        classes_only: Learn classes from nothing, and no object, as `typical` was.
        strict: Stop at a bad record instead of skipping it.
        threads: By default, one for each core.

    Returns:
        A model for the `uncertainty` of `screen`, `covariances` and `write_ephemeris`.

    Raises:
        InputError: The history cannot be read, or no object has two sets in it.
        OptionError: An argument makes no sense.

    Example:
        >>> history = orbsieve.synthetic_history(300)
        >>> model = orbsieve.learn_uncertainty(history)
        >>> 20 < model.objects["manoeuvres"].sum() < 120
        True
        >>> events = orbsieve.screen(history, days=1, uncertainty=model).events
    """
    floor, threads = check_floor(floor_km), check_threads(threads)
    catalog = load_catalog(history, strict=strict, as_of=as_of)
    if catalog is not history:
        announce_catalog(catalog)
    model = learn(catalog, None if classes_only else typical().table, floor, threads)
    _, _, objects, sets, differences, reach_days = model.basis
    log.info(
        f"Compared {counted(sets, 'element set')} of {counted(objects, 'object')} in "
        f"{counted(differences, 'pair')}, at ages of up to {reach_days:g} days."
    )
    caveats = []
    if reach_days < SHORT_HISTORY_DAYS:
        caveats.append(
            f"the history shows errors at ages of up to {reach_days:g} days only; those of older "
            "sets are extrapolated"
        )
        log.warning(caveats[0])
    issue_warnings([*reading_warnings(catalog), *caveats])
    return model


def covariances(
    catalog: Source,
    ids: ArrayLike,
    times: Instant | Sequence[Instant] | ArrayLike,
    *,
    uncertainty: Uncertainty | None = None,
) -> Floats:
    """Covariances of objects' states, along their radial, in-track and cross-track axes.

    They are those that a screening uses: an ephemeris's own, or else the one that is assumed.

    Args:
        catalog: A `Catalog`, or anything that `read_catalog` takes.
        ids: Catalogue numbers, or names or designators that each fit one object.
        times: In UTC unless they say otherwise. They broadcast against `ids`, as in `states`.
        uncertainty: As in `screen`: "typical", a learned model or its file, or sigmas.

    Returns:
        An array `[n, 6, 6]` in km and km/s, or of the broadcast shape if that has more axes. As in
        a CDM, the velocity is inertial; fixed sigmas leave it zero. NaN where an object has no
        state or no covariance.

    Raises:
        OptionError: An id is not in the catalogue, or the shapes do not broadcast.
        InputError: The catalogue or the model cannot be read.

    Example:
        >>> catalog = orbsieve.synthetic_catalog(100)
        >>> days = ["2026-01-02", "2026-01-05"]
        >>> found = orbsieve.covariances(catalog, 7, days, uncertainty="typical")
        >>> found.shape, bool(found[1, 1, 1] > found[0, 1, 1])
        ((2, 6, 6), True)
    """
    model = None if uncertainty is None else uncertainty_model(uncertainty)
    loaded, indices, times_us, caveats = objects_and_times(catalog, ids, times)
    indices, times_us = np.atleast_1d(indices, times_us)
    states, ageing = states_teme(loaded, indices, times_us)
    exists = ~np.isnan(states[..., 0])
    indices, times_us = indices[exists], times_us[exists]
    sources = EventCovariances(loaded, model, indices[:, None], times_us, states[exists][:, None])
    rows, known = sources.complete, np.full((len(indices), 6, 6), np.nan)
    known[rows] = with_velocity(sources.ric(rows)[:, 0])
    if model:
        assumed = ~sources.given[:, 0]
        caveats += model_warnings(model, loaded, indices[assumed], times_us[assumed])
    elif lacking := len(known) - len(rows):
        caveats.append(
            f"{lacking:,} of {len(known):,} states have no covariance; name an uncertainty, such "
            "as 'typical', to assume one"
        )
    found = np.full((*exists.shape, 6, 6), np.nan)
    found[exists] = known
    issue_warnings(dict.fromkeys([*caveats, *ageing]))
    return found


def check_floor(floor_km: str | Sequence[float]) -> Sigmas:
    try:
        given = floor_km.split(",") if isinstance(floor_km, str) else floor_km
        radial, in_track, cross_track = map(float, given)
    except (TypeError, ValueError):
        raise OptionError(
            f"the floor must be three sigmas in km, R,I,C; not {floor_km!r}"
        ) from None
    for sigma_km in (radial, in_track, cross_track):
        check_number("the floor in km", sigma_km, GREATEST_KM.min())
    return radial, in_track, cross_track
