"""Covariances that are assumed, for objects whose data has none."""

import math
import os
import re
from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol, Union

import numpy as np
import polars as pl

from orbsieve.catalog.model import Catalog
from orbsieve.support.arrays import Floats, Ints
from orbsieve.support.errors import OptionError
from orbsieve.support.times import DAY_US

if TYPE_CHECKING:
    from orbsieve.risk.uncertainty.learned.model import LearnedUncertainty

Sigmas = tuple[float, float, float]
Uncertainty = Union[str, PathLike[str], Sequence[float], "LearnedUncertainty"]
"""A model as users give it: by name, as a file, as sigmas, or as it was learned."""

MAX_SIGMA_KM = 10_000.0


class UncertaintyModel(Protocol):
    @property
    def label(self) -> str:
        """For a table's `covariance_1` and `covariance_2`."""

    @property
    def greatest_age_days(self) -> float:
        """Of an element set; the errors of an older one are extrapolated."""

    @property
    def follows_orbit(self) -> bool:
        """Whether its errors are ones of the orbit, and not of the position alone."""

    def sigmas_km(self, catalog: Catalog, indices: Ints, times_us: Ints) -> Floats:
        """Radial at the node and the apex, in-track, and cross-track likewise, along a new axis.

        None shrinks with the distance in time from the epoch.
        """

    def ric(self, sigmas_km: Floats, states_teme: Floats) -> Floats:
        """The covariances for those sigmas: 6 × 6, or 3 × 3 if of the position alone."""

    def manoeuvres(self, catalog: Catalog, indices: Ints) -> pl.Series:
        """Whether each object does; null if that is not known."""

    def warnings(self, catalog: Catalog, first_us: int, last_us: int) -> Iterator[str]:
        """What to tell whoever uses it for these objects between two times."""


class FixedSigmas(NamedTuple):
    """Independent radial, in-track and cross-track errors that grow in line with the data's age."""

    name: str
    at_epoch_km: Sigmas
    growth_km_day: Sigmas = (0.0, 0.0, 0.0)
    greatest_age_days: float = math.inf
    follows_orbit: bool = False

    @property
    def label(self) -> str:
        return f"assumed:{self.name}"

    def __str__(self) -> str:
        text = f"sigmas of {_listed(self.at_epoch_km)} km radial, in-track and cross-track"
        if any(self.growth_km_day):
            text += f", growing by {_listed(self.growth_km_day)} km a day"
        return f"{self.name} ({text})"

    def sigmas_km(self, catalog: Catalog, indices: Ints, times_us: Ints) -> Floats:
        at_epoch_km, growth = np.repeat([self.at_epoch_km, self.growth_km_day], (2, 1, 2), axis=1)
        if not growth.any():
            return np.tile(at_epoch_km, (*np.broadcast_shapes(indices.shape, times_us.shape), 1))
        ages_days = np.abs(times_us - catalog.epochs_at(indices, times_us)) / DAY_US
        return np.asarray(ages_days[..., None] * growth + at_epoch_km)

    def ric(self, sigmas_km: Floats, states_teme: Floats) -> Floats:
        matrices = np.zeros((*sigmas_km.shape[:-1], 3, 3))
        for axis in range(3):
            matrices[..., axis, axis] = sigmas_km[..., 1 + axis] ** 2
        return matrices

    def manoeuvres(self, catalog: Catalog, indices: Ints) -> pl.Series:
        return pl.repeat(None, len(indices), dtype=pl.Boolean, eager=True)

    def warnings(self, catalog: Catalog, first_us: int, last_us: int) -> Iterator[str]:
        return iter(())


# The ellipsoid that CelesTrak's SOCRATES gives to every object.
SOCRATES = FixedSigmas("socrates", (0.1, 0.3, 0.1))


def uncertainty_model(given: Uncertainty) -> UncertaintyModel:
    """By name, from a file, or the user's own: `R,I,C` in km, and optionally their daily growth."""
    name = given.strip().lower() if isinstance(given, str) else None
    if name == SOCRATES.name:
        return SOCRATES
    # Imported here, as a screening without a model should not wait for kernels.
    from orbsieve.risk.uncertainty.learned import file, model

    if isinstance(given, model.LearnedUncertainty):
        return given
    if name == file.TYPICAL:
        return file.typical()
    if isinstance(given, PathLike) or (isinstance(given, str) and _names_a_file(given)):
        return file.read_model(Path(given))
    return _custom(given)


def _names_a_file(text: str) -> bool:
    return bool(re.search(r"(?i)\.json|[/\\]", text)) or os.path.isfile(text)  # noqa: PTH113


def _custom(text: str | Sequence[float]) -> FixedSigmas:
    try:
        numbers = list(map(float, re.split(r"\s*,\s*", text) if isinstance(text, str) else text))
    except (TypeError, ValueError):
        numbers = []
    if len(numbers) not in (3, 6):
        raise OptionError(
            "the uncertainty must be typical or socrates, a model's file, or sigmas in km as "
            f"R,I,C or R,I,C,R/day,I/day,C/day; not {text!r}"
        )
    if not all(math.isfinite(n) and 0 <= n <= MAX_SIGMA_KM for n in numbers) or 0 in numbers[:3]:
        raise OptionError(
            f"the uncertainty's sigmas must be above 0, their growth 0 or more, and all at most "
            f"{MAX_SIGMA_KM:,g} km; not {text!r}"
        )
    r, i, c, r_day, i_day, c_day = [*numbers, 0.0, 0.0, 0.0][:6]
    return FixedSigmas("custom", (r, i, c), (r_day, i_day, c_day))


def _listed(sigmas: Sigmas) -> str:
    return ", ".join(f"{sigma:g}" for sigma in sigmas)
