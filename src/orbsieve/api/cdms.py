"""`assess_cdms`: the probability of collision of the messages that an operator receives."""

from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path

import polars as pl

from orbsieve.api.tracking import as_store, track_messages
from orbsieve.ccsds.cdm.model import Cdm
from orbsieve.ccsds.cdm.radius import FROM_AREA
from orbsieve.ccsds.cdm.read import NotCdmError
from orbsieve.output.summary_text import counted, first_few
from orbsieve.risk.assumptions import check_radius
from orbsieve.risk.levels import Levels, LevelsOption
from orbsieve.risk.messages import assess_messages, messages_at
from orbsieve.risk.sizes.objects import DEFAULT
from orbsieve.support.errors import InputError, OptionError
from orbsieve.support.files import matching
from orbsieve.support.notes import issue_warnings

Paths = str | PathLike[str] | Iterable[str | PathLike[str]]


def assess_cdms(
    cdms: Paths,
    hbr_m: float | None = None,
    *,
    strict: bool = False,
    levels: LevelsOption | None = None,
    track: str | PathLike[str] | None = None,
) -> pl.DataFrame:
    """Compute the probability of collision of Conjunction Data Messages.

    Args:
        cdms: Files, folders, archives or patterns such as `inbox/*.cdm`. Messages are of version
            1.0 or 2.0, in KVN, XML, or the flat JSON and CSV of Space-Track and TraCSS.
        hbr_m: The combined hard-body radius, in place of what each message says.
        strict: Stop at a damaged message instead of giving it a row with only a note.
        levels: The probabilities from which an event is red and yellow; 1e-4 and 1e-7 by default.
        track: An event store, made if need be, to which the messages are added.

    Returns:
        A row for each message, in the order of the input. Rank them by `pc_3d`, else a `pc` that
        is not `pc_doubtful`, else `pc_max`. `note` gives each caveat, and the reason for each
        value that is missing.

    Raises:
        InputError: No message can be read; or, with `strict`, one is damaged.
        OptionError: The radius makes no sense, or `cdms` are not paths.

    Example:
        >>> catalog = orbsieve.synthetic_catalog(1000)
        >>> result = orbsieve.screen(catalog, days=1, top=3, uncertainty="socrates")
        >>> _ = result.write_cdms("inbox")
        >>> table = orbsieve.assess_cdms("inbox", hbr_m=20)
        >>> len(table), table["pc"].count(), table["hbr_source"][0]
        (3, 3, 'option')
    """
    if hbr_m is not None:
        hbr_m = check_radius("the hard-body radius", hbr_m)
    limits, store = Levels.of(levels), as_store(track)
    messages, skipped = read_messages(cdms, strict=strict)
    table = assess_messages(messages, hbr_m, limits)
    if store:
        read = [message for message in messages if isinstance(message, Cdm)]
        skipped += track_messages(store, read, table.drop_nulls("tca"))
    issue_warnings([*skipped, *_caveats(table)])
    return table


def read_messages(cdms: Paths, *, strict: bool) -> tuple[list[Cdm | InputError], list[str]]:
    """The messages, and warnings of what was skipped or guessed.

    A damaged message keeps its place, so that a table shows what has no answer.
    """
    paths = _paths(cdms)
    guesses: list[str] = []
    found = list(messages_at(paths, guesses.append))
    if not found:
        raise InputError("holds no file", str(paths[0]))
    faults = [message for message in found if isinstance(message, InputError)]
    damaged = [fault for fault in faults if not isinstance(fault, NotCdmError)]
    if len(faults) == len(found) or (strict and damaged):
        raise (damaged or faults)[0]
    skipped = first_few([f"skipped {fault}" for fault in faults], "that were skipped")
    warnings = skipped + first_few(guesses, "files in a code page")
    return [each for each in found if not isinstance(each, NotCdmError)], warnings


def _paths(cdms: Paths) -> list[Path]:
    named = list(cdms) if isinstance(cdms, Iterable) and not isinstance(cdms, str) else [cdms]
    if not named or not all(isinstance(name, str | PathLike) for name in named):
        raise OptionError("cdms must be the paths of one or more files, folders or archives")
    return [path for name in named for path in matching(Path(name))]


def _caveats(table: pl.DataFrame) -> Iterator[str]:
    source, note = table["hbr_source"], table["note"]
    counts = {
        "the 2-D method is not valid, and pc_3d the better value,": table["pc_doubtful"],
        "a covariance is missing, so that only pc_max is known,": note.str.contains(
            "no covariance"
        ),
        "a covariance was not positive definite, and was remediated,": table["pc_mended"],
        "the states contradict MISS_DISTANCE": note.str.contains("^the states contradict"),
        "a radius is only inferred from an area (--hbr gives one)": source.str.contains(FROM_AREA),
        "a default size is used (--hbr gives one)": source.str.contains(DEFAULT),
    }
    for what, column in counts.items():
        if count := int(column.sum()):
            yield f"{what} in {counted(count, 'message')}"
