"""What a probability needs that a catalogue does not say: sizes, and perhaps uncertainties."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from os import PathLike
from pathlib import Path

import polars as pl

from orbsieve.catalog.model import Catalog
from orbsieve.ccsds.cdm.radius import radius_fault
from orbsieve.risk.sizes.files import listed_sizes, read_sizes
from orbsieve.risk.sizes.objects import DEFAULTS, FROM_NASA, FROM_RCS, GIVEN, SIZES, object_sizes
from orbsieve.risk.uncertainty.models import Uncertainty, UncertaintyModel, uncertainty_model
from orbsieve.support.arrays import Ints
from orbsieve.support.errors import OptionError

RadiusSource = str | PathLike[str] | Mapping[int, float]
Radii = RadiusSource | Sequence[RadiusSource]

_ORIGINS = {GIVEN: "given", FROM_NASA: "from NASA's table", FROM_RCS: "from radar cross-sections"}


@dataclass(frozen=True, eq=False)
class Assumptions:
    hbr_m: float | None = None  # of a pair; an object without a radius of its own has half of it
    known_sizes: pl.DataFrame = field(default_factory=SIZES.to_frame)  # in order of precedence
    uncertainty: UncertaintyModel | None = None

    @classmethod
    def of(
        cls,
        hbr_m: float | None = None,
        radii: Radii | None = None,
        uncertainty: Uncertainty | None = None,
    ) -> "Assumptions":
        """From the user's options, which are checked; `radii` are files or mappings."""
        sources = radii if isinstance(radii, list | tuple) else [] if radii is None else [radii]
        return cls(
            None if hbr_m is None else check_radius("the hard-body radius", hbr_m),
            pl.concat([SIZES.to_frame(), *map(_sizes, sources)]),
            None if uncertainty is None else uncertainty_model(uncertainty),
        )

    @property
    def listed_ids(self) -> Ints:
        """Of the objects whose radii the user gave, as opposed to a published table."""
        sizes = self.known_sizes
        return sizes["id"].to_numpy().compress((sizes["source"] == GIVEN).to_numpy())

    def sizes(self, catalog: Catalog) -> pl.DataFrame:
        """The `object_sizes`, by index."""
        return object_sizes(catalog.objects["id", "name"], self.known_sizes, self.hbr_m)

    def describe(self) -> dict[str, str]:
        """In words, for a summary."""
        radii = f"{self.hbr_m:g} m for a pair" if self.hbr_m else DEFAULTS
        rows = self.known_sizes["source", "radius_m"].iter_rows()
        counts = Counter(source for source, radius_m in rows if radius_m is not None)
        if known := [f"{_ORIGINS[name]} for {count:,}" for name, count in counts.items()]:
            radii = f"{', '.join(known)} of the objects; otherwise {radii}"
        uncertainty = f"assumed: {self.uncertainty}" if self.uncertainty else "none assumed"
        return {"hard_body_radii": radii, "uncertainty": uncertainty}


def check_radius(name: str, radius_m: object) -> float:
    if isinstance(radius_m, bool) or not isinstance(radius_m, Real):
        raise OptionError(f"{name} must be a number of metres, not {radius_m!r}")
    if fault := radius_fault(float(radius_m)):
        raise OptionError(f"{name} {fault}")
    return float(radius_m)


def _sizes(radii: object) -> pl.DataFrame:
    if isinstance(radii, str | PathLike):
        return read_sizes(Path(radii))
    if not isinstance(radii, Mapping) or not all(isinstance(id, Integral) for id in radii):
        raise OptionError("radii must be files, or mappings from catalogue numbers to metres")
    named = ((int(id), f"the radius of {id}", radius) for id, radius in radii.items())
    return listed_sizes({id: check_radius(name, radius) for id, name, radius in named})
