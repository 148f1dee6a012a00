"""The objects of which a probability below the target says nothing, for being so uncertain."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from orbsieve.catalog.caveats import minute, object_name
from orbsieve.catalog.model import Catalog
from orbsieve.operations.avoidance.flight import apsides_km
from orbsieve.risk.assumptions import Assumptions
from orbsieve.risk.probable.region import Probable
from orbsieve.risk.probable.unjudged import unjudged
from orbsieve.support.arrays import Floats
from orbsieve.support.times import to_us
from orbsieve.trajectory.trajectories import Trajectories

NEIGHBOURING_KM = 25.0  # between two objects' ranges of height

_NAMED = 3
_SAMPLES = 8  # of each object's orbit


class BlindSpots(NamedTuple):
    """As the rows of a screening's `unjudged`."""

    own: dict[str, Any] | None
    others: list[dict[str, Any]]  # at the satellite's heights
    without_covariance: int  # of all the other objects

    def notes(self) -> Iterator[str]:
        thin = "even a direct hit may stay below the target"
        if self.own:
            first, last = (minute(to_us(self.own[end])) for end in ("from", "to"))
            yield f"the satellite's own position is too uncertain from {first} to {last}: {thin}"
        if self.others:
            names = ", ".join(object_name(row["id"], row["name"]) for row in self.others[:_NAMED])
            yield (
                f"of the objects at its height, {len(self.others):,} cannot be judged for some of "
                f"the window, and {'is' if len(self.others) == 1 else 'are'} not cleared: {thin} "
                f"({names}{'; the summary lists all as `unjudged`' * (len(self.others) > _NAMED)})"
            )
        if self.without_covariance:
            yield (
                f"for want of a covariance, pc_max stands in for the probability with "
                f"{self.without_covariance:,} of the objects"
            )


def blind_spots(
    catalog: Catalog, trajectories: Trajectories, assumptions: Assumptions, target_pc: float
) -> BlindSpots:
    """The satellite is the catalogue's last object."""
    model, window, own = assumptions.uncertainty, trajectories.window, len(catalog) - 1
    known = np.full(len(catalog), model is not None)
    known[len(catalog.elements) :] |= [each.has_covariance for each in catalog.ephemerides]
    if not known[own]:
        return BlindSpots(None, [], own)
    radii_km = assumptions.sizes(catalog)["radius_m"].to_numpy() / 1000
    followed = catalog.following(trajectories.timeline)
    region = Probable(followed, window, model, radii_km, target_pc, threshold_km=0.0)
    lost = [each for each in unjudged(region, trajectories) if known[each[0]]]
    low_km, high_km = _heights_km(trajectories, [own, *(index for index, _, _ in lost)])
    apart = (low_km > high_km[0] + NEIGHBOURING_KM) | (high_km < low_km[0] - NEIGHBOURING_KM)
    ids, names = catalog.ids.tolist(), catalog.objects["name"].to_list()
    rows = {
        index: {
            "id": ids[index],
            "name": names[index],
            "from": window.at(from_s),
            "to": window.at(to_s),
        }
        for (index, from_s, to_s), is_apart in zip(lost, apart[1:], strict=True)
        if not is_apart
    }
    return BlindSpots(rows.pop(own, None), list(rows.values()), int((~known).sum()))


def _heights_km(trajectories: Trajectories, indices: list[int]) -> tuple[Floats, Floats]:
    """The least perigee and the greatest apogee, from the Earth's centre; NaN without a state."""
    times_s = np.linspace(0, trajectories.window.duration_s, _SAMPLES)
    states = trajectories.states(np.array(indices)[:, None], times_s).reshape(-1, 6)
    perigees_km, apogees_km = (each.reshape(len(indices), -1) for each in apsides_km(states))
    return np.fmin.reduce(perigees_km, axis=1), np.fmax.reduce(apogees_km, axis=1)
