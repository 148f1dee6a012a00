"""`moid` and `estimate_moid`: how close two paths come, regardless of phasing."""

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from orbsieve.api.arguments import Duration, Instant, check_choice
from orbsieve.api.inputs import choose_window, load_catalog, load_inputs
from orbsieve.api.states import only_index
from orbsieve.catalog.model import Catalog, indices_of
from orbsieve.catalog.read import Source
from orbsieve.output.summary_text import reading_warnings
from orbsieve.study.moid import Moid, estimate_moids, measure_moid
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.errors import OptionError
from orbsieve.support.notes import issue_warnings
from orbsieve.trajectory.numerical.propagate import numerical_catalog, start_states

Propagator = Literal["sgp4", "numerical"]


def moid(
    catalog: Source,
    id_1: int | str,
    id_2: int | str,
    start: Instant | None = None,
    days: Duration = 5,
    *,
    propagator: Propagator = "sgp4",
    strict: bool = False,
) -> Moid:
    """The least distance between two objects' paths: estimated, true and Keplerian.

    The result's warnings are also issued as Python warnings.

    Args:
        catalog: A `Catalog`, or anything that `read_catalog` takes.
        id_1: A catalogue number, or a name or designator that fits one object.
        id_2: The same for the other object.
        start: As for `screen`.
        days: The length of the window, as a number or a `timedelta`.
        propagator: "numerical" integrates a force model from SGP4's states at the start.
        strict: Stop at a bad record instead of skipping it.

    Returns:
        The three distances over the window, regardless of phasing.

    Raises:
        OptionError: An object is unknown, or both are the same.
        InputError: An object has no path in the window.

    Example:
        >>> found = orbsieve.moid(orbsieve.synthetic_catalog(100), 1, 2, days=0.5)
        >>> found.true_km > 0
        True
    """
    check_choice("propagator", propagator, ("sgp4", "numerical"))
    catalog, _, window = load_inputs(catalog, start, days, strict=strict)
    indices = only_index(catalog, id_1), only_index(catalog, id_2)
    if indices[0] == indices[1]:
        raise OptionError(f"{id_1} and {id_2} are the same object; a MOID needs two")
    pair = catalog.take(indices)
    states, aged = start_states(pair, window), pair.age_warning(window)
    if propagator == "numerical":
        pair = numerical_catalog(pair, window)
    found = measure_moid(pair, states, window, propagator)
    first, second = catalog.ids[list(indices)].tolist()
    warnings = (*reading_warnings(catalog), *filter(None, [aged]), *found.warnings)
    issue_warnings(warnings)
    return replace(found, id_1=first, id_2=second, warnings=warnings)


def estimate_moid(
    catalog: Source,
    ids_1: ArrayLike,
    ids_2: ArrayLike,
    start: Instant | None = None,
    days: Duration = 5,
) -> Floats:
    """The `estimate_km` of `moid` for arrays of catalogue numbers, which broadcast.

    Args:
        catalog: A `Catalog`, or anything that `read_catalog` takes.
        ids_1: Catalogue numbers.
        ids_2: Those of the other objects.
        start: As for `screen`.
        days: The length of the window, as a number or a `timedelta`.

    Returns:
        Distances in km; NaN for a pair that is nearly coplanar or outside the theory's domain.

    Raises:
        OptionError: An id is not in the catalogue, or the shapes do not broadcast.

    Example:
        >>> orbsieve.estimate_moid(orbsieve.synthetic_catalog(100), 1, [2, 3, 4]).shape
        (3,)
    """
    catalog = load_catalog(catalog)
    window = choose_window(catalog, start, days)
    issue_warnings([*reading_warnings(catalog), *filter(None, [catalog.age_warning(window)])])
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


def _indices(catalog: Catalog, ids: ArrayLike) -> Ints:
    wanted = np.asarray(ids)
    if wanted.size and wanted.dtype.kind not in "iu":
        raise OptionError(f"ids must be whole numbers, not {wanted.ravel().tolist()[0]!r}")
    indices = indices_of(catalog.ids, wanted)
    if len(unknown := np.extract(indices < 0, wanted)):
        raise OptionError(f"object {unknown[0]} is not in the catalogue")
    return indices
