"""`moid` and `estimate_moid`: how close two paths come, wherever the objects are on them."""

from dataclasses import replace
from datetime import datetime
from typing import Any, Literal
from warnings import warn

import numpy as np
from numpy.typing import ArrayLike

from orbsieve.api.arguments import check_choice
from orbsieve.api.inputs import choose_window
from orbsieve.catalog.model import Catalog, indices_of
from orbsieve.catalog.read import read_catalog
from orbsieve.catalog.select import select
from orbsieve.study.moid import Moid, estimate_moids, measure_moid
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.errors import OptionError
from orbsieve.support.times import Window
from orbsieve.trajectory.numerical.propagate import numerical_catalog, start_states

Propagator = Literal["sgp4", "numerical"]


def moid(
    catalog: Any,
    id_1: int | str,
    id_2: int | str,
    start: str | datetime | None = None,
    days: float = 5,
    *,
    propagator: Propagator = "sgp4",
) -> Moid:
    """The least distance between two objects' paths: estimated, true and Keplerian.

    The result's warnings are also issued as Python warnings.

    Args:
        catalog: A `Catalog`, or anything that `read_catalog` takes.
        id_1: A catalogue number, or a name or designator that fits one object.
        id_2: The same for the other object.
        start: An ISO time or a datetime (UTC unless it says otherwise), or "now". By default,
            the hour in which the catalogue was current.
        days: The length of the window.
        propagator: "numerical" integrates a force model from SGP4's states at the start.
    """
    check_choice("propagator", propagator, ("sgp4", "numerical"))
    catalog = catalog if isinstance(catalog, Catalog) else read_catalog(catalog)
    result = run_moid(catalog, id_1, id_2, choose_window(catalog, start, days), propagator)
    for warning in result.warnings:
        warn(warning, stacklevel=2)
    return result


def estimate_moid(
    catalog: Any,
    ids_1: ArrayLike,
    ids_2: ArrayLike,
    start: str | datetime | None = None,
    days: float = 5,
) -> Floats:
    """The `estimate_km` of `moid` for arrays of catalogue numbers, which broadcast.

    It is NaN for a pair that is nearly coplanar or has an object outside the theory's domain.
    """
    catalog = catalog if isinstance(catalog, Catalog) else read_catalog(catalog)
    window = choose_window(catalog, start, days)
    indices = [_indices(catalog, ids) for ids in (ids_1, ids_2)]
    used = np.zeros(len(catalog), bool)
    used[indices[0]] = used[indices[1]] = True
    try:
        first, second = np.broadcast_arrays(*((np.cumsum(used) - 1)[index] for index in indices))
    except ValueError:
        shapes = " and ".join(str(np.shape(index)) for index in indices)
        raise OptionError(f"arrays of ids with the shapes {shapes} do not make pairs") from None
    if not first.size:
        return np.empty(first.shape)
    states = start_states(catalog.take(used), window)
    return estimate_moids(states, first.ravel(), second.ravel(), window).reshape(first.shape)


def run_moid(
    catalog: Catalog, id_1: int | str, id_2: int | str, window: Window, propagator: Propagator
) -> Moid:
    indices = _index(catalog, id_1), _index(catalog, id_2)
    if indices[0] == indices[1]:
        raise OptionError(f"{id_1} and {id_2} are the same object; a MOID needs two")
    pair = catalog.take(indices)
    states, aged = start_states(pair, window), pair.age_warning(window)
    if propagator == "numerical":
        pair = numerical_catalog(pair, window)
    found = measure_moid(pair, states, window, propagator)
    first, second = catalog.ids[list(indices)].tolist()
    warnings = (*filter(None, [aged]), *found.warnings)
    return replace(found, id_1=first, id_2=second, warnings=warnings)


def _index(catalog: Catalog, name: int | str) -> int:
    found = np.flatnonzero(select(catalog, name))
    if len(found) > 1:
        raise OptionError(f"'{name}' names {len(found):,} objects; give a catalogue number")
    return int(found[0])


def _indices(catalog: Catalog, ids: ArrayLike) -> Ints:
    wanted = np.asarray(ids)
    if wanted.size and wanted.dtype.kind not in "iu":
        raise OptionError(f"ids must be whole numbers, not {wanted.ravel().tolist()[0]!r}")
    indices = indices_of(catalog.ids, wanted)
    if len(unknown := np.extract(indices < 0, wanted)):
        raise OptionError(f"object {unknown[0]} is not in the catalogue")
    return indices
