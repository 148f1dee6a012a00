"""Errors in the mutual node's argument of latitude at the window's two ends (section 5.3.1)."""

from typing import NamedTuple

import numpy as np

from orbsieve.filters.orbit_path.exact import mutual_nodes
from orbsieve.paths.zonal.buffers import ANGULAR_SHAPE, MUTUAL_EDGES_DEG
from orbsieve.study.sample import Sample
from orbsieve.study.tally import Histogram
from orbsieve.study.truth import argument_of_latitude
from orbsieve.support.arrays import Floats, Ints

STEP_DEG = 1e-4


class NodeErrors(NamedTuple):
    objects: Ints  # [object, pair]
    mutual_deg: Floats  # [end, pair]
    error_deg: Floats  # [end, object, pair]


def node_errors(sample: Sample, first: Ints, second: Ints) -> NodeErrors:
    """The theory's node against that of the two osculating planes."""
    ends_s = np.array([[0.0], [sample.window.duration_s]])
    *predicted, mutual = mutual_nodes(sample.orbits.take(first), sample.orbits.take(second), ends_s)
    true = []
    for axes in (sample.truth.planes[:, 0], sample.truth.planes[:, -1]):
        planes = axes[first], axes[second]
        node = np.cross(planes[0][:, 2], planes[1][:, 2])
        true.append([argument_of_latitude(plane, node) for plane in planes])
    error_deg: Floats = abs((np.degrees(np.stack(predicted, axis=1) - true) + 180) % 360 - 180)
    return NodeErrors(np.array([first, second]), np.degrees(mutual), error_deg)


class NodeTally:
    """The errors' distribution at each end, and each object's worst by mutual inclination."""

    def __init__(self, objects: int) -> None:
        self.histograms = Histogram(STEP_DEG), Histogram(STEP_DEG)
        self.worst_deg = np.full((2, objects, ANGULAR_SHAPE[0]), -np.inf)  # [end, object, cell]

    def add(self, errors: NodeErrors) -> None:
        for end, histogram in enumerate(self.histograms):
            histogram.add(errors.error_deg[end])
            cells = np.searchsorted(MUTUAL_EDGES_DEG, errors.mutual_deg[end])
            places = (errors.objects * ANGULAR_SHAPE[0] + cells).ravel()
            np.maximum.at(self.worst_deg[end].ravel(), places, errors.error_deg[end].ravel())
