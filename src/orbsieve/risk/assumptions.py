"""What a probability needs that a catalogue does not say: sizes, and perhaps uncertainties."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from os import PathLike
from pathlib import Path

import polars as pl

from orbsieve.catalog.model import Catalog
from orbsieve.ccsds.cdm.radius import radius_fault
from orbsieve.risk.sizes import DEFAULTS, default_radius_m, read_radii
from orbsieve.risk.uncertainty.models import UncertaintyModel, uncertainty_model
from orbsieve.support.arrays import Floats
from orbsieve.support.errors import OptionError


@dataclass(frozen=True)
class Assumptions:
    hbr_m: float | None = None  # of a pair; an object that is not in `radii_m` has half of it
    radii_m: Mapping[int, float] = field(default_factory=dict)  # of single objects, by id
    uncertainty: UncertaintyModel | None = None

    @classmethod
    def of(
        cls,
        hbr_m: float | None = None,
        radii: str | PathLike[str] | Mapping[int, float] | None = None,
        uncertainty: str | None = None,
    ) -> "Assumptions":
        """From the user's options, which are checked; `radii` is a file or a mapping."""
        return cls(
            None if hbr_m is None else check_radius("the hard-body radius", hbr_m),
            {} if radii is None else _radii_m(radii),
            None if uncertainty is None else uncertainty_model(uncertainty),
        )

    def object_radii_m(self, catalog: Catalog) -> Floats:
        """By index."""
        radius = pl.lit(self.hbr_m / 2) if self.hbr_m else default_radius_m(pl.col("name"))
        if self.radii_m:
            radius = pl.col("id").replace_strict(self.radii_m, default=radius)
        return catalog.objects.with_columns(radius_m=radius)["radius_m"].to_numpy()

    def describe(self) -> dict[str, str]:
        """In words, for a summary."""
        radii = f"{self.hbr_m:g} m for a pair" if self.hbr_m else DEFAULTS
        if self.radii_m:
            radii = f"given for {len(self.radii_m):,} of the objects; otherwise {radii}"
        uncertainty = f"assumed: {self.uncertainty}" if self.uncertainty else "none assumed"
        return {"hard_body_radii": radii, "uncertainty": uncertainty}


def check_radius(name: str, radius_m: object) -> float:
    if isinstance(radius_m, bool) or not isinstance(radius_m, Real):
        raise OptionError(f"{name} must be a number of metres, not {radius_m!r}")
    if fault := radius_fault(float(radius_m)):
        raise OptionError(f"{name} {fault}")
    return float(radius_m)


def _radii_m(radii: str | PathLike[str] | Mapping[int, float]) -> dict[int, float]:
    if isinstance(radii, str | PathLike):
        return read_radii(Path(radii))
    if not isinstance(radii, Mapping) or not all(isinstance(id, Integral) for id in radii):
        raise OptionError("radii must be a file, or a mapping from catalogue numbers to metres")
    return {int(id): check_radius(f"the radius of {id}", radius) for id, radius in radii.items()}
