"""`orbsieve uncertainty`: each object's errors, learned from a history of element sets."""

from pathlib import Path
from typing import Annotated

import typer

from orbsieve.cli import options, terminal
from orbsieve.cli.options import history as history_options
from orbsieve.cli.options import records as record_options


def command(
    history: history_options.History,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="The JSON file to write, for --uncertainty."
        ),
    ],
    as_of: record_options.AsOf = None,
    floor: history_options.Floor = None,
    classes_only: Annotated[
        bool,
        typer.Option("--classes-only", help="Learn a table by class, such as 'typical' is."),
    ] = False,
    strict: options.Strict = False,
    threads: options.Threads = None,
) -> None:
    """Learn how wrong each object's element sets are, from a history of them."""
    from orbsieve.api.uncertainty import learn_uncertainty
    from orbsieve.output.tables import check_outputs
    from orbsieve.risk.uncertainty.learned.learning import FLOOR_KM

    check_outputs(output, inputs=history)
    model = learn_uncertainty(
        history,
        as_of=as_of,
        floor_km=floor or FLOOR_KM,
        classes_only=classes_only,
        strict=strict,
        threads=threads,
    )
    model.write(output)
    if len(flags := model.objects["manoeuvres"]):
        terminal.note(
            f"{flags.sum():,} of the objects manoeuvre, {model.objects['wander_km'].count():,} of "
            f"them to keep a station; {flags.null_count():,} were seen too little to tell."
        )
    terminal.note(f"Wrote {output}; use it with `orbsieve screen --uncertainty`.")
