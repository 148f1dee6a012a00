"""`orbsieve calibrate`: buffers for the zonal filter, from numerical propagations."""

from pathlib import Path
from typing import Annotated

import typer

from orbsieve.cli import options, study_options, terminal
from orbsieve.support.errors import OptionError

DEFAULT_MARGIN = 1.1  # docs/validation.md sets it beside others, on held-out objects
MAX_MARGIN = 10.0


def _check_margin(margin: float) -> None:
    if not 1 <= margin <= MAX_MARGIN:
        raise OptionError(f"the margin must be from 1 to {MAX_MARGIN:g}, not {margin:g}")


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
        callback=options.checked(_check_margin),
    ),
]


def command(
    catalogs: options.Catalogs,
    output: Output,
    sample: study_options.Sample = None,
    seed: study_options.Seed = 0,
    start: options.Start = None,
    days: options.Days = 5.0,
    margin: Margin = DEFAULT_MARGIN,
    strict: options.Strict = False,
    threads: options.Threads = None,
) -> None:
    """Make buffers for the zonal filter from its errors against numerical propagation."""
    from orbsieve.api import inputs
    from orbsieve.api.arguments import check_threads
    from orbsieve.output.tables import check_outputs
    from orbsieve.study.calibrate import FEW_OBJECTS, calibrate
    from orbsieve.study.sample import draw_sample
    from orbsieve.trajectory.numerical.environment import import_heyoka

    check_outputs(output, inputs=catalogs)
    import_heyoka()
    threads = check_threads(threads)
    catalog = inputs.read_announced(catalogs, strict=strict)
    window = inputs.choose_window(catalog, start, days)
    terminal.note_compilation()
    with terminal.progress_bar() as progress:
        drawn = draw_sample(catalog, window, sample, seed, threads, progress)
        terminal.note(drawn.account())
        buffers = calibrate(drawn, margin, threads, progress)
    buffers.write(output)

    if len(drawn) < FEW_OBJECTS:
        terminal.warn(f"under {FEW_OBJECTS:,} objects say little about the theory's worst errors")
    terminal.note(buffers.description)
    terminal.note(f"Wrote {output}; use it with `orbsieve filter --buffers`.")
