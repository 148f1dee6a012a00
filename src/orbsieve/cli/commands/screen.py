"""`orbsieve screen`: every conjunction in a window."""

from typing import Any

from orbsieve.cli import options, terminal
from orbsieve.cli import screen_options as own


@options.passing_on(own.SCREEN)
def command(
    catalogs: options.Catalogs,
    output: options.Output = None,
    summary: options.Summary = None,
    scheduler: options.Scheduler = None,
    format: own.Format = "orbsieve",
    report: own.Report = None,
    cdm: own.Cdm = None,
    cdm_format: own.CdmFormat = "kvn",
    **given: Any,
) -> None:
    """Find every close approach among the objects of one or more catalogues."""
    from orbsieve.api.screen import screen
    from orbsieve.cli.results import Outputs, deliver
    from orbsieve.support.tasks import connect

    outputs = Outputs(output, summary, report, format, cdm, cdm_format)
    outputs.check(inputs=[*catalogs, *own.files_named(given)])
    terminal.note_compilation()
    with connect(scheduler) as client, terminal.progress_bar() as progress:
        result = screen(
            catalogs, client=client, progress=progress, expect=outputs.check_room, **given
        )
    deliver(result, outputs)
