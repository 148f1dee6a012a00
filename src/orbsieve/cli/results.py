"""How `screen` and `demo` hand over a result: the files asked for, and a digest on the terminal."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Literal, NamedTuple

from orbsieve.api.screening import size
from orbsieve.api.screening.result import Screening
from orbsieve.cli.display.digest import leading_rows, print_digest
from orbsieve.cli.terminal import clear_of, note, progress_bar, warnings_last
from orbsieve.output.summary_text import counted
from orbsieve.output.tables import check_outputs, check_table_path, table_format
from orbsieve.support.errors import OptionError
from orbsieve.support.files import is_stream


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

    def check(self, inputs: Iterable[str | Path | None] = (), store: Path | None = None) -> None:
        check_table_path(self.table)
        check_outputs(*self.files, inputs=inputs)
        check_outputs(store, *self.files)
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
        with ThreadPoolExecutor(1) as beside:  # neither a table nor a page keeps two cores busy
            page = self.report and beside.submit(result.write_report, self.report)
            if self.table:
                result.write(self.table, self.format)
            if self.summary:
                result.write_summary(self.summary)
            if page:
                page.result()
        written = list(map(str, self.files))
        if self.cdm:
            with progress_bar() as progress:
                messages = result.write_cdms(self.cdm, format=self.cdm_format, progress=progress)
            written.append(f"{counted(len(messages), 'CDM')} in {self.cdm}")
        return written


def deliver(result: Screening, outputs: Outputs, verbose: bool = True) -> None:
    """Files come first, so that `| head` cannot cost them."""
    with warnings_last() as warnings:
        warnings += result.summary["warnings"]
        with ThreadPoolExecutor(1) as beside:
            leading = beside.submit(leading_rows, result)
            written = outputs.write(result)
        with clear_of(outputs.files):
            print_digest(result, leading.result(), verbose)
    if written:
        note(f"Wrote {', '.join(written)}.")
    elif result.summary["events"] and not result.tracked:
        note("Nothing was saved: -o FILE writes the table, and --report FILE a page.")
