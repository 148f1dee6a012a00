"""`orbsieve filter`: the pairs whose paths may come close."""

import sys
from contextlib import redirect_stdout
from typing import Annotated, Any, Literal

import typer

from orbsieve.cli import options, terminal
from orbsieve.cli.options.records import AsOf, Links

Model = Annotated[
    Literal["zonal", "fitted"],
    typer.Option(
        "--model",
        help="'zonal' is the published theory, which ignores drag; 'fitted' bounds the "
        "trajectories themselves and loses no conjunction.",
    ),
]
Buffers = Annotated[
    str,
    typer.Option(
        "--buffers",
        metavar="NAME|FILE",
        help="The zonal model's margins: published, calibrated, none, or a file that "
        "`orbsieve calibrate` wrote.",
    ),
]
Degree = Annotated[
    int, typer.Option("--degree", metavar="N", help="The zonal model's highest harmonic.")
]


def command(
    catalogs: options.Catalogs,
    start: options.Start = None,
    days: options.Days = 5.0,
    threshold: options.Threshold = 0.0,
    model: Model = "zonal",
    buffers: Buffers = "published",
    degree: Degree = 23,
    output: options.Output = None,
    summary: options.Summary = None,
    strict: options.Strict = False,
    threads: options.Threads = None,
    as_of: AsOf = None,
    link: Links = None,
) -> None:
    """Remove the pairs whose paths stay apart, whatever their timing."""
    from orbsieve.api.pairs import NO_DRAG, filter_pairs
    from orbsieve.output.tables import check_outputs, check_table_path

    check_table_path(output)
    check_outputs(output, summary, inputs=[*catalogs, buffers])
    with terminal.progress_bar() as progress:
        result = filter_pairs(
            catalogs,
            start,
            days,
            threshold,
            model=model,
            buffers=buffers,
            degree=degree,
            strict=strict,
            as_of=as_of,
            links=link,
            threads=threads,
            progress=progress,
        )
    for warning in result.summary["warnings"]:
        if warning != NO_DRAG:  # which closes the funnel
            terminal.warn(warning)
    if output:
        terminal.note(f"Writing {result.summary['pairs_kept']:,} pairs to {output}.")
        result.write(output)
    if summary:
        result.write_summary(summary)
    piped = any(map(terminal.is_stdout, filter(None, [output, summary])))
    with redirect_stdout(sys.stderr if piped else sys.stdout):
        _print_funnel(result.summary)
        if model == "zonal":
            terminal.say(NO_DRAG)


def _print_funnel(summary: dict[str, Any]) -> None:
    inside = summary["pairs_total"] - summary["pairs_outside_theory"]
    stages = [
        ("all pairs", "pairs_total", None),
        ("outside the theory, kept", "pairs_outside_theory", None),
        ("inside it, after the occupancy filter", "pairs_after_occupancy", inside),
        ("  nearly coplanar, kept", "pairs_coplanar", None),
        ("  tested by the path filter", "pairs_path_tested", None),
        ("  after the path filter", "pairs_after_path", summary["pairs_path_tested"]),
        ("kept in all", "pairs_kept", summary["pairs_total"]),
    ]
    rows = [
        (name, f"{summary[key]:,}", f"{1 - summary[key] / before:.1%} removed" if before else "")
        for name, key, before in stages
    ]
    terminal.say(f"Pairs under the {summary['settings']['model']} model:")
    terminal.print_table(("", "", ""), rows, "<>>")
    if reasons := summary["outside_theory_reasons"]:
        terminal.say("Objects outside the theory:")
        terminal.print_table(("", ""), [(why, f"{n:,}") for why, n in reasons.items()], "<>")
