"""`orbsieve moid`: the least distance between two objects' paths."""

import json
from pathlib import Path
from typing import Annotated, Literal

import typer

from orbsieve.cli import options, terminal

Object = Annotated[
    str, typer.Argument(metavar="ID", help="A catalogue number or a name.", show_default=False)
]
Propagator = Annotated[
    Literal["sgp4", "numerical"],
    typer.Option(
        "--propagator", help="'numerical' integrates a force model from SGP4's states at the start."
    ),
]
Plot = Annotated[
    Path | None,
    typer.Option(
        "--plot", metavar="FILE", help="Draw the Keplerian MOID over time as .png, .pdf or .svg."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


def command(
    catalogs: options.Catalogs,
    id_1: Object,
    id_2: Object,
    start: options.Start = None,
    days: options.Days = 5.0,
    propagator: Propagator = "sgp4",
    plot: Plot = None,
    as_json: Json = False,
    strict: options.Strict = False,
) -> None:
    """Give the least distance between two objects' paths, regardless of phasing."""
    from orbsieve.api.moid import moid as measure
    from orbsieve.output.tables import FORMAT_VERSION, VERSION_KEY, check_outputs, json_ready
    from orbsieve.study import figures

    if plot:
        figures.check_figure_path(plot)
        check_outputs(plot, inputs=catalogs)
    moid = measure(catalogs, id_1, id_2, start, days, propagator=propagator, strict=strict)
    if plot:
        figures.save(figures.moid_figure(moid), plot)
        terminal.note(f"Wrote {plot}.")
    if as_json:
        print(json.dumps(json_ready({VERSION_KEY: FORMAT_VERSION, **moid.to_dict()}), indent=2))
        return
    distances = [
        ("estimate", moid.estimate_km, "the zonal theory's gap at the mutual nodes"),
        ("true", moid.true_km, f"between the propagated paths ({propagator})"),
        ("Keplerian", moid.keplerian_km, "the least between osculating ellipses"),
    ]
    rows = [(name, "none" if km is None else f"{km:,.3f} km", what) for name, km, what in distances]
    terminal.say(f"MOID of {moid.id_1} and {moid.id_2} over {days:g} days:")
    terminal.print_table(("", "", ""), rows, "<><")
    if moid.no_estimate:
        terminal.say(f"There is no estimate: {moid.no_estimate}.")
