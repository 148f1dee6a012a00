"""`orbsieve demo`: a screening that needs no data."""

from pathlib import Path
from typing import Annotated

import typer

from orbsieve.cli import options, terminal
from orbsieve.cli.options.screen import Report

DAYS, THRESHOLD_KM = 1.0, 5.0

Objects = Annotated[int, typer.Option("--objects", metavar="N", help="Size of the population.")]
Seed = Annotated[int, typer.Option("--seed", metavar="N", min=0, help="Picks the population.")]
WriteCatalog = Annotated[
    Path | None,
    typer.Option(
        "--write-catalog", metavar="FILE", help="Write the population as .3le, .tle or OMM .csv."
    ),
]
NoScreen = Annotated[bool, typer.Option("--no-screen", help="Only write the catalogue.")]
Routine = Annotated[
    Path | None,
    typer.Option(
        "--routine",
        metavar="DIR",
        help="Instead, play an operator's mornings there: learn the errors, screen, track, alert.",
    ),
]


def command(
    objects: Objects = 27_500,
    seed: Seed = 0,
    days: options.Days = DAYS,
    threshold: options.Threshold = THRESHOLD_KM,
    threads: options.Threads = None,
    output: options.Output = None,
    summary: options.Summary = None,
    report: Report = None,
    catalog_path: WriteCatalog = None,
    no_screen: NoScreen = False,
    routine: Routine = None,
) -> None:
    """Screen a synthetic population of shells, debris clouds and high orbits."""
    from orbsieve.api.screen import screen
    from orbsieve.catalog.elements.write import check_catalog_path, write_catalog
    from orbsieve.catalog.synthetic import DEFAULT_EPOCH, synthetic_catalog
    from orbsieve.cli.results import Outputs, deliver
    from orbsieve.output.tables import check_outputs
    from orbsieve.support.errors import OptionError

    outputs = Outputs(output, summary, report)
    if routine:
        from orbsieve.cli.routine import show_routine

        is_set = days != DAYS or threshold != THRESHOLD_KM or threads or no_screen
        if is_set or outputs.files or catalog_path:
            raise OptionError("--routine DIR goes only with --objects and --seed")
        show_routine(routine, objects, seed)
        return
    outputs.check()
    check_outputs(catalog_path, *outputs.files)
    if catalog_path:
        check_catalog_path(catalog_path)
    if no_screen and (outputs.files or not catalog_path):
        raise OptionError("--no-screen goes with --write-catalog FILE, and with no other output")

    catalog = synthetic_catalog(objects, seed)
    population = f"{terminal.counted(objects, 'object')} from seed {seed}"
    if catalog_path:
        write_catalog(catalog, catalog_path)
        terminal.note(f"Wrote {catalog_path}: a synthetic catalogue of {population}.")
    if no_screen:
        return
    terminal.note(f"Screening {population}, starting at {terminal.short_time(DEFAULT_EPOCH)}.")
    with terminal.progress_bar() as progress:
        result = screen(catalog, DEFAULT_EPOCH, days, threshold, threads=threads, progress=progress)
    result.summary["settings"]["synthetic"] = population
    deliver(result, outputs)
