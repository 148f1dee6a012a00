"""How `screen` and `demo` hand over a result: the files asked for, and a digest on the terminal."""

import sys
from collections.abc import Iterable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, Literal, NamedTuple

import polars as pl

from orbsieve.api import size
from orbsieve.api.result import Screening
from orbsieve.cli.terminal import is_stdout, note, print_table, progress_bar, say, warn
from orbsieve.output import summary_text
from orbsieve.output.summary_text import counted
from orbsieve.output.tables import check_outputs, check_table_path, table_format
from orbsieve.risk.ranking import DOCKED, best_pc, riskiest_first
from orbsieve.support.errors import OptionError
from orbsieve.support.files import is_stream

SHOWN = 10
SHOWN_ENDINGS = SHOWN_RISKIEST = 3


class Outputs(NamedTuple):
    table: Path | None = None
    summary: Path | None = None
    report: Path | None = None
    format: Literal["orbsieve", "socrates"] = "orbsieve"
    cdm: Path | None = None
    cdm_format: Literal["kvn", "xml"] = "kvn"

    @property
    def files(self) -> list[Path]:
        return list(filter(None, [self.table, self.summary, self.report]))

    def check(self, inputs: Iterable[str | Path | None] = ()) -> None:
        check_table_path(self.table)
        check_outputs(*self.files, inputs=inputs)
        if self.format == "socrates":
            from orbsieve.output.socrates import check_socrates_path

            if self.table is None:
                raise OptionError("--format socrates needs a file to write; add -o FILE.csv")
            check_socrates_path(self.table)
        if self.cdm:
            from orbsieve.output.cdm import check_cdm_folder

            check_cdm_folder(self.cdm)
            if self.cdm.resolve() in [path.resolve() for path in self.files]:
                raise OptionError(f"cannot write {self.cdm}: it is named for two outputs")
        elif self.cdm_format != "kvn":
            raise OptionError("--cdm-format needs a folder to write to; add --cdm DIR")

    def check_room(self, rows: int) -> None:
        """Refuse outputs that so many conjunctions would not fit."""
        if self.table and self.format == "orbsieve" and not is_stream(self.table):
            each = size.FILE_BYTES[table_format(self.table)]
            size.check_disk(self.table, rows, each, f"in {self.table}")
        if self.cdm:
            size.check_disk(self.cdm, rows, size.CDM_BYTES, "as CDMs")
        if self.report or self.cdm:
            size.check_memory(rows, size.FRAME_BYTES, "for a report or CDMs")

    def write(self, result: Screening) -> list[str]:
        """Write them all, and say what was written."""
        if self.table:
            result.write(self.table, self.format)
        if self.summary:
            result.write_summary(self.summary)
        if self.report:
            result.write_report(self.report)
        written = list(map(str, self.files))
        if self.cdm:
            with progress_bar() as progress:
                messages = result.write_cdms(self.cdm, format=self.cdm_format, progress=progress)
            written.append(f"{counted(len(messages), 'CDM')} in {self.cdm}")
        return written


def deliver(result: Screening, outputs: Outputs) -> None:
    """Files come first, so that `| head` cannot cost them."""
    for warning in result.summary["warnings"]:
        warn(warning)
    written = outputs.write(result)
    with redirect_stdout(sys.stderr if any(map(is_stdout, outputs.files)) else sys.stdout):
        _print_funnel(result.summary)
        _print_endings(result.summary)
        _print_events(result)
        sys.stdout.flush()
    if written:
        note(f"Wrote {', '.join(written)}.")
    elif result.summary["events"]:
        note("Nothing was saved: -o FILE writes the table, and --report FILE a page.")


def _print_funnel(summary: dict[str, Any]) -> None:
    say(f"Funnel (pairs are {summary_text.funnel_note(summary)}):")
    print_table(
        ("", ""), [(name, f"{n:,}") for name, n in summary_text.funnel_stages(summary)], "<>"
    )


def _print_endings(summary: dict[str, Any]) -> None:
    if ended := summary["ended"]:
        say()
        say(f"SGP4 gives up on {counted(len(ended), 'object')}, screened only until then:")
        for row in sorted(ended, key=lambda row: row["time"], reverse=True)[:SHOWN_ENDINGS]:
            say(f"  {summary_text.ending_line(row)}")
        if len(ended) > SHOWN_ENDINGS:
            say(f"  and {len(ended) - SHOWN_ENDINGS:,} more, which --summary lists")


def _print_events(result: Screening) -> None:
    events, summary = result._table.leading(), result.summary
    count, slow = summary["events"], summary["slow_events"]
    say()
    if cut := summary_text.cut_note(summary):
        say(cut)
    elif events.is_empty():
        say("No conjunction was found.")
    if slow < count:
        _print_leading(events, "pass", summary["settings"]["sort"], SHOWN)
        say()
    if slow:
        say(f"{counted(slow, 'slow encounter')} (docked, in formation or drifting past).")
        if count - slow < SHOWN:  # with room to spare, they crowd out nothing
            _print_leading(events, "slow", summary["settings"]["sort"], SHOWN + slow - count)
    _print_riskiest(result)
    say(summary_text.SYNTHETIC if summary["settings"].get("synthetic") else summary_text.CAUTION)


def _print_leading(events: pl.DataFrame, kind: str, order: str, count: int) -> None:
    numbers = events.select("kind", "miss_km").with_row_index().filter(pl.col("kind") == kind)
    if order != "probability":
        numbers = numbers.bottom_k(count, by=["miss_km", "index"]).sort("miss_km", "index")
    if kind == "pass":
        say("Most probable approaches:" if order == "probability" else "Closest approaches:")
    _print_rows(events[numbers["index"].head(count)])


def _print_riskiest(result: Screening) -> None:
    """Where covariances rank the events, the riskiest may be slow, or far from the closest."""
    judged = result._table.scan().filter(pl.col("pc_total").is_not_null() & ~DOCKED)
    riskiest = judged.top_k(SHOWN_RISKIEST, by="pc_total").collect(engine="streaming")
    all_shown = result.summary["events"] <= SHOWN
    is_sorted = result.summary["settings"]["sort"] == "probability"
    if len(riskiest) and not all_shown and not (is_sorted and "slow" not in riskiest["kind"]):
        say("Riskiest of all that have covariances:")
        _print_rows(riskiest_first(riskiest))


def _print_rows(events: pl.DataFrame) -> None:
    """`pc_total` is shown where it says more than the closest minimum does."""
    single = events.select(best_pc(set(events.columns) - {"pc_total"})).to_series()
    total = pl.when(pl.col("pc_total") != single).then("pc_total")
    events = events.with_columns(pl.col("tca").dt.round("1ms"), pc_total=total)
    probabilities = [name for name in ("pc_max", "pc", "pc_3d", "pc_total") if events[name].count()]
    rows = [
        (
            summary_text.object_name(row["id_1"], row["name_1"]),
            summary_text.object_name(row["id_2"], row["name_2"]),
            row["tca"].strftime("%Y-%m-%d %H:%M:%S.%f")[:-3],
            f"{row['miss_km']:.3f}",
            f"{row['speed_km_s']:.3f}",
            *("" if row[name] is None else f"{row[name]:.1e}" for name in probabilities),
        )
        for row in events.iter_rows(named=True)
    ]
    headings = ("object 1", "object 2", "TCA (UTC)", "miss km", "km/s", *probabilities)
    print_table(headings, rows, "<<<>>" + ">" * len(probabilities))
