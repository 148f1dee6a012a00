"""Every object's volume, as the region that a job screens."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orbsieve.filters.chain.reach import Cylinder, Reach
from orbsieve.paths.model import Arcs
from orbsieve.screening.volumes.clipping import clip
from orbsieve.screening.volumes.volume import Shape, farthest_km
from orbsieve.support.arrays import Bools, Floats, Records
from orbsieve.trajectory.motion import Motion


@dataclass(frozen=True, eq=False)
class Volumes:
    """An encounter counts if either object enters the other's volume."""

    half_axes_km: Floats  # by object; zero for one that has no volume
    shape: Shape

    @classmethod
    def around(cls, primary: Bools | None, half_axes_km: Floats, shape: Shape) -> "Volumes":
        """Around the primaries, or around every object if none is named."""
        centres = True if primary is None else primary[:, np.newaxis]
        return cls(np.ascontiguousarray(half_axes_km * centres, float), shape)

    @property
    def key(self) -> str:
        return f"{self.shape} {hashlib.sha256(self.half_axes_km.tobytes()).hexdigest()}"

    def reach(self, arcs: Arcs, least_km: Floats) -> Reach:
        shares = Cylinder(*self._shares[:, arcs.object])
        return shares.reach(least_km, self._radii_km.max(initial=0.0))

    def thresholds_km(self, pairs: Records) -> Floats:
        larger_km: Floats = np.maximum(
            *(self._radii_km[pairs[side]] for side in ("first", "second"))
        )
        return larger_km

    def keep(self, motion: Motion, encounters: Records) -> Records:
        return clip(motion, self.half_axes_km, self.shape == "box", encounters)

    @cached_property
    def _radii_km(self) -> Floats:
        return farthest_km(self.half_axes_km, self.shape)

    @cached_property
    def _shares(self) -> Floats:
        """Any two add up to the larger volume: each has half the usual size, and its own excess.

        That holds whatever counts as usual. The median makes the sum exact for the most pairs.
        """
        horizontal_km = farthest_km(self.half_axes_km[:, 1:], self.shape)
        sizes = np.array([self.half_axes_km[:, 0], horizontal_km, horizontal_km**2])
        given = sizes[:, horizontal_km > 0]
        usual = np.median(given, axis=1, keepdims=True) if given.size else 0.0
        return np.maximum(sizes, usual) - usual / 2  # type: ignore[no-any-return]
