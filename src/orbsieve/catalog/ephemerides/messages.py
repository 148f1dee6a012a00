"""What OEM and OCM have in common: their keywords, and the tables that stand between them."""

import re
from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from orbsieve.catalog.ephemerides.oem_xml import condensed
from orbsieve.catalog.ephemerides.scanner import TEXT
from orbsieve.catalog.ephemerides.sheet import Sheet
from orbsieve.catalog.ephemerides.state_tables import Setting
from orbsieve.ccsds.fields import DATA, Block, Field, quoted
from orbsieve.ccsds.kvn import kvn_fields
from orbsieve.ccsds.read import split_messages
from orbsieve.ccsds.times import TIME_SYSTEMS
from orbsieve.ccsds.xml import read_xml
from orbsieve.earth.frames import FRAMES, frame_named
from orbsieve.support.errors import InputError

_VERSION = re.compile(r"CCSDS_([A-Z]{3})_VERS")
_XML = re.compile(r"\s*<")


class MessageFile(NamedTuple):
    """A file of messages. In KVN, only the first and last line of a table become fields."""

    source: str
    xml: list[Field]
    sheet: Sheet | None = None
    outline: Sequence[tuple[int, str]] = ()  # the numbered lines that become fields

    @classmethod
    def parse(cls, text: str, source: str) -> "MessageFile":
        if _XML.match(text):
            return cls(source, read_xml(condensed(text), source))
        sheet = Sheet.scan(text, source)
        is_text = np.concatenate([[True], sheet.kinds == TEXT, [True]])
        outline = sheet[is_text[:-2] | is_text[1:-1] | is_text[2:]]
        return cls(source, [], sheet, list(outline.texts()))

    def fields(self, markers: Container[str] = ()) -> list[Field]:
        return self.xml or kvn_fields(self.outline, markers)

    def kinds(self) -> dict[str, int]:
        """The kinds of message in the file, and the line at which each first comes."""
        kinds: dict[str, int] = {}
        for field in self.fields():
            if found := _VERSION.fullmatch(field.key):
                kinds.setdefault(found[1], field.line)
        return kinds

    def messages(self, kind: str, markers: Container[str]) -> list[list[Field]]:
        return split_messages(self.fields(markers), kind)

    def table(self, fields: Sequence[Field]) -> Sheet:
        """The lines that these fields span, without the keywords and comments among them."""
        if self.sheet is None:
            rows = [f for f in fields if f.key in ("TRAJLINE", "COVLINE") and f.value]
            return Sheet.of_fields(rows, self.source)
        if not fields:
            return self.sheet[:0]
        span = self.sheet.between(fields[0].line, fields[-1].line)
        kept = span.kinds != TEXT
        # Text that should have been numbers, or the time of a covariance, stays, to be refused.
        faulty = {field.line for field in fields if field.key in (DATA, "EPOCH")}
        kept[~kept] = [line in faulty for line in span.lines["number"][~kept].tolist()]
        first, count = int(kept.argmax()), int(kept.sum())
        return span[first : first + count] if kept[first : first + count].all() else span[kept]


def read_creation_us(header: Block) -> int | None:
    """`CREATION_DATE`, which is always UTC. One that cannot be read is as good as none."""
    try:
        return header.time_us("CREATION_DATE")
    except InputError:
        return None


def message_setting(frame: str, time_system: str, frame_epoch_us: int | None) -> Setting:
    """A frame's epoch holds the frames of date still, and no other."""
    return Setting(frame, time_system, frame_epoch_us if frame in ("TOD", "MOD") else None)


def check_centre(block: Block, default: str | None = None) -> None:
    centre = block.text("CENTER_NAME", default)
    if centre.upper() != "EARTH":
        cause = f"the centre is {quoted(centre)}; only orbits about the Earth can be screened"
        raise block.error(cause, "CENTER_NAME")


def read_time_system(block: Block, default: str | None = None) -> str:
    system = block.text("TIME_SYSTEM", default)
    if system.upper() not in TIME_SYSTEMS:
        cause = f"the time system {quoted(system)} is not supported; use {', '.join(TIME_SYSTEMS)}"
        raise block.error(cause, "TIME_SYSTEM")
    return system.upper()


def read_frame(block: Block, key: str, default: str | None = None) -> str:
    name = block.text(key, default)
    if frame := frame_named(name):
        return frame
    raise block.error(f"the frame {quoted(name)} is not supported; use {', '.join(FRAMES)}", key)
