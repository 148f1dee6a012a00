"""How a file says which object it is about: in its content, or only in its name."""

import re
from typing import NamedTuple

from orbsieve.catalog.elements.tle_layout import parse_alpha_5
from orbsieve.support.errors import InputError
from orbsieve.support.text import without_controls

NUMBER_COMMENT = "{} has the catalogue number {}"
"""An OEM has no keyword for the number beside the designator, so orbsieve writes this."""

ASSUMED_COMMENT, ASSUMED_ORIGIN = "ASSUMED covariance", "-assumed-covariance"
"""What marks a model's covariances: in an OEM's header, and in the source of Modified ITC."""

_UNKNOWN = re.compile(r"(?i)|UNKNOWN|N/A|NONE|TBD|<[A-Z]+(_[A-Z]+)+>")  # or an unfilled template
_FILE_NAME = re.compile(
    r"(?i)(?P<frame>MEME|EME2000|J2000|TEME|ITRF)_(?P<number>[A-Z]*[0-9]+)"
    r"(?:_(?P<name>.*?))?(?:_\d{7}(?:[_.].*)?|(?:\.[A-Z]+)*)"
)
_DESIGNATOR = re.compile(r"(\d{4}-|\d\d)\d{3}[A-Za-z]{1,3}")


class Label(NamedTuple):
    """How a message names its object."""

    id: int = -1
    name: str = ""
    designator: str = ""

    @classmethod
    def of(cls, name: str, designator: str, number: str) -> "Label":
        name, designator = map(known_text, (name, designator))
        if re.fullmatch(r"\+?0*[1-9][0-9]{0,8}", number):
            return cls(int(number[-9:]), name, "" if designator == number else designator)
        return cls(-1, name, designator)

    def or_file_name(self, source: str) -> "Label":
        """A message with neither number nor international designator goes by its file's name."""
        filed = file_label(source)
        if self.id >= 0 or filed.id < 0 or _DESIGNATOR.fullmatch(self.designator):
            return self
        return Label(filed.id, self.name or filed.name)


class UnreadEphemeris(InputError):
    """The fault of a skipped ephemeris, with its object if that is known all the same."""

    label = Label()
    fault: InputError  # as it reads where the file is not skipped

    @classmethod
    def of(cls, fault: InputError, label: Label) -> "UnreadEphemeris":
        which = label.id if label.id >= 0 else label.designator or label.name
        whom = "its object" if label == Label() else f"object {which}"
        cause = f"{fault.cause} ({whom} falls back on its element set, if it has one)"
        unread = cls(cause, fault.source, fault.line)
        unread.label, unread.fault = label, fault
        return unread


def known_text(text: str) -> str:
    """A name without control characters; nothing for a word that stands in for a name."""
    plain = without_controls(text)
    return "" if _UNKNOWN.fullmatch(plain) else plain


def file_label(source: str) -> Label:
    """From a name of Space-Track's form, `MEME_25544_ISS_1651200_Operational_..._.txt`."""
    found = _match_file_name(source)
    if not found:
        return Label()
    number = str(parse_alpha_5(found["number"]) or found["number"].lstrip("0"))
    return Label.of(found["name"] or "", number, number)


def file_frame(source: str) -> str:
    """The frame of the states, by such a name. It is EME2000 unless the name says otherwise."""
    found = _match_file_name(source)
    frame = found["frame"].upper() if found else ""
    return frame if frame in ("TEME", "ITRF") else "EME2000"


def glimpse_label(head: str, source: str) -> Label:
    """Whom a file that cannot be read is about, going by its first lines and its name."""

    def value(*keys: str) -> str:
        found = re.search(rf"\b(?:{'|'.join(keys)})(?:[ \t]*=|>)([^<\n]*)", head)
        return found[1].strip() if found else ""

    if not re.search(r"CCSDS_O[EC]M_VERS", head):
        return file_label(source)
    designator = value("OBJECT_ID", "INTERNATIONAL_DESIGNATOR")
    comment = re.search(NUMBER_COMMENT.format(re.escape(designator), r"(\d+)"), head)
    number = comment[1] if comment else value("OBJECT_DESIGNATOR") or designator
    return Label.of(value("OBJECT_NAME"), designator, number).or_file_name(source)


def _match_file_name(source: str) -> re.Match[str] | None:
    return _FILE_NAME.fullmatch(re.split(r"[/\\]", source)[-1])
