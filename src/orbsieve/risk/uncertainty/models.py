"""Covariances that are assumed, for objects whose data has none."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orbsieve.support.arrays import Floats
from orbsieve.support.errors import OptionError

Sigmas = tuple[float, float, float]
MAX_SIGMA_KM = 10_000.0


class UncertaintyModel(NamedTuple):
    """Independent radial, in-track and cross-track errors that grow in line with the data's age."""

    name: str
    sigmas_km: Sigmas
    growth_km_day: Sigmas = (0.0, 0.0, 0.0)

    @property
    def label(self) -> str:
        return f"assumed:{self.name}"

    def __str__(self) -> str:
        text = f"sigmas of {_listed(self.sigmas_km)} km radial, in-track and cross-track"
        if any(self.growth_km_day):
            text += f", growing by {_listed(self.growth_km_day)} km a day"
        return f"{self.name} ({text})"

    def variances_km2(self, ages_days: Floats) -> Floats:
        """Along the three axes, which make a new last dimension."""
        if not any(self.growth_km_day):
            return np.broadcast_to(np.square(self.sigmas_km), (*ages_days.shape, 3))
        return np.square(np.abs(ages_days)[..., None] * self.growth_km_day + self.sigmas_km)


MODELS = {
    # The ellipsoid that CelesTrak's SOCRATES gives to every object.
    "socrates": UncertaintyModel("socrates", (0.1, 0.3, 0.1)),
}


def uncertainty_model(text: str | Sequence[float]) -> UncertaintyModel:
    """A model by name, or the user's own: `R,I,C` in km, and optionally their growth per day."""
    if isinstance(text, str) and (model := MODELS.get(text.strip().lower())):
        return model
    try:
        numbers = list(map(float, re.split(r"\s*,\s*", text) if isinstance(text, str) else text))
    except (TypeError, ValueError):
        numbers = []
    if len(numbers) not in (3, 6):
        raise OptionError(
            f"the uncertainty must be {' or '.join(MODELS)}, or sigmas in km as R,I,C or "
            f"R,I,C,R/day,I/day,C/day; not {text!r}"
        )
    if not all(math.isfinite(n) and 0 <= n <= MAX_SIGMA_KM for n in numbers) or 0 in numbers[:3]:
        raise OptionError(
            f"the uncertainty's sigmas must be above 0, their growth 0 or more, and all at most "
            f"{MAX_SIGMA_KM:,g} km; not {text!r}"
        )
    r, i, c, r_day, i_day, c_day = [*numbers, 0.0, 0.0, 0.0][:6]
    return UncertaintyModel("custom", (r, i, c), (r_day, i_day, c_day))


def _listed(sigmas: Sigmas) -> str:
    return ", ".join(f"{sigma:g}" for sigma in sigmas)
