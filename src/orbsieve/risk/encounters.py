"""From a screening's encounters to its assessed events, a batch at a time."""

from dataclasses import dataclass

import polars as pl

from orbsieve.catalog.model import Catalog
from orbsieve.risk.assess import assess
from orbsieve.risk.assumptions import Assumptions
from orbsieve.screening.events import describe
from orbsieve.screening.job import Job
from orbsieve.support.arrays import Records


@dataclass(frozen=True, eq=False)
class Assessor:
    """No row depends on which other encounters are in its batch."""

    catalog: Catalog
    job: Job
    assumptions: Assumptions
    in_volume: bool = False  # whether entries and exits are those of a volume within the threshold
    every_minimum: bool = False

    def events(self, encounters: Records, threads: int | None = None) -> pl.DataFrame:
        """A row for each whole encounter, in their order; or for each of its minima, by time."""
        described = describe(self.catalog, self.job, encounters, threads)
        return assess(*described, self.catalog, self.assumptions)
