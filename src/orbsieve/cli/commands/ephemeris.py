"""`orbsieve ephemeris`: one object's trajectory as an OEM."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from orbsieve.cli import options
from orbsieve.cli.terminal import (
    counted,
    note,
    note_compilation,
    short_time,
    warn,
)
from orbsieve.support.errors import OptionError
from orbsieve.support.times import DAY_S

if TYPE_CHECKING:
    from orbsieve.catalog.model import Catalog
    from orbsieve.trajectory.trajectories import Trajectories

STEP_S = (0.001, 86_400.0)
MAX_STATES = 2_000_000  # three weeks at a step of one second


def command(
    catalogs: options.Catalogs,
    wanted: Annotated[
        str, typer.Argument(metavar="ID", help="Catalogue number, designator or name.")
    ],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="The OEM: XML if .xml, else KVN."),
    ],
    frame: Annotated[
        str, typer.Option("--frame", metavar="FRAME", help="EME2000, GCRF, TEME, TOD or ITRF.")
    ] = "EME2000",
    start: options.Start = None,
    days: options.Days = 7.0,
    step: Annotated[
        float, typer.Option("--step", metavar="SECONDS", help="Time between states.")
    ] = 60.0,
    strict: options.Strict = False,
) -> None:
    """Write one object's trajectory as a CCSDS orbit ephemeris message."""
    from orbsieve.api.inputs import choose_window, read_announced
    from orbsieve.earth.frames import check_frame
    from orbsieve.earth.orientation import orientation_warning
    from orbsieve.output.oem import tabulate, write_oem
    from orbsieve.output.tables import check_outputs
    from orbsieve.trajectory.trajectories import Trajectories

    frame = check_frame(frame)
    _check_step(step, days)
    check_outputs(output, inputs=catalogs)
    catalog = read_announced(catalogs, strict=strict)
    chosen = _choose(catalog, wanted)
    window = choose_window(catalog, start, days)
    note_compilation()
    trajectories = Trajectories.of(chosen, window)
    ephemeris = tabulate(chosen, trajectories, 0, step)
    shortfalls = _shortfalls(trajectories)
    if not ephemeris.segments:
        raise OptionError("; ".join([f"{wanted} has no states in the window", *shortfalls]))
    for text in filter(None, [*shortfalls, frame == "ITRF" and orientation_warning()]):
        warn(text)
    write_oem(ephemeris, frame, output)
    states = counted(sum(len(segment.times_us) for segment in ephemeris.segments), "state")
    note(f"Wrote {states} in {counted(len(ephemeris.segments), 'segment')}, {frame}, to {output}.")


def _check_step(step_s: float, days: float) -> None:
    if not STEP_S[0] <= step_s <= STEP_S[1]:
        raise OptionError(f"the step must be from {STEP_S[0]:g} to {STEP_S[1]:g} s, not {step_s:g}")
    if days * DAY_S / step_s > MAX_STATES:
        raise OptionError(
            f"that is more than {MAX_STATES:,} states; use fewer days or a longer step"
        )


def _choose(catalog: Catalog, wanted: str) -> Catalog:
    from orbsieve.catalog.select import select

    chosen = catalog.take(select(catalog, wanted))
    if len(chosen) > 1:
        raise OptionError(f"{wanted} names {len(chosen):,} objects; give one catalogue number")
    return chosen


def _shortfalls(trajectories: Trajectories) -> list[str]:
    def at(time_s: float) -> str:
        return short_time(trajectories.window.at(time_s))

    return [
        *(f"the element set ends at {at(e.time_s)}: {e.cause}" for e in trajectories.endings),
        *(f"nothing covers {at(g.from_s)} to {at(g.to_s)}" for g in trajectories.uncovered),
    ]
