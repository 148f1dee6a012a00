"""The greatest and the least sigmas of a slice's objects, for every hour and a half."""

from typing import NamedTuple

import numpy as np

from orbsieve.catalog.model import Catalog
from orbsieve.paths.model import Arcs
from orbsieve.risk.probable.tabulated import Tabulated, tabulated_sigmas_km
from orbsieve.risk.uncertainty.models import UncertaintyModel
from orbsieve.support.arrays import Floats, Ints, Singles
from orbsieve.trajectory.legs import OVERLAP_S

BIN_S = 5400.0


class Errors(NamedTuple):
    objects: Ints  # ascending
    edges_s: Floats  # of the bins, of which one lies beyond the arcs at each end
    assumed: tuple[Singles, Singles] | None
    follow_orbit: bool
    given: dict[int, Tabulated]  # by object, for the ephemerides that have covariances


def errors_of(
    arcs: Arcs, catalog: Catalog, model: UncertaintyModel | None, start_us: int
) -> Errors:
    """For arcs of the catalogue's objects, with times that count from `start_us`."""
    first, last = (arcs.bounds_s.min(), arcs.bounds_s.max()) if len(arcs) else (0.0, 0.0)
    edges_s = BIN_S * np.arange(first // BIN_S - 1, np.ceil(last / BIN_S) + 2)
    edges_us = start_us + np.rint(edges_s * 1e6).astype(np.int64)
    objects, listed = np.unique(arcs.object), len(catalog.elements)
    tables = {
        index: catalog.ephemerides[index - listed] for index in objects[objects >= listed].tolist()
    }
    return Errors(
        objects,
        edges_s,
        _assumed(model, catalog, objects, edges_us) if model else None,
        bool(model and model.follows_orbit),
        {
            index: tabulated_sigmas_km(table, edges_us)
            for index, table in tables.items()
            if table.has_covariance
        },
    )


def _assumed(
    model: UncertaintyModel, catalog: Catalog, objects: Ints, edges_us: Ints
) -> tuple[Singles, Singles]:
    """The greatest and the least `[object, bin, axis]`, over the sets in force and all phases.

    A sigma is monotone in the age, so its extremes lie at the ends of bins and legs, or at epochs.
    """
    at_edges = model.sigmas_km(catalog, objects[:, None], edges_us).astype(np.float32)
    early, late = at_edges[:, :-1], at_edges[:, 1:]
    most, least = np.maximum(early, late), np.minimum(early, late)
    timeline = catalog.timeline
    owners = np.tile(timeline.objects, 3)
    times_us = np.concatenate([timeline.from_us - 1, timeline.from_us, timeline.epochs_us])
    inside = (edges_us[0] <= times_us) & (times_us < edges_us[-1]) & np.isin(owners, objects)
    if inside.any():
        owners, times_us = owners[inside], times_us[inside]
        sigmas_km = model.sigmas_km(catalog, owners, times_us).astype(np.float32)
        for shift_us in (-2e6 * OVERLAP_S, 2e6 * OVERLAP_S):  # a change may be moved
            bins = np.searchsorted(edges_us[1:-1], times_us + shift_us, "right")
            np.maximum.at(most, (np.searchsorted(objects, owners), bins), sigmas_km)
            np.minimum.at(least, (np.searchsorted(objects, owners), bins), sigmas_km)
    at_node, at_apex = [0, 2, 3], [1, 2, 4]
    return (
        np.maximum(most[..., at_node], most[..., at_apex]),
        np.minimum(least[..., at_node], least[..., at_apex]),
    )
