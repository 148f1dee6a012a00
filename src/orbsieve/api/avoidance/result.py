"""What `avoid` gives back, and the files that can be made of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from orbsieve import __version__
from orbsieve.api.ephemeris import EphemerisFormat, check_format
from orbsieve.api.states import Frame, frame_warnings
from orbsieve.earth.frames import check_frame
from orbsieve.operations.avoidance.answers import BURNS, EVENTS, TIME, Answer, Trial
from orbsieve.operations.avoidance.burns import Limits
from orbsieve.output import itc
from orbsieve.output.avoidance.text import describe_limits, ephemeris_comments
from orbsieve.output.oem import write_oem
from orbsieve.output.summary_text import counted
from orbsieve.output.tables import FORMAT_VERSION, VERSION_KEY, json_ready, write_json, write_table
from orbsieve.support.errors import OptionError
from orbsieve.support.notes import issue_warnings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NO_BURN = "none"


@dataclass(frozen=True, eq=False, repr=False)
class Avoidance:
    """The answer of `avoid`.

    Attributes:
        burns: A row for each offered burn; where there is none, one that says why.
        summary: The settings and the warnings, ready for JSON.

    Example:
        >>> catalog = orbsieve.synthetic_catalog(2000)
        >>> found = orbsieve.screen(catalog, days=1, uncertainty="socrates", sort="probability")
        >>> plan = orbsieve.avoid(catalog, found.events["id_1"][0], days=1, uncertainty="socrates")
        >>> plan.write("burns.csv")
        >>> plan.write_report("plan.html")
        >>> plan.write_ephemeris("burn.oem").name
        'burn.oem'
        >>> plan.plot().figure.savefig("trade-space.png")
    """

    burns: pl.DataFrame
    summary: dict[str, Any]
    _answers: Sequence[Answer]

    @classmethod
    def of(
        cls,
        answers: Sequence[Answer],
        limits: Limits,
        settings: Mapping[str, object],
        warnings: Sequence[str],
        **more: object,
    ) -> "Avoidance":
        burns = pl.DataFrame([row for each in answers for row in each.rows()], BURNS)
        summary = {
            VERSION_KEY: FORMAT_VERSION,
            "orbsieve_version": __version__,
            "settings": {**describe_limits(limits), **settings},
            "study": bool(burns["study"].any()),
            "warnings": list(dict.fromkeys(warnings)),
            **more,
        }
        return cls(burns, json_ready(summary), answers)

    def __repr__(self) -> str:
        statuses = self.burns["status"].unique(maintain_order=True)
        return (
            f"<Avoidance: {counted(self.burns['dv_m_s'].count(), 'burn')} offered "
            f"({', '.join(statuses)}), {counted(len(self.summary['warnings']), 'warning')}>"
        )

    @cached_property
    def rejected(self) -> pl.DataFrame:
        """Burns that were screened and would cause another event, with the columns of `burns`."""
        return pl.DataFrame([row for each in self._answers for row in each.rejected_rows()], BURNS)

    @cached_property
    def events(self) -> pl.DataFrame:
        """What the full screenings found, by `choice`: "none" is without a burn."""
        schema = pl.Schema({"choice": pl.String(), **EVENTS, "new": pl.Boolean()})
        parts = [schema.to_frame()]
        for answer in self._answers:
            if answer.events is not None:
                found = [(_NO_BURN, answer.events.with_columns(new=False))]
                found += [
                    (t.choice, t.events)
                    for t in (*answer.offers, *answer.rejected)
                    if t.events is not None
                ]
                parts += [
                    table.with_columns(choice=pl.lit(name)).select(*schema).sort("tca")
                    for name, table in found
                ]
        return pl.concat(parts)

    def trade_space(self, message: int = 0) -> pl.DataFrame:
        """The map behind `plot`, which is from the linear model and promises nothing.

        Args:
            message: Of several CDMs, the place of one in `burns`.

        Returns:
            For a grid of `burn_time` and `dv_m_s`, which is below zero against the motion: the
            highest `pc`, and the `id_2` and the rough `tca` of the event that has it.

        Raises:
            OptionError: No burn was sought, so there is no map.
        """
        times_us, dv_km_s, pc, others, tcas_us, *_ = self._answer(message).trade_space
        columns = {
            "burn_time": pl.Series(times_us.repeat(len(dv_km_s))).cast(TIME),
            "dv_m_s": np.tile(1000 * dv_km_s, len(times_us)),
            "pc": pc.ravel(),
            "id_2": others.ravel(),
            "tca": pl.Series(tcas_us.ravel()).cast(TIME),
        }
        return pl.DataFrame(columns).drop_nans("pc")

    def plot(self, message: int = 0, axes: "Axes | None" = None) -> "Axes":
        """Draw Δv against burn time, coloured by the highest probability.

        It needs the `plots` extra.

        Args:
            message: Of several CDMs, the place of one in `burns`.
            axes: Matplotlib's, to draw in. By default those of a new figure.

        Raises:
            OptionError: No burn was sought, so there is no map.
        """
        from orbsieve.output.avoidance.chart import Chart
        from orbsieve.output.avoidance.plot import draw_chart

        return draw_chart(Chart(self._answer(message), self.summary["settings"]), axes)

    def write(self, path: str | PathLike[str]) -> None:
        """`burns` as CSV, Parquet or JSON, by the path's suffix."""
        write_table(self.burns, Path(path))

    def write_summary(self, path: str | PathLike[str]) -> None:
        write_json(self.summary, Path(path))

    def write_report(self, path: str | PathLike[str]) -> None:
        """One HTML page that works offline."""
        from orbsieve.output.avoidance.page import write_page

        write_page(self._answers, self.summary, Path(path))

    def write_ephemeris(
        self,
        path: str | PathLike[str],
        choice: str = "least",
        *,
        frame: Frame = "EME2000",
        format: EphemerisFormat | None = None,
    ) -> Path:
        """Write the path that was screened for an offered burn, with its covariances.

        Args:
            path: The file. As for `orbsieve.write_ephemeris`, its name decides the format.
            choice: That of a row of `burns`.
            frame: That of the states.
            format: "oem", "oem-xml" or "itc".

        Returns:
            The path of the file.

        Raises:
            OptionError: No such burn is offered, or it comes from a CDM alone.
        """
        output, axes = Path(path), check_frame(frame)
        kind, offer = check_format(format, output, axes), self._offer(choice)
        if offer.path is None:
            raise OptionError("a CDM has no trajectory to add a burn to; give a primary's plan")
        caveats = frame_warnings(axes)
        if kind == "itc":
            output = output / itc.itc_file_name(offer.path) if output.is_dir() else output
            origin = "orbsieve" + "-study-no-basis-for-a-manoeuvre" * self.summary["study"]
            caveats += itc.write_itc(offer.path, output, origin)
        else:
            comments = ephemeris_comments(offer, self._answers[0], self.summary)
            write_oem(offer.path, axes, output, xml=kind == "oem-xml", comments=comments)
        issue_warnings(caveats)
        return output

    def _offer(self, choice: str) -> Trial:
        offers = {offer.choice: offer for answer in self._answers for offer in answer.offers}
        if not offers:
            raise OptionError(f"no burn is offered: {self.burns['status'][0]}")
        if choice not in offers:
            raise OptionError(f"the choice must be one of {', '.join(offers)}, not {choice!r}")
        return offers[choice]

    def _answer(self, message: int) -> Answer:
        count = len(self._answers)
        if (
            isinstance(message, bool)
            or not isinstance(message, Integral)
            or not 0 <= message < count
        ):
            raise OptionError(f"message must be a whole number from 0 to {count - 1}")
        return self._answers[message]
