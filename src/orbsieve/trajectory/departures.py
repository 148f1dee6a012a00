"""How far objects stray from the element set in force at the start, as their later sets tell."""

import numpy as np

from orbsieve.catalog.caveats import NOTABLE_KM, distance, object_name
from orbsieve.catalog.model import Catalog
from orbsieve.support.times import Window
from orbsieve.trajectory.trajectories import Trajectories

_NAMED = 5


def departure_warning(catalog: Catalog, window: Window, user: str) -> str | None:
    """What to say of a `user`, such as a propagator, that knows only the state at the start."""
    if not catalog.timeline.has_changes:
        return None
    trajectories = Trajectories.of(catalog.take(np.arange(len(catalog.elements))), window)
    if trajectories.legs is None or trajectories.turns is None:
        return None
    objects, from_s, to_s = trajectories.turns
    later = np.flatnonzero((from_s > 0) & (from_s < window.duration_s))
    first = trajectories.timeline.legs_at(objects[later], window.start_us)
    times_s = np.minimum(to_s[later], window.duration_s)
    used, unused = (trajectories.legs.states_within_spans(k, times_s) for k in (first, later))
    # Where only the set that is used has come to an end, the object is lost altogether.
    apart_km = np.nan_to_num(np.linalg.norm((unused - used)[:, :3], axis=1), nan=np.inf)
    greatest_km = np.zeros(len(trajectories))
    np.maximum.at(greatest_km, objects[later], np.where(np.isnan(unused[:, 0]), 0, apart_km))
    if not (count := np.count_nonzero(greatest_km > NOTABLE_KM)):
        return None
    worst = np.argsort(-greatest_km, kind="stable")[: min(count, _NAMED)]
    named = [
        f"{object_name(id, name)} ({distance(km) if km < np.inf else 'outlives it'})"
        for (id, name, *_), km in zip(
            catalog.objects[worst].rows(), greatest_km[worst], strict=True
        )
    ]
    more = f" and {count - _NAMED:,} more" if count > _NAMED else ""
    return (
        f"{user} starts from the element set in force at the window's start and uses no other, "
        f"but later sets put objects elsewhere: {', '.join(named)}{more}"
    )
