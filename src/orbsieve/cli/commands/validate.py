"""`orbsieve validate`: the zonal theory and its filters against numerical propagation."""

from pathlib import Path
from typing import Annotated, Any

import typer

from orbsieve.cli import options, terminal
from orbsieve.cli.options import study as study_options

Output = Annotated[
    Path,
    typer.Option("--output", "-o", metavar="DIR", help="The folder for the summary and figures."),
]
Buffers = Annotated[
    str,
    typer.Option(
        "--buffers",
        metavar="NAME|FILE",
        help="published, calibrated, none, or a file that `orbsieve calibrate` wrote.",
    ),
]
Moids = Annotated[int, typer.Option("--moids", metavar="N", help="Pairs to find the true MOID of.")]
Apsidal = Annotated[
    int,
    typer.Option(
        "--apsidal",
        metavar="N",
        help="Objects whose radial error is also followed over a whole apsidal period (slow).",
    ),
]
Drift = Annotated[
    bool,
    typer.Option(
        "--drift/--no-drift", help="Follow one eccentricity vector over its apsidal period."
    ),
]


def command(
    catalogs: options.Catalogs,
    output: Output,
    sample: study_options.Sample = None,
    seed: study_options.Seed = 0,
    buffers: Buffers = "published",
    start: options.Start = None,
    days: options.Days = 5.0,
    moids: Moids = 200,
    apsidal: Apsidal = 0,
    drift: Drift = True,
    strict: options.Strict = False,
    threads: options.Threads = None,
) -> None:
    """Score the zonal theory and its filters against numerical propagation."""
    from orbsieve.api.study import SUMMARY_NAME, validate
    from orbsieve.output.tables import check_outputs
    from orbsieve.study.figures import import_matplotlib
    from orbsieve.support.files import make_folder

    import_matplotlib()
    make_folder(output)
    check_outputs(output / SUMMARY_NAME, inputs=[*catalogs, buffers])
    with terminal.progress_bar() as progress:
        found = validate(
            catalogs,
            start,
            days,
            sample=sample,
            seed=seed,
            buffers=buffers,
            moids=moids,
            apsidal=apsidal,
            drift=drift,
            strict=strict,
            threads=threads,
            progress=progress,
        )
    found.write(output)
    _show(found.summary)
    terminal.note(f"Wrote {SUMMARY_NAME} and {len(found.figures)} figures to {output}.")


def _show(summary: dict[str, Any]) -> None:
    def cell(value: float | None, form: str) -> str:
        return "-" if value is None else format(value, form)

    scores = {
        "apogee-perigee": summary["apogee_perigee"],
        "occupancy": summary["occupancy"],
        "path, buffers: none": summary["without_buffers"],
        "path, buffers: published": summary["published_buffers"],
        f"path, buffers: {summary['buffers']}": summary,
    }
    forms = {"pairs": ",", "false_negatives": ",", "rho_fp": ".2%", "rho_fn": ".2%", "eta": ".2%"}
    rows = [
        (name, *(cell(s[key], form) for key, form in forms.items())) for name, s in scores.items()
    ]
    terminal.print_table(("filter", *forms), rows, "<>>>>>")
    terminal.say()
    sizes = ("p50", "p99", "max")
    rows = [
        (name, *(cell(errors[size], ".3f") for size in sizes))
        for name, errors in summary.items()
        if name.endswith(("_km", "_deg")) and errors
    ]
    terminal.print_table(("error", *sizes), rows, "<>>>")
