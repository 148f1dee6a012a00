"""`orbsieve validate`: the zonal theory and its filters against numerical propagation."""

from pathlib import Path
from typing import Annotated, Any

import typer

from orbsieve.cli import options, study_options, terminal
from orbsieve.support.errors import OptionError

SUMMARY_NAME = "summary.json"
MAX_MOIDS = 20_000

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
Moids = Annotated[
    int,
    typer.Option(
        "--moids", metavar="N", min=0, max=MAX_MOIDS, help="Pairs to find the true MOID of."
    ),
]
Apsidal = Annotated[
    int,
    typer.Option(
        "--apsidal",
        metavar="N",
        min=0,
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
    from orbsieve.api import inputs
    from orbsieve.api.arguments import check_threads
    from orbsieve.output.tables import write_json
    from orbsieve.paths.zonal.buffers import load_buffers
    from orbsieve.study import figures
    from orbsieve.study.sample import draw_sample
    from orbsieve.study.validate import Extras, validate
    from orbsieve.trajectory.numerical.environment import import_heyoka

    tables, threads = load_buffers(buffers), check_threads(threads)
    import_heyoka()
    figures.import_matplotlib()
    catalog = inputs.read_announced(catalogs, strict=strict)
    window = inputs.choose_window(catalog, start, days)
    _prepare_folder(output, [*catalogs, Path(buffers)])
    if days > tables.days:
        terminal.warn(f"the buffers were made for {tables.days:g} days, and the window is longer")
    terminal.note_compilation()
    with terminal.progress_bar() as progress:
        drawn = draw_sample(catalog, window, sample, seed, threads, progress)
        terminal.note(drawn.account())
        extras = Extras(moids, apsidal, drift)
        found = validate(catalog, drawn, {buffers: tables}, extras, threads, progress)

    summary, drawings = found.summary(), figures.validation_figures(found)
    write_json({"seed": seed, **summary, "figures": list(drawings)}, output / SUMMARY_NAME)
    for name, figure in drawings.items():
        figures.save(figure, output / name)
    _show(summary)
    terminal.note(f"Wrote {SUMMARY_NAME} and {len(drawings)} figures to {output}.")


def _prepare_folder(folder: Path, inputs: list[Path]) -> None:
    from orbsieve.output.tables import check_outputs

    if folder.exists() and not folder.is_dir():
        raise OptionError(f"cannot write into {folder}: it is not a folder")
    folder.mkdir(parents=True, exist_ok=True)
    check_outputs(folder / SUMMARY_NAME, inputs=inputs)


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
