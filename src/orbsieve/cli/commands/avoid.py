"""`orbsieve avoid`: the least burn that clears an event and causes no other."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from orbsieve.cli import options, terminal
from orbsieve.cli.options import avoid as own
from orbsieve.cli.options.screen import files_named
from orbsieve.support.errors import OptionError, import_extra
from orbsieve.support.files import replacing

if TYPE_CHECKING:
    from orbsieve.api.avoidance import Avoidance
    from orbsieve.operations.avoidance.answers import Trial

SHOWN_BESIDE_A_FILE = 10


@options.passing_on(own.AVOID)
def command(
    sources: own.Sources,
    output: options.Output = None,
    summary: options.Summary = None,
    oem: own.Ephemeris = None,
    choice: own.Choice = "least",
    report: own.Report = None,
    plot: own.Plot = None,
    fail_unless_clear: own.FailUnlessClear = False,
    **given: Any,
) -> None:
    """Find the least burn that clears an event and causes no other."""
    from orbsieve.api.avoid import avoid
    from orbsieve.cli import alerts
    from orbsieve.output.tables import check_outputs, check_table_path

    if oem and "primary" not in given:
        raise OptionError("--oem needs --primary: a CDM has no trajectory to add a burn to")
    if plot:
        _check_plot(plot)
    check_table_path(output)
    check_outputs(output, summary, oem, report, plot, inputs=[*sources, *files_named(given)])
    with terminal.progress_bar() as progress:
        plan = avoid(sources, progress=progress, **given)
    if not any(map(terminal.is_stdout, filter(None, [output, summary, oem, report]))):
        _show(plan, is_brief=output is not None)
    for path, write in (
        (output, plan.write),
        (summary, plan.write_summary),
        (report, plan.write_report),
    ):
        if path:
            write(path)
            terminal.note(f"Wrote {path}.")
    if plot:
        _write_plot(plan, plot)
    if oem:
        _write_ephemeris(plan, oem, choice.replace("-", " "))
    if fail_unless_clear or oem:  # the next step of a script uploads that file
        alerts.fail_unless_clear(plan.burns["status"])


def _check_plot(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise OptionError(f"cannot write {path}: the name must end in .png, .svg or .pdf")
    import_extra("matplotlib", "plots", "drawing a figure").use("agg")


def _write_plot(plan: Avoidance, path: Path) -> None:
    """Of several messages, that of the riskiest."""
    mapped = [
        (answer.subject["pc_before"], at)
        for at, answer in enumerate(plan._answers)
        if answer.mapper
    ]
    if not mapped:
        terminal.warn(f"no burn was sought, so there is no map, and {path} is not written")
        return
    figure: Any = plan.plot(max(mapped)[1]).figure
    with replacing(path) as scratch:
        figure.savefig(scratch, format=path.suffix[1:].lower(), dpi=130)
    terminal.note(f"Wrote {path}.")


def _write_ephemeris(plan: Avoidance, path: Path, choice: str) -> None:
    """A file from an earlier run could be uploaded in the belief that it is this run's."""
    if plan.burns["choice"].count():
        terminal.note(f"Wrote {plan.write_ephemeris(path, choice)}, with the burn '{choice}'.")
    else:
        stale = "; the file there is not from this run" if path.is_file() else ""
        terminal.warn(f"no burn is offered, so {path} is not written{stale}")


def _show(plan: Avoidance, *, is_brief: bool) -> None:
    """The riskiest first."""
    from orbsieve.output.avoidance.text import HEADLINES, event_text, sentence

    answers = sorted(plan._answers, key=lambda answer: -answer.pc_before)
    shown = answers[:SHOWN_BESIDE_A_FILE] if is_brief else answers
    for answer in shown:
        terminal.say(
            ": ".join(filter(None, [answer.subject.get("file"), HEADLINES[answer.status]])) + "."
        )
        if event := event_text(answer.subject):
            terminal.say(f"  {event}")
        if answer.offers:
            _show_burns(answer.offers)
        for trial in answer.rejected[:1]:
            terminal.say(
                f"  A burn of {1000 * trial.burn.size_km_s:.3g} m/s was rejected: {trial.note}."
            )
        for note in filter(None, answer.notes):
            terminal.say(f"  {sentence(note)}")
    if len(shown) < len(answers):
        terminal.say(f"The {len(shown)} riskiest of {len(answers):,} messages.")
    if plan.summary["study"]:
        terminal.say("This is a study, and no basis for a manoeuvre.")


def _show_burns(offers: Sequence[Trial]) -> None:
    from orbsieve.output.avoidance.text import burn_text, clock

    rows, details = [], []
    for offer in offers:
        burn = offer.burn
        radial, in_track, cross_track = (1000 * part for part in burn.dv_ric_km_s)
        size = f"{1000 * burn.size_km_s:.5f}" if radial or cross_track else f"{in_track:+.5f}"
        pcs = f"{offer.pc_after:.1e}", f"{offer.pc_worst:.1e}"
        rows.append([offer.choice, clock(burn.start_us), size, f"{offer.miss_after_km:.3f}", *pcs])
        if radial or cross_track or burn.duration_us or burn.return_us:
            details.append(f"  {offer.choice}: {burn_text(burn)}.")
        if offer.note:
            details.append(f"  {offer.choice}: {offer.note}.")
    headings = ["burn", "start (UTC)", "dv m/s", "miss km", "Pc after", "at worst"]
    terminal.print_table(headings, rows, "<<>>>>")
    for line in details:
        terminal.say(line)
