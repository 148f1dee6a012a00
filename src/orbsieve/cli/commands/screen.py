"""`orbsieve screen`: every conjunction in a window."""

from typing import Any

from orbsieve.cli import options, terminal
from orbsieve.cli.options import screen as own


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
    fail_on: own.FailOn = None,
    verbose: own.Verbose = False,
    **given: Any,
) -> None:
    """Find every close approach among the objects of one or more catalogues."""
    from orbsieve.api.screen import screen
    from orbsieve.cli import alerts
    from orbsieve.cli.display import caveats
    from orbsieve.cli.results import Outputs, deliver
    from orbsieve.support.tasks import connect

    outputs = Outputs(output, summary, report, format, cdm, cdm_format)
    outputs.check(inputs=[*catalogs, *own.files_named(given)], store=given.get("track"))
    is_brief = "primaries" in given and not verbose
    with terminal.warnings_last(is_brief) as held:
        with connect(scheduler) as client, terminal.progress_bar() as progress:
            result = screen(
                catalogs, client=client, progress=progress, expect=outputs.check_room, **given
            )
        deliver(result, outputs, verbose=not is_brief)
        if is_brief:
            held[:] = caveats.bearing_on_primaries(result, list(held))
    alerts.fail_on(
        fail_on, result.summary["levels"], caveats.reason_for_doubt(result.summary, fail_on)
    )
