"""`orbsieve calibrate`: buffers for the zonal filter, from numerical propagations."""

from pathlib import Path
from typing import Annotated

import typer

from orbsieve.cli import options, terminal
from orbsieve.cli.options import study as study_options

Output = Annotated[
    Path,
    typer.Option(
        "--output", "-o", metavar="FILE", help="The JSON file to write, for `filter --buffers`."
    ),
]
Margin = Annotated[
    float,
    typer.Option(
        "--margin",
        metavar="FACTOR",
        help="What the worst error of each cell is multiplied by.",
    ),
]


def command(
    catalogs: options.Catalogs,
    output: Output,
    sample: study_options.Sample = None,
    seed: study_options.Seed = 0,
    start: options.Start = None,
    days: options.Days = 5.0,
    margin: Margin = 1.1,
    strict: options.Strict = False,
    threads: options.Threads = None,
) -> None:
    """Make buffers for the zonal filter from its errors against numerical propagation."""
    from orbsieve.api.study import calibrate
    from orbsieve.output.tables import check_outputs

    check_outputs(output, inputs=catalogs)
    with terminal.progress_bar() as progress:
        buffers = calibrate(
            catalogs,
            start,
            days,
            sample=sample,
            seed=seed,
            margin=margin,
            strict=strict,
            threads=threads,
            progress=progress,
        )
    buffers.write(output)
    terminal.note(buffers.description)
    terminal.note(f"Wrote {output}; use it with `orbsieve filter --buffers`.")
